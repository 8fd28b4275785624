import Fastify from 'fastify';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer, defineMethod, Refusal } from '../src';
import { outcome } from './support/client';
import { createDatabase, sqliteDriver } from './support/database';
import { openStream, socketClient, subscribe, untilHeard } from './support/events';
import { exported, imported, scratchFolders } from './support/folders';
import { ADMIN_PASSWORD, serverForAll, SIGNED_IN, TestServer } from './support/server';

const folder = scratchFolders();

describe('trusted methods', () => {
  let leaked;
  const onAccount = (name, run, rest = {}) => defineMethod({ type: 'Account', name, run, ...rest });
  const methods = [
    onAccount(
      'deposit',
      async ({ self, args, data }) => {
        await data.update(self, {
          balance: (await data.get(self, 'balance')) + args.amount,
          name: args.name,
        });
        if (args.amount > 100) throw new Refusal(409, 'Too much', { token: 'too_much' });
        if (args.amount === 13) throw new Error('the code of the safe is 4711');
        return self;
      },
      { parameters: { amount: 'Integer' }, summary: 'Adds money' },
    ),
    onAccount(
      'census',
      async ({ data, privileged, me }) => {
        const [all, own] = await Promise.all([privileged.find('Account'), data.find('Account')]);
        return { all: all.length, own: own.length, me: me?.id, objects: all };
      },
      { isStatic: true, httpVerb: 'GET' },
    ),
    onAccount('peek', ({ self, data }) => data.update(self, { balance: 1 }), { httpVerb: 'GET' }),
    onAccount('secret', ({ self, data }) => data.callMethod(self, 'inner', { n: 20 }), { isPrivate: true }),
    onAccount('onCreate', async ({ self, data }) => {
      if ((await data.get(self, 'name')) === 'forbidden') throw new Refusal(422, 'Not that name');
    }),
    defineMethod({
      name: 'richest',
      run: ({ data }) =>
        data.find(
          'Account',
          { balance: data.predicate('gt', 0) },
          { sort: 'balance', descending: true, pageSize: 2 },
        ),
    }),
    defineMethod({ name: 'enrol', run: ({ privileged, args }) => privileged.create('User', args) }),
    defineMethod({ name: 'named', run: ({ data, args }) => data.find('Account', { name: args.name }) }),
    defineMethod({ name: 'hasty', run: ({ data, args }) => void data.create('Account', args) }),
    defineMethod({
      name: 'slow',
      async run({ data }) {
        leaked = data;
        await data.create('Account', { name: 'slow' });
        await new Promise(() => undefined);
      },
    }),
  ];
  const server = serverForAll({ methods, limits: { maxScriptMilliseconds: 2500 } });
  const { admin } = server;
  let ann, bob, id, typeId;
  const balance = async () => (await admin.read(`/Account/${id}`)).balance;

  beforeAll(async () => {
    typeId = await server.defineType(
      'Account',
      { balance: { propertyType: 'Integer', defaultValue: '0' } },
      {
        views: { public: 'balance' },
        methods: { outer: '{ return $.this.secret() + 1; }', inner: '{ return $.args.n * 2; }' },
      },
    );
    [ann, bob] = [await server.user('ann'), await server.user('bob')];
  });

  beforeEach(async () => {
    await admin.must('DELETE', '/Account');
    await server.clearGrants();
    await server.grantAll('Account');
    id = await ann.create('Account', { name: 'mine' });
  });

  test('pass the gate and the object rights on both APIs', async () => {
    const mutation = `mutation { callAccountDeposit(id: "${id}", amount: 2) }`;
    expect(outcome(await ann.post(`/Account/${id}/deposit`, { amount: 5 }))).toEqual([401, 'grant_missing']);
    expect((await ann.graphql(mutation)).error).toMatchObject({ signature: 'Account/Deposit' });

    await server.grant('Account/Deposit', SIGNED_IN.POST);
    const { result } = await ann.post(`/Account/${id}/deposit`, { amount: '5' });
    expect(result).toEqual({ id, type: 'Account', name: 'mine', balance: 5 });
    expect((await ann.data(mutation)).callAccountDeposit.balance).toBe(7);
    expect((await ann.post(`/Account/${id}/deposit`, { amount: 'x' })).status).toBe(422);

    expect((await bob.post(`/Account/${id}/deposit`, { amount: 1 })).status).toBe(404);
    await admin.share('Account', id, bob.id, ['read']);
    expect(outcome(await bob.post(`/Account/${id}/deposit`, { amount: 1 }))).toEqual([
      403,
      'permission_missing',
    ]);
    expect(await balance()).toBe(7);
  });

  test('name no unreadable object in the error of a privileged write', async () => {
    await server.grant('Enrol', SIGNED_IN.POST);
    const refused = await ann.post('/enrol', { name: 'bob' });
    expect(outcome(refused)).toEqual([422, 'already_taken']);
    expect(refused.text).not.toContain(bob.id);
    expect((await admin.post('/enrol', { name: 'bob' })).body.errors[0].existingNodeUuid).toBe(bob.id);
  });

  test('do not take a missing parameter for a search for empty values', async () => {
    const nameless = await admin.create('Account');
    expect((await admin.post('/named', {})).status).toBe(422);
    expect(server.logs.at(-1)).toMatchObject({ error: expect.stringContaining('name is undefined') });
    expect(await admin.must('POST', '/named', { name: null })).toMatchObject([{ id: nameless }]);
  });

  test('are undone by a refusal or an error, whose text only the log gets', async () => {
    const refused = await admin.post(`/Account/${id}/deposit`, { amount: 101 });
    expect(refused.body).toEqual({ code: 409, message: 'Too much', errors: [{ token: 'too_much' }] });
    const failed = await admin.post(`/Account/${id}/deposit`, { amount: 13 });
    expect([failed.status, failed.text.includes('4711')]).toEqual([422, false]);
    expect(server.logs.at(-1)).toMatchObject({
      method: 'Account.deposit',
      error: expect.stringContaining('4711'),
    });
    expect(await balance()).toBe(0);
  });

  test('lose no update under concurrency', async () => {
    await Promise.all([1, 2, 3, 4].map((amount) => admin.must('POST', `/Account/${id}/deposit`, { amount })));
    expect(await balance()).toBe(10);
  });

  test('have all rights only where they ask for them, also side by side', async () => {
    await admin.create('Account', [{ balance: 1 }, { balance: 3 }, { balance: 2 }]);
    await server.grant('Account/Census', SIGNED_IN.GET);
    expect(await ann.read('/Account/census')).toMatchObject({
      all: 4,
      own: 1,
      me: ann.id,
      objects: [{ id }],
    });
    expect(await admin.must('POST', '/richest')).toMatchObject([{ balance: 3 }, { balance: 2 }]);
  });

  test('cannot write under GET', async () => {
    expect((await admin.get(`/Account/${id}/peek`)).status).toBe(422);
    expect(await balance()).toBe(0);
  });

  test('call scripts and are called by them', async () => {
    expect(await admin.must('POST', `/Account/${id}/outer`)).toBe(41);
    expect((await admin.post(`/Account/${id}/secret`)).status).toBe(400);
  });

  test('serve as hooks, which a stored hook of the same name does not replace', async () => {
    const source = 'assert(not(equal(this.name, "other")), 422, "Nor that one")';
    await admin.create('SchemaMethod', { schemaNode: typeId, name: 'onCreate', source });
    expect((await ann.post('/Account', { name: 'forbidden' })).body.message).toBe('Not that name');
    expect((await ann.post('/Account', { name: 'other' })).body.message).toBe('Nor that one');
  });

  test('finish the writes that they did not wait for, and fail with them', async () => {
    await admin.must('POST', '/hasty', { name: 'hasty' });
    expect(outcome(await admin.post('/hasty', { balance: 'x' }))).toEqual([422, 'must_be_numerical']);
    expect(await admin.names('/Account?_sort=name')).toEqual(['hasty', 'mine']);
  });

  test('are cut off from the data at the time limit', async () => {
    expect((await admin.post('/slow')).body.errors).toMatchObject([{ limit: 'maxScriptMilliseconds' }]);
    await expect(leaked.create('Account', { name: 'late' })).rejects.toThrow('The call of slow is over');
    expect(await admin.names('/Account')).toEqual(['mine']);
  });

  test('cannot be replaced, overridden or left behind through the API', async () => {
    const attempts = [
      admin.post('/SchemaMethod', { schemaNode: typeId, name: 'deposit', source: '1' }),
      admin.post('/SchemaMethod', { name: 'richest', source: '1' }),
      admin.post('/SchemaNode', {
        name: 'Savings',
        extendsClass: typeId,
        schemaMethods: [{ name: 'deposit' }],
      }),
      admin.put(`/SchemaNode/${typeId}`, { name: 'Wallet' }),
    ];
    for (const attempt of attempts) expect(outcome(await attempt)).toEqual([422, 'trusted_method']);
    const attribute = { schemaNode: typeId, name: 'deposit', propertyType: 'String' };
    expect(outcome(await admin.post('/SchemaProperty', attribute))).toEqual([422, 'already_taken']);
  });

  test('are neither stored nor exported, and outlast an import with their grants', async () => {
    await server.grant('Account/Deposit', SIGNED_IN.POST);
    expect(await admin.names('/SchemaMethod')).not.toContain('deposit');
    expect(JSON.stringify(await admin.data('{ schemaTypes { methods { name } } }'))).not.toContain('deposit');
    const target = folder();
    const files = await exported(server, target);
    expect(files['schema/schema.json']).toContain('outer');
    expect(JSON.stringify(files)).not.toContain('deposit');
    await imported(server, target);
    expect((await ann.post(`/Account/${id}/deposit`, { amount: 1 })).status).toBe(200);
  });

  test('appear in the OpenAPI document', async () => {
    const { paths } = (await admin.send('GET', '/structr/openapi')).body;
    expect(paths['/structr/rest/Account/{id}/deposit'].post.summary).toBe('Adds money');
    expect(paths).not.toHaveProperty(['/structr/rest/Account/{id}/secret']);
  });

  test('keep their place when a process without them takes their names', async () => {
    const plain = await new TestServer({ database: server.store.database }).start();
    await plain.admin.create('SchemaMethod', { name: 'richest', source: '"stored"' });
    const clash = await plain.admin.create('SchemaProperty', {
      schemaNode: typeId,
      name: 'peek',
      propertyType: 'String',
    });
    await plain.stop();
    await sleep(300);
    expect(await admin.must('POST', '/richest')).toEqual([]);
    await expect(createServer({ database: server.store.database, sqliteDriver, methods })).rejects.toThrow(
      'Account.peek: the method clashes with the attribute peek',
    );
    await admin.must('DELETE', `/SchemaProperty/${clash}`);
    expect((await admin.get(`/Account/${id}/peek`)).status).toBe(422);
  });

  test.each([
    [[{ name: 'a b' }], 'the method name "a b" must start with a letter'],
    [[{ name: 'a' }, { name: 'a' }], 'registered twice'],
    [[{ name: 'a', run: undefined }], 'run must be a function'],
    [[{ name: 'a', httpVerb: 'get' }], 'httpVerb must be one of'],
    [[{ name: 'a', parameters: { n: 'Int' } }], '"Int" is no type of parameter'],
    [[{ name: 'login' }], 'a built-in URL has this name'],
  ])('%j is refused at the start', async (list, message) => {
    const given = list.map((method) => ({ run() {}, ...method }));
    await expect(
      createServer({ database: server.store.database, sqliteDriver, methods: given }),
    ).rejects.toThrow(message);
  });
});

describe.each(['', '/data/v1'])('mounted under %j', (prefix) => {
  const mounted = new TestServer();
  const { admin, anonymous } = mounted;
  let host, origin;

  beforeAll(async () => {
    mounted.store = await createDatabase();
    mounted.instance = await createServer({
      database: mounted.store.database,
      sqliteDriver,
      adminPassword: ADMIN_PASSWORD,
      logLevel: 'silent',
      limits: { maxBodyBytes: 5000 },
    });
    host = Fastify({ bodyLimit: 100 });
    host.setErrorHandler((error, _request, reply) => reply.code(418).send({ host: error.message }));
    host.setNotFoundHandler((_request, reply) => reply.code(404).send({ host: 'nothing here' }));
    await host.register(mounted.instance.plugin, { prefix });
    host.post('/echo', async ({ body }) => ({ body }));
    host.get('/broken', () => Promise.reject(new Error('broken')));
    origin = await host.listen({ host: '127.0.0.1', port: 0 });
    mounted.url = origin + prefix;
    await mounted.defineType('Note');
  });

  afterAll(async () => {
    await host.close();
    await mounted.stop();
    await mounted.instance.close();
  });

  test('both APIs work, with their own errors and limits', async () => {
    const created = await admin.post('/Note', { name: 'x'.repeat(200) });
    expect(created.headers.get('location')).toBe(`${mounted.url}/structr/rest/Note/${created.result[0]}`);
    expect(await admin.data('{ notes { id } }')).toEqual({ notes: [{ id: created.result[0] }] });
    expect(outcome(await anonymous.get('/Note?name=a'))).toEqual([401, 'grant_missing']);
    expect(outcome(await admin.post('/Note', { name: 'x'.repeat(5000) }))).toEqual([413, 'limit_exceeded']);
  });

  test('files, the cookie and the OpenAPI document know the prefix', async () => {
    const file = await admin.create('File', { name: 'a.json' });
    await admin.must('PUT', `/File/${file}/_content`, '[1]');
    expect((await admin.get(`/File/${file}/_content`)).text).toBe('[1]');
    const { headers } = await anonymous.post('/login', { name: 'admin', password: ADMIN_PASSWORD });
    expect(headers.get('set-cookie')).toContain(`Path=${prefix || '/'};`);
    expect((await admin.send('GET', '/structr/openapi')).body.servers).toEqual([{ url: mounted.url }]);
  });

  test('events arrive as a stream and over a WebSocket', async () => {
    const socket = socketClient(admin);
    const inbox = subscribe(socket, 'subscription { noteChanged { object { name } } }');
    await untilHeard(inbox, (name) => admin.create('Note', { name }));
    const stream = await openStream(admin, '/Note/_events');
    await admin.create('Note', { name: 'live' });
    expect([await inbox.next(), await stream.change()]).toMatchObject([
      { object: { name: 'live' } },
      { object: { name: 'live' } },
    ]);
    stream.close();
    await socket.dispose();
  });

  test('the host keeps its parsers, headers, limits and error handlers', async () => {
    const post = (body) =>
      fetch(`${origin}/echo`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    const echo = await post('{"a":1}');
    expect([await echo.json(), echo.headers.get('cache-control')]).toEqual([{ body: { a: 1 } }, null]);
    expect((await post(JSON.stringify('x'.repeat(200)))).status).toBe(418);
    expect(await (await fetch(`${origin}/broken`)).json()).toEqual({ host: 'broken' });
    expect(await (await fetch(`${origin}/missing`)).json()).toEqual({ host: 'nothing here' });
  });
});

test("a first start that fails on an option does not use up the admin's password", async () => {
  const { database, drop } = await createDatabase();
  await expect(createServer({ database, sqliteDriver, trustProxy: 'nonsense' })).rejects.toThrow(/nonsense/);
  const server = await createServer({ database, sqliteDriver });
  await server.close();
  await drop();
  expect(server.initialAdminPassword).toEqual(expect.any(String));
});
