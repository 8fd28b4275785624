import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { once } from 'node:events';
import { get, request } from 'node:http';
import WebSocket from 'ws';
import { Client } from './support/client';
import { runSql } from './support/database';
import { openStream, socketClient, socketUrlOf, subscribe, untilHeard } from './support/events';
import { ANONYMOUS, numbered, serverForEach, SIGNED_IN, TestServer } from './support/server';

const server = serverForEach({
  limits: { maxSubscriberBacklog: 300, maxSubscriptions: 3, maxCallerSubscriptions: 8 },
});
const TASKS = 'subscription { taskChanged { kind id object { name price } } }';
let ann, project, opened;

function keep(closable) {
  opened.push(closable);
  return closable;
}
const connect = (client, options?) => keep(socketClient(client, options));
const stream = async (client, path = '/Task/_events') => keep(await openStream(client, path));
const addTask = (name, rest = {}) => server.admin.create('Task', { name, project, ...rest });

async function listen(client, query = TASKS, options?) {
  const inbox = subscribe(connect(client, options), query);
  await untilHeard(inbox, (name) => addTask(name, { visibleToPublicUsers: true }));
  return inbox;
}

beforeEach(async () => {
  opened = [];
  await server.defineType(
    'Project',
    {},
    {
      methods: {
        shout:
          "{ $.broadcast_event($.args.name, $.args.message, true, $.args.toAll); $.assert(!$.args.fail, 422, 'no'); }",
      },
    },
  );
  await server.defineType(
    'Task',
    { price: 'Integer', secret: 'String', notes: 'String' },
    { views: { full: 'name, secret' } },
  );
  await server.relate('Project.tasks', '1:*', 'Task.project', {
    permissionPropagation: 'Out',
    readPropagation: 'Keep',
    cascadingDeleteFlag: 1,
    propertyMask: 'price',
  });
  await server.defineView('Task', 'public', 'name, price, notes, project');
  await server.grant('Task', SIGNED_IN.ALL | ANONYMOUS.GET);
  ann = await server.user('ann');
  project = await server.admin.create('Project');
  await server.admin.share('Project', project, ann.id, ['read']);
});

afterEach(() => Promise.all(opened.map((one) => (one.dispose ?? one.close)())));

describe('events', () => {
  test('tell of a creation, an update and a deletion, alike on both APIs', async () => {
    const socket = await listen(server.admin);
    const events = await stream(server.admin);
    const id = await addTask('a', { price: 1 });
    expect(await socket.next()).toEqual({ kind: 'CREATED', id, object: { name: 'a', price: 1 } });
    expect(await events.change()).toMatchObject({
      kind: 'CREATED',
      id,
      type: 'Task',
      object: { name: 'a', price: 1 },
    });
    await server.admin.put(`/Task/${id}`, { price: 2 });
    expect(await socket.next()).toEqual({ kind: 'UPDATED', id, object: { name: 'a', price: 2 } });
    expect(await events.change()).toMatchObject({ kind: 'UPDATED', object: { price: 2 } });
    await server.admin.delete(`/Task/${id}`);
    expect(await socket.next()).toEqual({ kind: 'DELETED', id, object: null });
    expect(await events.change()).toEqual({ kind: 'DELETED', id, type: 'Task', object: null });
  });

  test('follow the commit: a write that fails has none', async () => {
    const events = await stream(server.admin);
    expect((await server.admin.post('/Task', [{ name: 'a' }, { price: 'x' }])).status).toBe(422);
    const id = 'a'.repeat(32);
    await server.admin.graphql(
      `mutation @atomic { createTask(input: { name: "b" }) { id } deleteTask(id: "${id}") }`,
    );
    await addTask('marker');
    expect((await events.change()).object.name).toBe('marker');
  });

  test('pass a filter, and a view chooses what they show', async () => {
    const events = await stream(server.admin, '/Task/full/_events?price=[5 TO ]');
    const socket = await listen(
      server.admin,
      'subscription { taskChanged(where: { price: { isNull: true } }) { object { name } } }',
    );
    await addTask('cheap', { price: 1 });
    await addTask('dear', { price: 9, secret: 's' });
    await addTask('free');
    expect((await events.change()).object).toEqual({ name: 'dear', secret: 's' });
    expect(await socket.next()).toEqual({ object: { name: 'free' } });
  });

  test('of subtypes reach subscribers of the parent, and not the other way round', async () => {
    await server.defineType('Bug', {}, { extendsClass: { name: 'Task' } });
    const [tasks, bugs] = [await stream(server.admin), await stream(server.admin, '/Bug/_events')];
    await server.admin.delete(`/Task/${await addTask('plain')}`);
    const id = await server.admin.create('Bug');
    expect(await bugs.change()).toMatchObject({ id, type: 'Bug' });
    while ((await tasks.change()).id !== id);
  });

  test('tell of a to-one that was changed from its other end', async () => {
    const id = await server.admin.create('Task');
    const events = await stream(ann);
    await server.admin.put(`/Project/${project}`, { tasks: { add: [id] } });
    expect(await events.change()).toMatchObject({
      kind: 'UPDATED',
      id,
      object: { project: { id: project } },
    });
  });

  test('tell of new content in a file', async () => {
    const id = await server.admin.create('File', { name: 'a', contentType: 'application/json' });
    const events = await stream(server.admin, '/File/_events');
    await server.admin.must('PUT', `/File/${id}/_content`, '1');
    await server.admin.create('File', { name: 'marker' });
    expect(await events.change()).toMatchObject({ kind: 'UPDATED', id });
  });

  test('of a large write all arrive, in order', async () => {
    const events = await stream(ann);
    const ids = await server.admin.create(
      'Task',
      numbered(450, () => ({ project })),
    );
    expect((await events.take(450)).map(({ data }) => JSON.parse(data).id)).toEqual(ids);
  });

  test('cross to another instance', async () => {
    const other = await new TestServer({ database: server.store.database }).start();
    const events = await stream(new Client(other, ann.headers));
    const ids = await Promise.all(numbered(30, (index) => addTask(`t${index}`)));
    expect((await events.take(30)).map(({ data }) => JSON.parse(data).id).sort()).toEqual(ids.sort());
    await server.admin.delete(`/Task/${ids[0]}`);
    expect(await events.change()).toMatchObject({ kind: 'DELETED', id: ids[0] });
    await other.stop();
    expect(await events.take(2)).toEqual([
      { event: 'error', data: expect.stringContaining('shutting_down') },
      'end',
    ]);
    expect(
      await runSql(server.store.database, 'SELECT topic FROM sg_listener UNION SELECT topic FROM sg_event'),
    ).toEqual([]);
  });

  test('are not stored while nobody listens', async () => {
    await server.admin.delete(`/Task/${await addTask('a')}`);
    expect(await runSql(server.store.database, 'SELECT topic FROM sg_event')).toEqual([]);
  });
});

describe('a subscriber', () => {
  test('hears nothing of objects that they cannot read, nor of their deletion', async () => {
    const [mine, anonymous] = [await stream(ann), await stream(server.anonymous)];
    const id = await server.admin.create('Task', { name: 'private' });
    await server.admin.put(`/Task/${id}`, { name: 'still private' });
    await server.admin.delete(`/Task/${id}`);
    const open = await addTask('marker', { visibleToPublicUsers: true });
    for (const events of [mine, anonymous]) expect((await events.change()).object.name).toBe('marker');
    await server.admin.delete(`/Task/${open}`);
    for (const events of [mine, anonymous])
      expect(await events.change()).toMatchObject({ kind: 'DELETED', id: open });
  });

  test('hears of a cascade through which their rights came', async () => {
    const id = await addTask('a');
    const events = await stream(ann);
    await server.admin.delete(`/Project/${project}`);
    expect(await events.change()).toEqual({ kind: 'DELETED', id, type: 'Task', object: null });
  });

  test('is not shown hidden attributes, and not told when only those change', async () => {
    const socket = await listen(ann);
    const id = await addTask('a', { price: 7 });
    expect((await socket.next()).object).toEqual({ name: 'a', price: null });
    await server.admin.put(`/Task/${id}`, { price: 8 });
    await addTask('marker');
    expect((await socket.next()).object.name).toBe('marker');
  });

  test('cannot find a hidden value with a filter', async () => {
    const events = await stream(ann, '/Task/_events?price=7');
    await addTask('hidden', { price: 7 });
    await addTask('marker', { price: 7, visibleToAuthenticatedUsers: true });
    expect((await events.change()).object.name).toBe('marker');
  });

  test('gets no new values from a write that also takes their right away', async () => {
    const id = await addTask('old');
    const events = await stream(ann);
    await server.admin.put(`/Task/${id}`, { name: 'new', project: null });
    await addTask('marker');
    expect((await events.change()).object.name).toBe('marker');
  });

  test('hears of an object that is shared with them, and others do not', async () => {
    const id = await server.admin.create('Task', { name: 'a' });
    const [mine, admins] = [await stream(ann), await stream(server.admin)];
    await server.admin.share('Task', id, ann.id, ['read']);
    expect(await mine.change()).toMatchObject({ kind: 'UPDATED', id });
    await addTask('marker');
    expect((await admins.change()).object.name).toBe('marker');
  });

  test('passes the gate as for a list', async () => {
    const refusalOf = async (query) => (await subscribe(connect(ann), query).next()).errors[0].extensions;
    expect(await refusalOf('subscription { projectChanged { id } }')).toMatchObject({
      code: 'FORBIDDEN',
      signature: 'Project',
      verb: 'GET',
    });
    for (const field of [
      'taskChanged { object { secret } }',
      'taskChanged(where: { secret: { eq: "" } }) { id }',
      'taskChanged(view: full) { id }',
    ])
      expect(await refusalOf(`subscription { ${field} }`)).toMatchObject({ signature: 'Task/_Full' });
    expect(await refusalOf('subscription { broadcasts { name } }')).toMatchObject({
      signature: '_eventSource',
    });
    for (const path of [
      '/Project/_events',
      '/Task/full/_events',
      '/Task/_events?secret=a',
      '/structr/EventSource',
    ])
      expect((await stream(ann, path)).response.status).toBe(401);
  });

  test.each([
    ['the grant is revoked', () => server.admin.delete('/ResourceAccess?signature=Task'), 'grant_missing'],
    ['they are blocked', () => server.admin.put(`/User/${ann.id}`, { blocked: true }), 'invalid_token'],
    [
      'their password changes',
      () => server.admin.put(`/User/${ann.id}`, { password: 'another secret' }),
      'invalid_token',
    ],
    ['they sign out', (client) => client.post('/logout'), 'invalid_token'],
  ])('is cut off, without any event, when %s', async (_title, revoke, token) => {
    await server.grant('_token', ANONYMOUS.POST);
    await server.grant('_logout');
    const { access_token } = await server.anonymous.must('POST', '/token', {
      name: 'ann',
      password: 'ann secret',
    });
    const client = new Client(server, { authorization: `Bearer ${access_token}` });
    const [socket, events] = [await listen(client), await stream(client)];
    await revoke(client);
    expect((await socket.next()).errors[0].extensions.token).toBe(token);
    expect(await events.take(2)).toEqual([{ event: 'error', data: expect.stringContaining(token) }, 'end']);
  });

  test('who gave a password outlasts wrong guesses, and its change counts as none', async () => {
    const bob = await server.user('bob');
    const socket = await listen(ann);
    const events = await stream(ann);
    while ((await ann.with({ 'x-password': 'wrong' }).get('/Task')).status !== 429);
    await addTask('marker');
    expect((await socket.next()).object.name).toBe('marker');
    expect((await events.change()).object.name).toBe('marker');

    const streams = await Promise.all(numbered(6, () => stream(bob)));
    await server.admin.put(`/User/${bob.id}`, { password: 'another secret' });
    for (const one of streams) expect((await one.next()).data).toContain('wrong_credentials');
    expect((await bob.with({ 'x-password': 'another secret' }).get('/Task')).status).toBe(200);
  });

  test('goes on after a schema change, unless it takes away what they selected', async () => {
    const socket = await listen(server.admin);
    await server.admin.create('SchemaProperty', {
      schemaNode: { name: 'Task' },
      name: 'more',
      propertyType: 'String',
    });
    await addTask('after');
    expect((await socket.next()).object.name).toBe('after');
    await server.admin.must('DELETE', `/SchemaProperty/${await server.attributeId('Task', 'price')}`);
    expect((await socket.next()).errors[0].message).toMatch(/Cannot query field "price"/);
  });

  test('holds a bounded number of streams, and gets a place back by closing one', async () => {
    const streams = await Promise.all(numbered(9, () => stream(ann)));
    expect(streams.map(({ response }) => response.status).sort()).toEqual([...numbered(8, () => 200), 400]);
    expect((await stream(server.anonymous)).response.status).toBe(200);
    streams.find(({ response }) => response.ok).close();
    while (!(await stream(ann)).response.ok);
  });

  test('who does not read is dropped, and others go on', async () => {
    const [response] = await once(
      get(`${server.url}/structr/rest/Task/_events`, { headers: ann.headers }),
      'response',
    );
    response.on('error', () => undefined).pause();
    const slow = new WebSocket(socketUrlOf(server), 'graphql-transport-ws', { headers: ann.headers });
    await once(slow, 'open');
    slow.send('{"type":"connection_init"}');
    await once(slow, 'message');
    slow.send(
      JSON.stringify({
        type: 'subscribe',
        id: '1',
        payload: { query: 'subscription { taskChanged { object { notes } } }' },
      }),
    );
    for (
      const heard = once(slow, 'message');
      !(await Promise.race([heard, addTask('probe').then(() => false)]));
    );
    slow.pause();
    const quick = await stream(ann, '/Task/_events?name=marker');

    await server.admin.create(
      'Task',
      numbered(100, () => ({ project, notes: 'x'.repeat(250_000) })),
    );
    for (let round = 0; round < 6; round++) {
      await server.admin.create(
        'Task',
        numbered(100, () => ({ project })),
      );
      await addTask('marker');
      expect((await quick.change()).object.name).toBe('marker');
    }
    const ends = [new Promise((resolve) => response.on('close', resolve)), once(slow, 'close')];
    response.resume();
    slow.resume();
    await Promise.all(ends);
    expect(response.complete).toBe(false);
  });
});

describe('broadcast_event', () => {
  const shout = (args) => server.admin.post(`/Project/${project}/shout`, args);
  beforeEach(() => server.grant('_eventSource', SIGNED_IN.GET | ANONYMOUS.GET));

  test('reaches signed-in callers after the commit, and anonymous ones if it says so', async () => {
    const socket = subscribe(connect(ann), 'subscription { broadcasts(name: "news") { name message } }');
    await untilHeard(socket, (message) => shout({ name: 'news', message }));
    const [mine, anonymous] = [
      await stream(ann, '/structr/EventSource'),
      await stream(server.anonymous, '/structr/EventSource'),
    ];
    expect((await shout({ name: 'news', message: 'undone', fail: true })).status).toBe(422);
    await shout({ name: 'other', message: 'inside' });
    await shout({ name: 'news', message: 'for all', toAll: true });
    expect(await mine.take(2)).toEqual([
      { event: 'other', data: 'inside' },
      { event: 'news', data: 'for all' },
    ]);
    expect(await anonymous.next()).toEqual({ event: 'news', data: 'for all' });
    expect(await socket.next()).toEqual({ name: 'news', message: 'for all' });
  });

  test('keeps text from forging an event', async () => {
    const events = await stream(ann, '/structr/EventSource');
    expect((await shout({ name: 'a\ndata: b', message: '' })).status).toBe(422);
    await shout({ name: 'a', message: 'one\n\nevent: b\rdata: two' });
    expect(await events.next()).toEqual({ event: 'a', data: 'one\n\nevent: b\ndata: two' });
  });
});

describe('a WebSocket', () => {
  test('serves Apollo Client', async () => {
    const link = ApolloLink.split(
      ({ operationType }) => operationType === 'subscription',
      new GraphQLWsLink(connect(ann)),
      new HttpLink({ uri: `${server.url}/graphql`, headers: ann.headers }),
    );
    const apollo = new ApolloClient({ link, cache: new InMemoryCache() });
    const mutation = gql`
      mutation ($name: String) {
        createTask(input: { name: $name }) {
          id
          name
        }
      }
    `;
    const heard = [];
    const subscription = apollo
      .subscribe({
        query: gql`
          subscription {
            taskChanged {
              kind
              object {
                id
                name
              }
            }
          }
        `,
      })
      .subscribe(({ data }) => heard.push(data.taskChanged));
    while (heard.length === 0) await apollo.mutate({ mutation, variables: { name: 'first' } });
    const query = gql`
      query ($id: ID!) {
        task(id: $id) {
          id
          name
        }
      }
    `;
    const variables = { id: heard[0].object.id };
    expect((await apollo.query({ query, variables })).data.task.name).toBe('first');

    await ann.put(`/Task/${variables.id}`, { name: 'renamed' });
    while (heard.at(-1).kind !== 'UPDATED') await new Promise((resolve) => setTimeout(resolve, 10));
    expect(apollo.readQuery({ query, variables }).task.name).toBe('renamed');
    subscription.unsubscribe();
  });

  test('runs queries and mutations under the same gate', async () => {
    const socket = connect(ann);
    expect(await subscribe(socket, 'mutation { createTask(input: { name: "a" }) { name } }').next()).toEqual({
      name: 'a',
    });
    expect(await subscribe(socket, '{ tasks { name } }').next()).toEqual([{ name: 'a' }]);
    expect((await subscribe(socket, '{ projects { id } }').next()).errors[0].extensions.code).toBe(
      'FORBIDDEN',
    );
  });

  test('refuses bad documents without hints, and wrong credentials by closing', async () => {
    const messageFor = async (query) => (await subscribe(connect(ann), query).next()).errors[0].message;
    expect(await messageFor('subscription { taskChange { id } }')).toBe(
      'Cannot query field "taskChange" on type "SubscriptionRoot".',
    );
    expect(await messageFor('subscription {')).toMatch(/^Syntax Error/);
    expect(await messageFor('subscription { a: taskChanged { id } b: taskChanged { id } }')).toMatch(
      /only one top level field/,
    );
    expect(await messageFor('subscription ($a: Boolean!) { taskChanged @skip(if: $a) { id } }')).toMatch(
      /\$a|@skip/,
    );
    expect(await subscribe(connect(ann.with({ 'x-password': 'wrong' })), TASKS).next()).toEqual({
      closed: 4403,
    });
    expect((await ann.graphql(TASKS)).errors[0].message).toMatch(/needs a WebSocket/);
  });

  test('holds a bounded number of subscriptions', async () => {
    const socket = connect(ann);
    const inboxes = [];
    for (let count = 0; count < 3; count++) {
      inboxes.push(subscribe(socket, TASKS));
      await untilHeard(inboxes[count], addTask);
    }
    expect((await subscribe(socket, TASKS).next()).errors[0].extensions.errors[0].limit).toBe(
      'maxSubscriptions',
    );
  });

  test('takes the cookie only from its own origin', async () => {
    const { headers } = await server.anonymous.post('/login', { name: 'admin', password: 'admin secret' });
    const cookie = headers.get('set-cookie').split(';')[0];
    const ask = (origin) =>
      subscribe(connect(server.anonymous, { headers: { cookie, origin } }), '{ me { name } }').next();
    expect(await ask(server.url)).toEqual({ name: 'admin' });
    expect((await ask('https://other.example')).errors[0].extensions.code).toBe('UNAUTHENTICATED');
  });

  test('is not forced on a client that offers another upgrade', async () => {
    const headers = {
      ...ann.headers,
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': '',
    };
    const [response] = await once(
      request(`${server.url}/structr/rest/Task`, { method: 'POST', headers }).end('{"name":"h2c"}'),
      'response',
    );
    expect(response.resume().statusCode).toBe(201);
    expect(await ann.names('/Task')).toEqual(['h2c']);
  });
});
