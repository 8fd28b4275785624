import Fastify from 'fastify';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fromBufferPromise } from 'yauzl';
import { ZipFile } from 'yazl';
import { version } from '../package.json';
import { registerAdminPages } from '../src/http/admin-pages';
import { outcome } from './support/client';
import { onPostgres } from './support/database';
import {
  ADMIN_PASSWORD,
  ANONYMOUS,
  MISSING_ID,
  numbered,
  serverForAll,
  SIGNED_IN,
  TestServer,
} from './support/server';

const server = serverForAll({ logLevel: 'trace', limits: { maxFileBytes: 200_000 } });
const { admin, anonymous } = server;
let ann, projectType, launch;

async function withCookie(headers) {
  const signedIn = await anonymous.post('/login', { name: 'admin', password: ADMIN_PASSWORD });
  return anonymous.with({ cookie: signedIn.headers.get('set-cookie').split(';')[0], ...headers });
}

beforeAll(async () => {
  projectType = await server.defineType(
    'Project',
    { due: 'Date', size: 'Long' },
    { methods: { peek: { source: '1', httpVerb: 'GET', isStatic: true } } },
  );
  await server.defineType(
    'Task',
    { cost: 'Integer', note: 'String', reader: { propertyType: 'Function', readFunction: 'me.name' } },
    { views: { public: 'cost, reader' } },
  );
  await server.relate('Project.tasks', '1:*', 'Task.project', {
    permissionPropagation: 'Out',
    readPropagation: 'Keep',
    propertyMask: 'cost',
  });
  ann = await server.user('ann');
  launch = await admin.create('Project', { name: 'Launch' });
  await admin.create('Task', [
    { name: 'Design', cost: 9, project: launch },
    { name: 'Secret', cost: 1 },
  ]);
  await admin.share('Project', launch, ann.id, ['read']);
});
beforeEach(async () => {
  await server.clearGrants();
  await admin.must('DELETE', '/_admin/denials');
});

test('no grant opens the admin endpoints', async () => {
  const paths = [
    'info',
    'counts',
    'audit',
    'denials',
    'diagram',
    'archive',
    'as/anonymous/Task',
    'csv/Task',
    'csv/Task/preview',
    'nothing',
  ];
  for (const signature of ['_admin', 'maintenance', 'Task', ...paths.map((path) => `_admin/${path}`)])
    await server.grant(signature, 16383);
  for (const caller of [anonymous, ann])
    for (const path of paths)
      for (const verb of ['GET', 'POST', 'PATCH', 'DELETE'])
        expect((await caller.rest(verb, `/_admin/${path}`)).body.errors).toEqual([
          { token: 'grant_missing', signature: '_admin', verb },
        ]);
  expect((await admin.get('/_admin/nothing')).status).toBe(404);
  expect((await admin.post('/_admin/info')).status).toBe(405);
});

test('info, counts and the audit describe the server', async () => {
  const info = await admin.read('/_admin/info');
  expect(info).toMatchObject({
    version,
    user: { name: 'admin' },
    database: { kind: onPostgres ? 'PostgreSQL' : 'SQLite', version: expect.stringMatching(/^\d+\.\d+/) },
  });
  expect(info.database.bytes).toBeGreaterThan(10_000);
  expect(await admin.read('/_admin/counts')).toMatchObject({
    objects: { Project: 1, Task: 2, User: 2, Principal: 0 },
    links: { ProjectTASKSTask: 1 },
  });
  const id = await server.grant('Tsak', 1);
  expect((await admin.read('/_admin/audit')).findings).toMatchObject([{ id, kind: 'no_endpoint' }]);
});

describe('recent denials', () => {
  test('are merged, and say what the gate would answer now', async () => {
    await server.grant('Task', SIGNED_IN.GET);
    await anonymous.get('/Project');
    await admin.read('/_admin/denials');
    await anonymous.graphql('{ projects { id } }');
    await ann.get('/Task?note=x');
    await ann.get('/SchemaNode');
    await ann.post('/Nothing%00');
    const bySignature = async () =>
      Object.fromEntries((await admin.read('/_admin/denials')).map((denial) => [denial.signature, denial]));
    expect(await bySignature()).toMatchObject({
      Project: { verb: 'GET', user: null, count: 2, reason: 'no_such_grant', state: 'denied' },
      'Task/_Custom': { user: { id: ann.id, name: 'ann' }, attribute: 'Task.note', state: 'denied' },
      SchemaNode: { state: 'admin_only' },
      'Nothing\uFFFD': { verb: 'POST', state: 'no_endpoint' },
    });
    await server.grant('Project', ANONYMOUS.GET);
    expect((await bySignature()).Project.state).toBe('allowed');
  });

  test('a flood costs no write each, and only the newest are kept', async () => {
    const statements = await server.statementsOf(async () => {
      for (let round = 0; round < 6; round++) {
        await Promise.all(numbered(100, (index) => anonymous.get(`/Unknown${round}x${index}`)));
        await admin.read('/_admin/denials');
      }
      await anonymous.get(`/${'語'.repeat(400)}/${'b'.repeat(400)}`);
    });
    const inserts = statements.filter((text) => text.includes('INSERT INTO sg_denial')).length;
    expect(inserts).toBeGreaterThanOrEqual(6);
    expect(inserts).toBeLessThan(30);
    const denials = await admin.read('/_admin/denials');
    expect(denials).toHaveLength(500);
    expect(denials.map(({ signature }) => signature)).toContain('語'.repeat(320));
    expect(denials.filter(({ signature }) => signature.startsWith('Unknown0x'))).toEqual([]);
  });

  test('reach other instances, also from one that stops', async () => {
    const other = await new TestServer({ database: server.store.database }).start();
    await other.anonymous.get('/Task');
    await other.stop();
    expect(await admin.read('/_admin/denials')).toMatchObject([{ signature: 'Task', count: 1 }]);
  });
});

test('diagram positions are merged, checked, and dropped with their type', async () => {
  const spare = await server.defineType('Spare');
  await admin.must('PATCH', '/_admin/diagram', { [projectType]: { x: 1.4, y: -2 } });
  await admin.must('PATCH', '/_admin/diagram', { [spare]: { x: 3, y: 4 } });
  for (const body of [
    { [MISSING_ID]: { x: 1, y: 1 } },
    { [spare]: { x: '1', y: 1 } },
    { [spare]: { x: 1e12, y: 1 } },
    { [spare]: null },
  ])
    expect((await admin.patch('/_admin/diagram', body)).status).toBe(422);
  expect(await admin.read('/_admin/diagram')).toEqual({
    [projectType]: { x: 1, y: -2 },
    [spare]: { x: 3, y: 4 },
  });
  await admin.must('DELETE', `/SchemaNode/${spare}`);
  expect(Object.keys(await admin.read('/_admin/diagram'))).toEqual([projectType]);
  await admin.must('DELETE', '/_admin/diagram');
  expect(await admin.read('/_admin/diagram')).toEqual({});
});

describe('reading as another user', () => {
  const timeless = (body) =>
    Object.fromEntries(Object.entries(body).filter(([key]) => !key.endsWith('_time')));

  test('gives what they get themselves', async () => {
    await server.grantAll('Task', 'User');
    for (const [user, caller] of [
      [ann.id, ann],
      ['anonymous', anonymous],
    ])
      for (const path of [
        '/Task',
        '/Task/all',
        '/Task?note=x',
        '/Task?cost=9',
        '/Project',
        '/me',
        `/Task/${MISSING_ID}`,
        '/Nothing',
        '/ResourceAccess',
      ]) {
        const own = await caller.get(path);
        const { status, body } = await admin.read(`/_admin/as/${user}${path}`);
        expect([path, status, timeless(body)]).toEqual([path, own.status, timeless(own.body)]);
      }
    expect((await admin.read(`/_admin/as/${ann.id}/Task`)).body.result).toEqual([
      { id: expect.any(String), type: 'Task', name: 'Design', reader: 'ann' },
    ]);
  });

  test('only reads objects, and puts no denial down to them', async () => {
    await server.grantAll('Project/Peek');
    expect((await admin.post(`/_admin/as/${ann.id}/Task`, {})).status).toBe(405);
    for (const path of ['Project/peek', 'logout', 'token'])
      expect((await admin.get(`/_admin/as/${ann.id}/${path}`)).status).toBe(400);
    expect((await admin.get(`/_admin/as/${MISSING_ID}/Task`)).status).toBe(404);
    expect((await admin.read(`/_admin/as/${ann.id}/Task`)).status).toBe(401);
    expect(await admin.read('/_admin/denials')).toEqual([]);
  });

  test('refuses a blocked user', async () => {
    await server.grantAll('Task');
    const { id } = await server.user('blocked', { blocked: true });
    expect(await admin.read(`/_admin/as/${id}/Task`)).toMatchObject({
      status: 401,
      body: { errors: [{ token: 'wrong_credentials' }] },
    });
  });
});

describe('CSV', () => {
  const csv = admin.with({ 'content-type': 'text/csv' });
  const file = 'Name;Due;Bytes\nA;03/04/2024;9007199254740993\n';

  test('a preview names what stands in the way, and stores nothing', async () => {
    expect(await csv.must('POST', '/_admin/csv/Project/preview', file)).toMatchObject({
      columns: [{ attribute: 'name' }, { attribute: 'due' }, { name: 'Bytes', attribute: null }],
      rows: [{ number: 2, cells: ['A', '03/04/2024', '9007199254740993'] }],
      error: { errors: [{ token: 'unknown_property', column: 'Bytes' }] },
    });
    expect(
      await csv.must('POST', '/_admin/csv/Project/preview?_map=Bytes=size&_dateOrder=dmy', file),
    ).toMatchObject({
      rows: [{ values: { name: 'A', due: '2024-04-03T00:00:00.000Z', size: '9007199254740993' } }],
      rowCount: 1,
      error: null,
    });
    const long = await csv.must('POST', '/_admin/csv/Task/preview', `cost\n${'1\n'.repeat(99)}x\n`);
    expect([long.rows.length, long.rowCount, long.error.errors[0].row]).toEqual([20, 100, 101]);
    expect(await admin.names('/Project')).toEqual(['Launch']);
  });

  test('the cookie imports from our own pages only', async () => {
    const send = async (origin) =>
      (await withCookie({ 'content-type': 'text/csv', origin })).post(
        '/_admin/csv/Localization',
        'name,locale\nhi,en\n',
      );
    expect(outcome(await send('https://other.example'))).toEqual([403, 'cross_site_request']);
    expect((await send(server.url)).status).toBe(201);
    expect(await admin.names('/Localization')).toEqual(['hi']);
  });
});

describe('archives', () => {
  const SCHEMA = JSON.stringify({ definitions: { Added: { type: 'object' } } });
  const send = (archive, query = '', caller = admin) =>
    caller.with({ 'content-type': 'application/zip' }).post(`/_admin/archive${query}`, archive);

  function zipOf(files, options = {}) {
    const archive = new ZipFile();
    for (const [name, text] of files) archive.addBuffer(Buffer.from(text), name, options);
    archive.end();
    return buffer(archive.outputStream);
  }
  const patched = (archive, from, to) =>
    Buffer.from(archive.toString('latin1').replaceAll(from, to), 'latin1');

  async function download(query) {
    const response = await fetch(`${server.url}/structr/rest/_admin/archive${query}`, {
      headers: admin.headers,
    });
    expect(response.headers.get('content-type')).toBe('application/zip');
    return Buffer.from(await response.arrayBuffer());
  }

  test('an export goes into another server, after a dry run that changes nothing', async () => {
    const names = [];
    for await (const { fileName } of (await fromBufferPromise(await download(''))).eachEntry())
      names.push(fileName);
    expect(names).toContain('schema/schema.json');
    expect(names.filter((name) => name.startsWith('data'))).toEqual([]);

    const archive = await download('?data=true');
    const other = await new TestServer().start();
    try {
      const { result } = await send(archive, '?dryRun=true', other.admin);
      expect(result).toMatchObject({
        dryRun: true,
        entries: expect.arrayContaining([expect.objectContaining({ outcome: 'imported' })]),
      });
      expect((await other.admin.get('/Task')).status).toBe(404);
      expect((await send(archive, '?allowDataLoss=true', other.admin)).status).toBe(200);
      expect(await other.admin.names('/Task?project.name=Launch')).toEqual(['Design']);
    } finally {
      await other.stop();
    }
  });

  test.each(['', 'app/', 'schema/'])(
    'the application may lie in %j, and a loss needs consent',
    async (top) => {
      const archive = await zipOf([
        [`${top}schema/schema.json`, SCHEMA],
        ['__MACOSX/x', ''],
      ]);
      expect(outcome(await send(archive))).toEqual([409, 'data_loss']);
      expect(outcome(await send(archive, '?dryrun=true'))).toEqual([400, 'invalid_parameter']);
      expect((await send(archive, '?dryRun=true&extendExistingApp=true')).text).toContain('Added');
    },
  );

  test('what is not a plain, whole and bounded archive is refused', async () => {
    const cases = [
      [Buffer.from('no zip'), /not a zip file/],
      [patched(await zipOf([['xx/file', '']]), 'xx/', '../'), /leads out/],
      [patched(await zipOf([['xxxfile', '']]), 'xxx', '..\\'), /leads out/],
      [patched(await zipOf([['xfile', '']]), 'xfile', '/file'), /leads out/],
      [await zipOf([['link', 'target']], { mode: 0o120777 }), /symbolic links/],
      [
        await zipOf([
          ['a', '1'],
          ['a', '2'],
        ]),
        /cannot be unpacked/,
      ],
      [patched(await zipOf([['a', 'content']], { compress: false }), 'content', 'CONTENT'), /damaged/],
      [await zipOf(numbered(3, (index) => [`f${index}`, '0'.repeat(90_000)])), /maxFileBytes/],
      [await zipOf([['notes.txt', '']]), /^The archive: there is nothing to import/],
    ];
    for (const [archive, message] of cases) {
      const { body, text } = await send(archive);
      expect(body.message).toMatch(message);
      expect(text).not.toContain('schemagate-archive');
    }
  });

  test('another site cannot import under the cookie', async () => {
    const caller = await withCookie({ origin: 'https://other.example' });
    expect(outcome(await send(await zipOf([['schema/schema.json', SCHEMA]]), '', caller))).toEqual([
      403,
      'cross_site_request',
    ]);
  });
});

describe('the pages', () => {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-pages-'));
  const app = Fastify();
  let url;
  beforeAll(async () => {
    await app.register(async (scope) => registerAdminPages(scope, folder), { prefix: '/api' });
    url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/api/admin`;
  });
  afterAll(() => app.close().then(() => rmSync(folder, { recursive: true })));

  test('say when they are not built, and are then served under a strict policy', async () => {
    const missing = await fetch(url);
    expect([missing.status, missing.url, await missing.text()]).toEqual([
      503,
      `${url}/`,
      expect.stringContaining('npm run build'),
    ]);

    mkdirSync(join(folder, 'assets'));
    writeFileSync(join(folder, 'index.html'), '<html><head></head></html>');
    writeFileSync(join(folder, 'assets/app-1a.js'), 'run()');
    const page = await fetch(`${url}/data/Task?page=2`);
    const policy = page.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(policy).not.toMatch(/unsafe|\*|https?:/);
    expect(await page.text()).toContain(
      `<base href="/api/admin/"><meta name="style-nonce" nonce="${/nonce-([^']+)/.exec(policy)[1]}">`,
    );

    const asset = await fetch(`${url}/assets/app-1a.js`);
    expect(Object.fromEntries(asset.headers)).toMatchObject({
      'content-type': expect.stringContaining('javascript'),
      'content-encoding': 'gzip',
      'cache-control': expect.stringContaining('immutable'),
    });
    expect(await asset.text()).toBe('run()');
    for (const name of ['gone.js', '..%2Findex.html', '', 'a'.repeat(300)])
      expect((await fetch(`${url}/assets/${name}`)).status).toBe(404);
  });
});
