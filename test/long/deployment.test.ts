import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { outcome } from '../support/client';
import { createDatabase } from '../support/database';
import {
  contentOf,
  deploy,
  exported,
  imported,
  OWN_CONF,
  scratchFolders,
  writeFiles,
} from '../support/folders';
import { runCommand } from '../support/process';
import { numbered, serverForEach, TestServer } from '../support/server';
import { buildApplication, PHOTO } from '../support/whole-application';

const KEY = { encryptionKey: 'a key for tests' };
const server = serverForEach(KEY);
const { admin, anonymous } = server;
const folder = scratchFolders();
const line = (pattern) => expect.stringMatching(pattern);
const own = (definitions, files = {}) =>
  folder({ ...OWN_CONF, 'schema/schema.json': { definitions }, ...files });

describe('export, import and export again', () => {
  test('gives the same application, which holds no secret and no data', async () => {
    await buildApplication(server, folder);
    const target = folder();
    const first = await exported(server, target);
    expect(JSON.stringify(first)).not.toMatch(/argon2|hush|photo\.bin|createdDate/);
    expect(first).toMatchObject({
      'files/site/css/a.css': 'p {}',
      'schema/Project/methods/close': 'args.why',
    });
    const other = await new TestServer(KEY).start();
    await imported(other, target);
    expect(await exported(other, folder())).toEqual(first);
    await other.stop();
  });

  test('gives the same data, from SQLite to the database under test', async () => {
    const source = await new TestServer({ ...KEY, database: join(folder(), 'source.db') }).start();
    const { project, photo } = await buildApplication(source, folder);
    const target = folder();
    const first = await exported(source, target, { data: true });
    const { text } = await source.admin.get(`/Project/${project}/all`);
    await source.stop();

    await imported(server, target);
    expect(await exported(server, folder(), { data: true })).toEqual(first);
    expect((await admin.get(`/Project/${project}/all`)).text.split('"query_time"')[0]).toBe(
      text.split('"query_time"')[0],
    );
    expect(await anonymous.with({ 'x-user': 'ann', 'x-password': 'ann secret' }).names('/Project')).toEqual([
      'P',
      'Q',
    ]);
    expect(Buffer.from(first[`data/content/${photo}`], 'latin1').equals(PHOTO)).toBe(true);
    await imported(server, target);
    expect(await exported(server, target, { data: true })).toEqual(first);
  });

  test('gives the sample application', async () => {
    const sample = join(__dirname, '../../schema');
    await imported(server, sample);
    const application = Object.entries(contentOf(sample)).filter(
      ([path]) => !/^(data\/|access-tests)/.test(path),
    );
    expect(await exported(server, folder())).toEqual(Object.fromEntries(application));
  });
});

describe('a new version of an application', () => {
  let target;
  const edit = (change) =>
    writeFiles(target, {
      'schema/schema.json': change(readFileSync(join(target, 'schema/schema.json'), 'utf8')),
    });
  beforeEach(async () => {
    await server.defineType('Note', { text: 'String', stars: 'Integer' });
    await server.grant('Note');
    await admin.create('Note', { text: 'kept', stars: 3 });
    await exported(server, (target = folder({ '.git/HEAD': 'main', 'README.md': 'Notes' })));
  });

  test('renames by id, and keeps the data', async () => {
    edit((text) => text.replace('"Note"', '"Memo"').replace('"text"', '"body"'));
    expect(await imported(server, target)).toEqual(
      expect.arrayContaining([
        'imported Types: renamed: Note to Memo',
        'imported Attributes: renamed: Note.text to Memo.body',
        line(/match no endpoint: Note$/),
      ]),
    );
    expect(await admin.read('/Memo/all')).toMatchObject([{ body: 'kept' }]);
    expect(await exported(server, target)).toMatchObject({ '.git/HEAD': 'main', 'README.md': 'Notes' });
  });

  test('loses data only with consent, and a dry run tells what', async () => {
    edit((text) => {
      const schema = JSON.parse(text);
      delete schema.definitions.Note.properties.stars;
      return schema;
    });
    await admin.create('Localization', { name: 'new', locale: 'en' });
    const before = await exported(server, folder(), { data: true });
    expect(await imported(server, target, { dryRun: true })).toEqual(
      expect.arrayContaining([
        'loss Schema: 1 value(s) of Note.stars',
        line(/^loss localizations.json: .*new$/),
      ]),
    );
    expect(outcome(await deploy(server, target))).toEqual([409, 'data_loss']);
    expect(outcome(await deploy(server, target, { dryrun: true, allowDataLoss: true }))).toEqual([
      422,
      'invalid_deployment',
    ]);
    expect(await exported(server, folder(), { data: true })).toEqual(before);
    await imported(server, target, { allowDataLoss: true });
    expect((await admin.read('/Note/all'))[0]).not.toHaveProperty('stars');
  });

  test('can extend the stored schema', async () => {
    await imported(server, own({ Extra: {} }), { extendExistingApp: true });
    expect([(await admin.read('/Note')).length, await admin.read('/Extra')]).toEqual([1, []]);
  });

  const ID = 'a'.repeat(32);
  test.each([
    [
      { 'post-deploy.conf': "{ $.create('Tag'); throw new Error('halfway'); }" },
      /^post-deploy.conf: Error: halfway/,
    ],
    [{ 'post-deploy.conf': 'no_such()' }, /lacks: no_such/],
    [
      { 'data/nodes/Note.json': [{ stars: 1 }, { stars: 'many' }] },
      /^data\/nodes\/Note.json, entry 2: Note.stars must be/,
    ],
    [{ 'data/nodes/Note.json': [{ starz: 1 }] }, /no local attribute: starz/],
    [{ 'data/nodes/Note.json': [{ id: ID }, { id: ID }] }, /listed twice/],
    [{ 'data/nodes/Gone.json': [{}] }, /type that is not there: Gone/],
    [{ 'data/nodes/User.json': [{ name: 'admin' }] }, /no admin/],
    [{ 'security/grants.json': [{ signature: 'Note', flags: -1 }] }, /grants.json, entry 1: .*flags/],
    [{ 'security/grants.json': '[{' }, /grants.json is not valid JSON/],
    [{ 'files.json': { '/../secret': {} } }, /is not a path such as/],
    [{ 'files.json': { '/missing.css': {} } }, /missing in files/],
    [{ 'mail-templates.json': [{ name: 'a', filename: '../../x' }] }, /leads out of the folder/],
    [{ 'deployment.conf': 'schemagate-format = 2' }, /not 2/],
  ])('changes nothing if it fails halfway: %j', async (files, message) => {
    edit((text) => text.replace('"definitions": {', '"definitions": { "Tag": {},'));
    writeFiles(target, {
      'pre-deploy.conf': "create('Note', 'text', 'early')",
      'security/grants.json': [],
      'pages/a.html': 'x',
      ...files,
    });
    const before = await exported(server, folder(), { data: true });
    const { status, body } = await deploy(server, target);
    expect([status >= 400 && status < 500, body.message]).toEqual([true, line(message)]);
    expect(await exported(server, folder(), { data: true })).toEqual(before);
  });
});

test.each([
  [{ A: { methods: { onSave: { source: '{ if }' } } } }, /A.onSave: syntax error/],
  [{ A: { methods: { run: { source: './../deployment.conf' } } } }, /leads out of the folder/],
  [{ A: { methods: { run: { source: './A/methods/run' } } } }, /no such file/],
  [{ A: { properties: { size: { type: 'strnig' } } } }, /strnig is not a type/],
  [{ A: { properties: { size: { type: 'string', unique: 'yes' } } } }, /unique must be true or false/],
  [{ A: { id: 'a'.repeat(32) }, B: { id: 'a'.repeat(32) } }, /used twice/],
])('a mistake in our own format is an error: %j', async (definitions, message) => {
  expect((await deploy(server, own(definitions))).body).toMatchObject({ code: 422, message: line(message) });
});

test('a symbolic link does not lead out of the folder', async () => {
  const source = own({}, { 'files/a.txt': 'a' });
  symlinkSync(join(folder({ 'secret.txt': 'secret' }), 'secret.txt'), join(source, 'files/b.txt'));
  expect((await deploy(server, source)).body.message).toBe('files/b.txt: this path leads out of the folder');
});

test('an export does not overwrite a folder of other things, and an import needs an application', async () => {
  const target = folder({ 'files/thesis.txt': 'years of work' });
  expect(outcome(await admin.post('/maintenance/deploy', { mode: 'export', target }))).toEqual([
    422,
    'invalid_deployment',
  ]);
  expect(contentOf(target)).toEqual({ 'files/thesis.txt': 'years of work' });
  for (const source of [folder(), join(target, 'none'), 'relative'])
    expect(outcome(await deploy(server, source))).toEqual([422, 'invalid_deployment']);
});

test('files in UTF-16 or with a byte order mark read the same', async () => {
  const schema = JSON.stringify({ definitions: { Note: { description: 'Größe €' } } }, null, 1).replaceAll(
    '\n',
    '\r\n',
  );
  for (const bytes of [
    Buffer.from(`\ufeff${schema}`),
    Buffer.from(`\ufeff${schema}`, 'utf16le'),
    Buffer.from(schema.replace('€', '\x80'), 'latin1'),
  ]) {
    await imported(
      server,
      folder({
        'deployment.conf': Buffer.from('\ufeffschemagate-format = 1\r\n', 'utf16le'),
        'schema/schema.json': bytes,
      }),
    );
    expect(
      await admin.data('{ schemaType(id: "Note") { description } schemaSettings { structrCompatibility } }'),
    ).toEqual({ schemaType: { description: 'Größe €' }, schemaSettings: { structrCompatibility: false } });
  }
});

test("a user who registered an imported user's name does not come into their rights", async () => {
  await server.user('boss');
  expect(
    (await deploy(server, own({}, { 'data/nodes/User.json': [{ name: 'boss', isAdmin: true }] }))).body
      .message,
  ).toMatch(/another user is called "boss"/);
});

test('deployData moves the objects of some types, without hooks', async () => {
  await server.defineType(
    'Note',
    { text: 'String' },
    { methods: { onCreate: "set(this, 'text', concat(this.text, '!'))" } },
  );
  await admin.create(
    'Note',
    numbered(2500, () => ({ text: 'a' })),
  );
  const target = folder();
  await admin.must('POST', '/maintenance/deployData', { mode: 'export', target, types: 'Note' });
  expect(Object.keys(contentOf(target)).sort()).toEqual(['deployment.conf', 'nodes/Note.json']);
  await admin.must('DELETE', '/Note');
  await admin.must('POST', '/maintenance/deployData', { mode: 'import', source: target });
  expect((await admin.get('/Note?text=a!&owner.name=admin&_pageSize=1')).body.result_count).toBe(2500);
});

test('applySchema takes what schemaDefinition gives', async () => {
  await server.defineType('Note', { text: 'String' });
  await admin.create('Note', { text: 'kept' });
  const { schemaDefinition: definition } = await admin.data('{ schemaDefinition }');
  const apply = (variables) =>
    admin.graphql(
      'mutation ($definition: JSON!, $dryRun: Boolean) { applySchema(definition: $definition, dryRun: $dryRun) { entries { outcome text } } }',
      variables,
    );
  expect((await apply({ definition })).data.applySchema.entries).toEqual([]);
  definition.definitions.Tag = {};
  expect((await apply({ definition, dryRun: true })).data.applySchema.entries).toEqual([
    { outcome: 'IMPORTED', text: 'added: Tag' },
  ]);
  expect((await admin.get('/Tag')).status).toBe(404);
  expect((await apply({ definition: { definitions: {} } })).code).toBe('CONFLICT');
  expect((await apply({ definition: [] })).code).toBe('BAD_USER_INPUT');
  await apply({ definition: JSON.stringify(definition) });
  expect(await admin.data('{ tags { id } notes { text } }')).toEqual({ tags: [], notes: [{ text: 'kept' }] });
});

test('only admins deploy, whatever the grants say', async () => {
  await server.grantAll('maintenance', 'maintenance/deploy', 'SchemaNode');
  const [ann, target] = [await server.user('ann'), join(folder(), 'out')];
  for (const command of ['deploy', 'deployData'])
    expect(outcome(await ann.post(`/maintenance/${command}`, { mode: 'export', target }))).toEqual([
      401,
      'grant_missing',
    ]);
  for (const document of [
    '{ schemaDefinition }',
    'mutation { migrateGrants { id } }',
    'mutation { applySchema(definition: {}) { dryRun } }',
  ])
    expect((await ann.graphql(document)).code).toBe('FORBIDDEN');
  expect(existsSync(target)).toBe(false);
});

test('migrateGrants makes used grants readable, once, and leaves limited ones alone', async () => {
  const ann = await server.user('ann');
  const closed = { visibleToPublicUsers: false };
  for (const [signature, flags] of Object.entries({ A: 16, B: 1, C: 20, D: 0, E: 17, F: 1 })) {
    await server.defineType(signature + 'ype');
    const id = await server.grant(signature + 'ype', flags, {
      ...closed,
      ...(signature === 'F' && { owner: ann.id }),
    });
    if (signature === 'E')
      await admin.share('ResourceAccess', id, await admin.create('Group', { name: 'Team' }), ['read']);
  }
  const migrate = async (dryRun) =>
    (await admin.data(`mutation { migrateGrants(dryRun: ${dryRun}) { signature change } }`)).migrateGrants
      .map(Object.values)
      .join(' ');
  const statuses = (caller) =>
    Promise.all([...'ABCDE'].map(async (letter) => (await caller.get(`/${letter}ype`)).status));
  expect(await migrate(true)).toBe('Aype,PUBLIC Bype,AUTHENTICATED Cype,SPLIT');
  expect(await statuses(anonymous)).toEqual([401, 401, 401, 401, 401]);
  expect([await migrate(false), await migrate(false)]).toEqual([
    'Aype,PUBLIC Bype,AUTHENTICATED Cype,SPLIT',
    '',
  ]);
  expect([await statuses(anonymous), await statuses(ann)]).toEqual([
    [200, 401, 200, 401, 401],
    [401, 200, 401, 401, 401],
  ]);
  expect([(await ann.post('/Cype', {})).status, (await anonymous.post('/Cype', {})).status]).toEqual([
    201, 401,
  ]);
});

test('CORS settings open paths to the origins that they name', async () => {
  const allowed = async (origin, path, method = 'GET', more = {}) => {
    const { status, headers } = await anonymous.with({ origin, ...more }).send(method, path);
    return [
      status,
      ...['origin', 'credentials', 'headers'].map((name) => headers.get(`access-control-allow-${name}`)),
    ];
  };
  expect(await allowed('https://a.example', '/health')).toEqual([200, null, null, null]);
  const settings = [
    {
      requestUri: '/structr/rest/*',
      acceptedOrigins: 'https://a.example, https://b.example',
      allowCredentials: 'true',
      allowHeaders: 'authorization',
    },
    { requestUri: '/health', acceptedOrigins: '*', allowCredentials: 'true' },
  ];
  await imported(server, own({}, { 'security/cors-settings.json': settings }));
  expect(
    await allowed('https://b.example', '/structr/rest/User', 'OPTIONS', {
      'access-control-request-method': 'PUT',
    }),
  ).toEqual([200, 'https://b.example', 'true', 'authorization']);
  expect(await allowed('https://b.example', '/structr/rest/User')).toEqual([
    401,
    'https://b.example',
    'true',
    null,
  ]);
  expect(await allowed('https://c.example', '/structr/rest/User')).toEqual([401, null, null, null]);
  expect(await allowed('https://c.example', '/health')).toEqual([200, '*', null, null]);
});

test('the commands import into a new database, and export it', async () => {
  const { database, drop } = await createDatabase();
  const run = (...args) => runCommand([...args, '--database', database]);
  const source = own({ Note: {} }, { 'odd\u001b[2J.txt': '' });
  const plan = await run('import', source, '--dry-run');
  expect(plan.output).toMatch(
    /^imported +Types: added: Note\n.*odd\\u001b\[2J.txt\nThis was a dry run[^\n]*\n$/s,
  );
  expect((await run('import', source)).output).toMatch(
    /Types: added: Note.*Imported.\nCreated the user admin/s,
  );
  const target = join(folder(), 'new');
  expect((await run('export', target, '--data')).status).toBe(0);
  expect(Object.keys(contentOf(target))).toContain('data/nodes/User.json');
  expect(await run('import', join(target, 'none'))).toMatchObject({
    status: 1,
    errors: line(/^error: .*not a folder\n$/),
  });
  await drop();
});

test('an export removes only what the format owns', async () => {
  const project = folder({ 'deploy.conf': 'host = a', 'pages/index.tsx': 'x' });
  expect((await admin.post('/maintenance/deploy', { mode: 'export', target: project })).status).toBe(422);
  const foreign = { 'data/live.db': 'a', 'security/policy.md': 'b', 'schema/notes.sql': 'c' };
  const target = folder({
    ...OWN_CONF,
    ...foreign,
    'schema/Old/methods/gone': '1',
    'data/nodes/Old.json': [],
  });
  const files = await exported(server, target, { data: true });
  expect(files).toMatchObject(foreign);
  expect(Object.keys(files).filter((path) => path.includes('Old'))).toEqual([]);
  expect((await admin.post('/maintenance/deployData', { mode: 'export', target })).status).toBe(422);
  expect(
    (await admin.post('/maintenance/deploy', { mode: 'export', target: join(target, 'data/live.db/x') }))
      .status,
  ).toBe(422);
});

test('old data does not undo later changes without consent', async () => {
  await server.defineType('Desk');
  await server.relate('User.desk', '1:1', 'Desk.user');
  const boss = await server.user('boss', { isAdmin: true, desk: await admin.create('Desk') });
  const target = folder();
  await exported(server, target, { data: true });
  await admin.must('PUT', `/User/${boss.id}`, {
    isAdmin: false,
    blocked: true,
    desk: await admin.create('Desk'),
  });
  const { entries } = await admin.must('POST', '/maintenance/deploy', { mode: 'export', target });
  expect(entries).toMatchObject([{ outcome: 'warning', subject: 'data/' }]);
  expect(outcome(await deploy(server, target))).toEqual([409, 'data_loss']);
  const expected = [
    /become admins: boss$/,
    /no longer blocked: boss$/,
    /^loss .*since the export/,
    /^loss .*give way/,
  ];
  expect(await imported(server, target, { dryRun: true })).toEqual(
    expect.arrayContaining(expected.map(line)),
  );
});

test('a type grant that the schema no longer has is revoked, and one for a stored user is pointed out', async () => {
  await server.user('Staff');
  expect(await imported(server, own({ Note: { grants: { Staff: { read: true } } } }))).toContainEqual(
    line(/^warning .*stored users.*Staff$/),
  );
  expect(await imported(server, own({ Note: {} }))).toEqual(['imported Type grants: 1 removed']);
  expect(await admin.read('/SchemaGrant')).toEqual([]);
  expect((await deploy(server, own({ Note: { grants: { 'a\0': {} } } }))).status).toBe(422);
});

test('files are renamed by id, and a stored folder that joins the application is pointed out', async () => {
  const [first, second] = ['a', 'b'].map((digit) => ({ id: digit.repeat(32) }));
  await admin.create('File', { name: 'private', parent: await admin.create('Folder', { name: 'uploads' }) });
  await imported(server, own({}, { 'files/c': '1', 'files.json': { '/c': first } }));
  const list = { '/old': first, '/c': second, '/uploads': { type: 'Folder', includeInFrontendExport: true } };
  expect(
    await imported(server, own({}, { 'files/old': '1', 'files/c': '22', 'files.json': list })),
  ).toContainEqual(line(/^warning .*each export: \/uploads$/));
  expect(await admin.read('/File?_sort=name')).toMatchObject([
    { ...second, size: 2 },
    { ...first, name: 'old' },
    { name: 'private' },
  ]);
});
