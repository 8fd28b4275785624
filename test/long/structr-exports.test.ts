import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { outcome } from '../support/client';
import { deploy, exported, imported, scratchFolders } from '../support/folders';
import { serverForEach, TestServer } from '../support/server';

/** Two exports that Structr GmbH published under Apache-2.0. They are not part of this project. */
const EXPORTS = process.env.STRUCTR_EXPORTS_FOLDER ?? join(__dirname, '../../../shared/data/structr-exports');
const server = serverForEach();
const { admin, anonymous } = server;
const folder = scratchFolders();
const line = (pattern) => expect.stringMatching(pattern);
const schemaOf = (definitions, methods = []) => ({ 'schema/schema.json': { definitions, methods } });
const link = (source, rel, target, rest = {}) => ({
  [source + rel + target]: {
    $source: `#/definitions/${source}`,
    $target: `#/definitions/${target}`,
    rel,
    ...rest,
  },
});

async function expectRoundTrip() {
  const target = folder();
  const first = await exported(server, target);
  const other = await new TestServer().start();
  try {
    await imported(other, target);
    expect(await exported(other, folder())).toEqual(first);
  } finally {
    await other.stop();
  }
  return first;
}

(existsSync(EXPORTS) ? describe : describe.skip)('real exports', () => {
  test('react-todo: the split grants and the flow of rights work on both APIs', async () => {
    await imported(server, join(EXPORTS, 'react-todo'));
    const [ann, bob] = [await server.user('ann'), await server.user('bob')];
    const todo = await ann.create('Todo', { name: 'Shop' });
    await admin.create('TodoTask', { name: 'Milk', todo });
    expect([
      await ann.names('/TodoTask'),
      await bob.names('/TodoTask'),
      await anonymous.names('/Todo'),
    ]).toEqual([['Milk'], [], []]);
    expect(await ann.data('{ todos { name done } todoTasks { name } }')).toEqual({
      todos: [{ name: 'Shop', done: false }],
      todoTasks: [{ name: 'Milk' }],
    });
    expect(outcome(await ann.put(`/Todo/${todo}`, { done: true }))).toEqual([401, 'grant_missing']);
    expect((await ann.graphql(`mutation { deleteTodo(id: "${todo}") }`)).code).toBe('FORBIDDEN');
    await ann.must('PUT', `/Todo/${todo}/ui`, { done: true });
    expect((await anonymous.post('/Todo', { name: 'Open' })).status).toBe(201);
    expect((await anonymous.get('/Todo/ui')).status).toBe(401);
    await expectRoundTrip();
  });

  test('meetdown: grants are migrated, and what it added to built-in types stays', async () => {
    const report = await imported(server, join(EXPORTS, 'meetdown'));
    expect(report).toEqual(
      expect.arrayContaining([
        line(/public users: _login/),
        line(/^carried EventImage.tnLarge/),
        line(/^skipped Location.city/),
      ]),
    );
    const [ann] = await admin.create('Member', [{ name: 'ann', password: 'ann secret' }]);
    const member = anonymous.with({ 'x-user': 'ann', 'x-password': 'ann secret' });
    const city = await admin.create('City', { name: 'Oslo' });
    const location = await admin.create('EventLocation', {
      latitude: 59.9,
      city,
      visibleToPublicUsers: true,
    });
    const event = await member.create('Event', { name: 'Meet', organizers: [ann], location });
    const group = await member.create('Group', { name: 'Club', description: 'Ours', events: [event] });
    expect((await member.post(`/Event/${event}/register`)).status).toBe(200);
    expect((await member.graphql(`mutation { callGroupJoin(id: "${group}") }`)).errors).toBeUndefined();
    expect(await member.data('{ events { name } groups(view: manage) { name } }')).toEqual({
      events: [{ name: 'Meet' }],
      groups: [{ name: 'Club' }],
    });
    expect([(await anonymous.get('/Event')).status, (await member.get('/City')).status]).toEqual([401, 401]);
    expect((await anonymous.graphql('{ events { name } }')).code).toBe('UNAUTHENTICATED');
    expect((await anonymous.post('/login', { name: 'ann', password: 'ann secret' })).status).toBe(200);
    await admin.create('Message', {
      subject: 'Hi',
      attachedFiles: [await admin.create('EventImage', { name: 'a.png' })],
    });

    expect(await admin.data('mutation { migrateGrants { id } }')).toEqual({ migrateGrants: [] });
    expect(
      (await imported(server, join(EXPORTS, 'meetdown'))).filter((text) => /^(imported|loss)/.test(text)),
    ).toEqual([]);
    expect((await expectRoundTrip())['schema/schema.json']).toContain('640,480,true');
  });
});

test('Add becomes Keep, and paths past five links are named', async () => {
  const flow = { aclResolution: 'Out', aclReadMask: 'Keep', aclWriteMask: 'Add', cardinality: 'OneToMany' };
  const report = await imported(
    server,
    folder({
      ...schemaOf({
        Shelf: {},
        Box: {},
        Step: {},
        ...link('Shelf', 'HOLDS', 'Box', {
          ...flow,
          aclResolution: 'Both',
          sourceName: 'shelf',
          targetName: 'boxes',
        }),
        ...link('Step', 'NEXT', 'Step', flow),
      }),
      'security/grants.json': [{ signature: 'Box', flags: 3 }],
    }),
  );
  expect(report).toEqual(
    expect.arrayContaining([
      line(/^converted ShelfHOLDSBox: Add becomes Keep.*write$/),
      line(/^warning Rights: .*through: StepNEXTStep$/),
      line(/^warning structrCompatibility/),
    ]),
  );
  const ann = await server.user('ann');
  const box = await admin.create('Box', { name: 'B' });
  await admin.share('Shelf', await admin.create('Shelf', { boxes: [box] }), ann.id, ['read']);
  expect([await ann.names('/Box'), (await ann.put(`/Box/${box}`, { name: 'C' })).status]).toEqual([
    ['B'],
    403,
  ]);
});

test('Structr 6: traits, tree form, dashed ids, type grants and Latin-1', async () => {
  const text = { type: 'string' };
  const report = await imported(
    server,
    folder({
      'deploy.conf': 'structr-version = 6.0\nuuid-format = with_dashes\n',
      ...schemaOf({
        Named: { isAbstract: true, properties: { title: text } },
        Tagged: {
          properties: { tag: text, title: { type: 'integer' } },
          views: { public: ['tag'] },
          methods: { hello: { source: './Tagged/methods/hello.0' } },
        },
        Label: {},
        My_Shop: {
          traits: ['Named', 'Tagged', 'NodeInterface'],
          properties: {
            names: {
              type: 'array',
              items: { $ref: '#/definitions/My_Shop/properties/labels' },
              properties: ['nameProperty'],
            },
          },
        },
        Place: { traits: ['Location'] },
        Tools: { isServiceClass: true, methods: { ping: { source: "'pong'" } } },
        ...link('Tagged', 'HAS', 'Label', { sourceName: 'holders', targetName: 'labels' }),
      }),
      'schema/Tagged/methods/hello.0': Buffer.from("concat('Grüße ', this.tag)", 'latin1'),
      'security/schema-grants.json': [
        { principal: { name: 'Staff' }, schemaNode: { name: 'Place' }, allowRead: true },
      ],
      'data/nodes/My_Shop.json': [
        {
          id: 'aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa',
          tag: 'x',
          title: 'T',
          stale: 1,
          createdDate: 1000,
          owner: { name: 'nobody' },
        },
      ],
      'data/nodes/Label.json': [{ id: 'b'.repeat(32), name: 'L' }],
      'data/nodes/User.json': [{ name: 'old', password: 'f00d', salt: 'x' }],
      'data/relationships/TaggedHASLabel.json': [
        { sourceId: 'a'.repeat(32), targetId: 'b'.repeat(32), weight: 2 },
        { sourceId: 'a'.repeat(32), targetId: 'c'.repeat(32) },
      ],
    }),
  );
  expect(await admin.read('/Named/all')).toMatchObject([
    { title: 'T', tag: 'x', names: ['L'], createdDate: '1970-01-01T00:00:01+0000' },
  ]);
  expect(await admin.must('POST', `/My_Shop/${'a'.repeat(32)}/hello`)).toBe('Grüße x');
  expect(await admin.must('POST', '/Tools/ping')).toBe('pong');
  await admin.create('Place', { latitude: 1.5 });
  expect(await admin.read('/SchemaGrant/all')).toMatchObject([
    { principal: { name: 'Staff', type: 'Group' }, allowRead: true, allowWrite: false },
  ]);
  expect(
    (await anonymous.with({ 'x-user': 'old', 'x-password': 'f00d' }).get('/me')).body.errors[0].token,
  ).toBe('wrong_credentials');
  expect(report).toContainEqual(line(/Windows-1252: schema\/Tagged\/methods\/hello.0$/));
  const skipped = [
    /stale$/,
    /nobody$/,
    /again: password$/,
    /no attributes here: weight$/,
    /an end that is missing/,
  ];
  expect(report.filter((one) => one.startsWith('skipped'))).toEqual(
    expect.arrayContaining(skipped.map(line)),
  );
  await expectRoundTrip();
});

test('Structr 2: stubs, global methods in their own file, and inline mail templates', async () => {
  await imported(
    server,
    folder({
      'schema/schema.json': {
        definitions: {
          User: {
            $extends: 'https://structr.org/v1.1/definitions/User',
            properties: { nick: { type: 'string' } },
          },
          Page: { $extends: 'https://structr.org/v1.1/definitions/Page' },
          Note: {
            $extends: 'https://structr.org/v1.1/definitions/AbstractNode',
            grants: { Staff: { read: true } },
          },
        },
      },
      'schema-methods.json': [{ name: 'two', source: '${add(1, 1)}', comment: 'Adds.' }],
      'security/grants.json': [{ signature: 'Note', flags: 17 }],
      'mail-templates.json': [{ name: 'Hello', locale: 'en', text: 'Hi' }],
      'pre-deploy.conf': '{\n\t// nothing yet\n}',
    }),
  );
  expect(await admin.must('POST', '/two')).toBe(2);
  expect([(await admin.get('/Page')).status, (await admin.get('/User?nick=x')).status]).toEqual([404, 200]);
  expect(
    (await admin.read('/ResourceAccess?_sort=flags')).map((one) => [
      one.flags,
      one.visibleToPublicUsers,
      one.visibleToAuthenticatedUsers,
    ]),
  ).toEqual([
    [1, false, true],
    [16, true, false],
  ]);
  expect(await admin.read('/MailTemplate')).toMatchObject([{ name: 'Hello', text: 'Hi' }]);
  await expectRoundTrip();
});

test('what cannot run is reported, stored and exported again', async () => {
  const page = Buffer.from([0xfc, 0x0d, 0x0a, 0x00, 0xff]);
  const report = await imported(
    server,
    folder({
      ...schemaOf(
        {
          Item: {
            icon: 'star',
            properties: {
              query: { type: 'script', source: 'MATCH (n) RETURN n' },
              code: { type: 'string', format: '(?=a)a+' },
              size: { type: 'string', enum: ['groß', 'klein'], default: 'klein' },
              count: { type: 'integer', default: 'many' },
              shout: { type: 'function', readFunction: 'titleize(this.name)' },
              broken: { type: 'function', readFunction: 'a b' },
            },
            methods: {
              onSave: { source: 'python{ pass }' },
              native: { codeType: 'java', source: 'return 1;' },
              twice: [{ source: '1' }, { source: '2' }],
              code: { source: '1' },
            },
          },
        },
        [{ name: 'sync', source: '{ $.cypher("x"); $.predicate.withinDistance(1); $.log($.sync); }' }],
      ),
      'pages.json': '{}',
      'pages/index.html': page,
      'widget.json': '[ ]',
      'modules/flows/flow.json': '{"a":1}',
      'post-deploy.conf': "cypher('x')",
      'notes.txt': 'mine',
    }),
  );
  const expected = [
    ...['query', 'broken', 'onSave', 'native', 'twice', 'code'].map(
      (name) => new RegExp(`^carried Item.${name}:`),
    ),
    ...['code', 'size', 'count'].map((name) => new RegExp(`^converted Item.${name}:`)),
    /^warning Item.onSave: this hook does not run/,
    /^warning Item.shout.*lacks: titleize$/,
    /^warning sync: .*lacks: cypher, withinDistance$/,
    /^warning post-deploy.conf: it was not run/,
    /^carried pages.json, pages: .*not rendered/,
    /^skipped Files: .*notes.txt$/,
  ];
  for (const pattern of expected) expect(report).toContainEqual(line(pattern));
  await admin.create('Item', { code: 'b', size: 'groß' });

  const files = await expectRoundTrip();
  expect(files).toMatchObject({
    'pages/index.html': page.toString('latin1'),
    'widget.json': '[ ]',
    'modules/flows/flow.json': '{"a":1}',
    'post-deploy.conf': "cypher('x')",
  });
  for (const kept of ['MATCH (n)', '(?=a)a+', 'python{', 'return 1;', '"star"', '"many"', '"a b"'])
    expect(files['schema/schema.json']).toContain(kept);
});

test('a pointer to a type that the export lacks is an error', async () => {
  const response = await deploy(server, folder(schemaOf({ Bug: { $extends: '#/definitions/Task' } })));
  expect([...outcome(response), response.body.message]).toEqual([
    422,
    'invalid_deployment',
    line(/Bug: there is no type Task/),
  ]);
});

test('checks and secrets of an export stay in force, and its leftovers do not stop it', async () => {
  const text = { type: 'string' };
  const report = await imported(
    server,
    folder({
      ...schemaOf({
        Base: {},
        Guard: {
          properties: { code: text },
          methods: { onCreate: { source: "assert(not(equal(this.name, 'bad')), 422, 'no')" } },
        },
        Item: {
          traits: ['Base', 'Guard'],
          properties: { code: text, token: { ...text, serializationDisabled: true } },
          views: { public: ['token'], info: ['name'], 'my-view': [] },
          methods: { onCreate: { source: '1' }, info: { source: '1' } },
        },
        Person: { isBuiltinType: true, properties: { firstName: text, nickname: text } },
        Member: { $extends: 'https://structr.org/v1.1/static/org.structr.web.entity.User' },
        ...link('Item', 'ON', 'Page'),
      }),
      'localizations.json': [{ name: 'a', locale: null }],
      'security/grants.json': [{ flags: 1 }],
      'security/cors-settings.json': [{ requestUri: null }],
    }),
  );
  expect((await admin.post('/Item', { name: 'bad' })).body.message).toBe('no');
  expect(await admin.read(`/Item/${await admin.create('Item', { token: 'x' })}`)).not.toHaveProperty('token');
  await admin.create('Person', { nickname: 'N' });
  await admin.create('Member', { name: 'ann', password: 'ann secret' });
  const expected = [
    /^warning Item.token/,
    /^warning Item: .*first counts: code$/,
    /^carried Item.info/,
    /^skipped Item\/my-view/,
    /^converted Page/,
    ...['locale', 'signature', 'requestUri'].map((key) => new RegExp(`^skipped .*: ${key}$`)),
  ];
  for (const pattern of expected) expect(report).toContainEqual(line(pattern));
  await expectRoundTrip();
});
