import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { auditReport } from '../src/cli/audit-report';
import { audit } from '../src/engine/explain/audit';
import { readContent } from '../src/engine/files/content';
import { openEngine } from '../src/server';
import { Client, outcome } from './support/client';
import { runSql, sqliteDriver } from './support/database';
import { ANONYMOUS, MISSING_ID, numbered, serverForAll, SIGNED_IN, TestServer } from './support/server';

const LIMIT = 2_000_000;
const server = serverForAll({ limits: { maxFileBytes: LIMIT, maxBodyBytes: 100_000 } });
const { admin, anonymous } = server;
let ann, bob;

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const contentPath = (id, type = 'File') => `/${type}/${id}/_content`;
const put = (caller, id, bytes, type = 'application/octet-stream') =>
  caller.with({ 'content-type': type }).put(contentPath(id), bytes);
const chunkCount = async () =>
  Number((await runSql(server.store.database, 'SELECT COUNT(*) AS n FROM sg_file_chunk'))[0].n);

async function download(caller, id, { method = 'GET', type = 'File' } = {}) {
  const url = `${caller.server.url}/structr/rest${contentPath(id, type)}`;
  const response = await fetch(url, { method, headers: caller.headers });
  const bytes = Buffer.from(await response.arrayBuffer());
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    bytes,
    text: String(bytes),
  };
}

async function upload(caller, files, fields = {}, query = '') {
  const body = new FormData();
  for (const [name, content] of Object.entries(files)) body.append('file', new Blob([content]), name);
  for (const [key, value] of Object.entries(fields)) body.append(key, value);
  const response = await fetch(`${server.url}/structr/upload${query}`, {
    method: 'POST',
    headers: caller.headers,
    body,
  });
  const json = await response.json();
  return { status: response.status, headers: response.headers, body: json, id: json.result?.[0] };
}

async function fileWith(caller, input, content) {
  const id = await caller.create('File', input);
  expect((await put(caller, id, content)).status).toBe(200);
  return id;
}

/** A PUT without a length, whose body the test writes. */
function openPut(caller, id) {
  const url = `${server.url}/structr/rest${contentPath(id)}`;
  return request(url, { method: 'PUT', headers: caller.headers, agent: false }).on('error', () => {});
}

const written = (stream, bytes) => new Promise((resolve) => stream.write(bytes, resolve));

beforeAll(async () => {
  [ann, bob] = [await server.user('ann'), await server.user('bob')];
  await server.grantAll(
    'AbstractFile',
    'File',
    'File/_Ui',
    'File/_content',
    'Folder',
    'Folder/_Ui',
    'Folder/_access',
    'File/_access',
  );
});
afterEach(() => admin.must('DELETE', '/AbstractFile'));

describe('the tree', () => {
  test('paths follow renames and moves, and can be searched and sorted on both APIs', async () => {
    const docs = await ann.create('Folder', { name: 'docs' });
    const old = await ann.create('Folder', { name: 'old', parent: docs });
    const id = await ann.create('File', { name: 'a.txt', parent: old });
    await ann.must('PUT', `/Folder/${docs}`, { name: 'papers' });
    expect(await ann.read('/File?path=/papers/old/a.txt')).toMatchObject([{ id, size: 0 }]);
    await ann.must('PUT', `/Folder/${old}`, { parent: null });
    expect(await ann.data('{ folders(orderBy: [{ path: DESC }]) { path children { path } } }')).toEqual({
      folders: [
        { path: '/papers', children: [] },
        { path: '/old', children: [{ path: '/old/a.txt' }] },
      ],
    });
    await ann.must('PUT', `/File/${id}`, await ann.read(`/File/${id}`));
    expect(outcome(await ann.put(`/File/${id}`, { size: 5 }))).toEqual([422, 'is_system_property']);
  });

  test('a path tells nothing of a folder that the caller cannot read', async () => {
    const secret = await ann.create('Folder', { name: 'merger' });
    const open = await ann.create('Folder', { name: 'open', parent: secret, visibleToPublicUsers: true });
    const id = await ann.create('File', { name: 'a', parent: open, visibleToPublicUsers: true });
    expect((await bob.read(`/File/${id}`)).path).toBeNull();
    const search = '{ files(where: { path: { contains: "merger" } }) { path } }';
    expect((await bob.data(search)).files).toEqual([]);
    await admin.share('Folder', secret, bob.id, ['read']);
    expect((await bob.data(search)).files).toEqual([{ path: '/merger/open/a' }]);
  });

  test('inherited rights open content and paths, but not a name that the relationship hides', async () => {
    await server.defineType('Team');
    const flow = { permissionPropagation: 'Out', readPropagation: 'Keep' };
    const relationship = await server.relate('Team.items', '1:*', 'AbstractFile.team', flow);
    const team = await admin.create('Team', { owner: bob.id });
    const parent = await admin.create('Folder', { name: 'plans', team, includeInFrontendExport: true });
    const id = await fileWith(admin, { name: 'q1', parent, team }, 'numbers');
    expect(await bob.read(`/File/${id}/ui`)).toMatchObject({ path: '/plans/q1', isExported: true });
    await admin.must('PUT', `/SchemaRelationshipNode/${relationship}`, { propertyMask: 'name' });
    expect((await bob.read(`/File/${id}`)).path).toBeNull();
    expect(await download(bob, id)).toMatchObject({
      text: 'numbers',
      headers: { 'content-disposition': `attachment; filename="${id}"` },
    });
  });

  test('names are fit for a file system', async () => {
    const id = await ann.create('File', { name: '...' });
    for (const name of ['.', '..', 'a/b', 'a\\b', 'a\nb', 'a\u007f', '']) {
      expect(outcome(await ann.post('/Folder', { name }))).toEqual([422, 'invalid_file_name']);
      expect(outcome(await ann.put(`/File/${id}`, { name }))).toEqual([422, 'invalid_file_name']);
    }
    expect(outcome(await ann.post('/File', { name: 'ü'.repeat(128) }))).toEqual([422, 'too_long']);
    expect(outcome(await ann.post('/File', {}))).toEqual([422, 'must_not_be_empty']);
    expect(await admin.names('/AbstractFile')).toEqual(['...']);
  });

  test('a name occurs once in a folder, however it gets there, and two may swap', async () => {
    const parent = await ann.create('Folder', { name: 'x' });
    const [a, b, top] = await ann.create('File', [
      { name: 'a', parent },
      { name: 'b', parent },
      { name: 'a' },
    ]);
    for (const response of [
      await ann.post('/Folder', { name: 'a', parent }),
      await ann.post('/File', { name: 'x' }),
      await ann.put(`/File/${b}`, { name: 'a' }),
      await ann.put(`/File/${top}`, { parent }),
      await ann.put(`/Folder/${parent}`, { children: [] }),
      await admin.post('/FolderCONTAINSAbstractFile', { sourceId: parent, targetId: top }),
    ])
      expect(outcome(response)).toEqual([422, 'already_taken']);
    await ann.must('PATCH', '/File', [
      { id: a, name: 'b' },
      { id: b, name: 'a' },
    ]);
    expect((await ann.read(`/File/${a}`)).path).toBe('/x/b');
    const racing = await Promise.all(numbered(5, () => ann.post('/File', { name: 'race', parent })));
    expect(racing.map(({ status }) => status).sort()).toEqual([201, 422, 422, 422, 422]);
  });

  test('folders form no cycle, and nest 64 deep at most', async () => {
    const idOf = (index) => String(index).padStart(32, 'a');
    const chain = await ann.create(
      'Folder',
      numbered(65, (index) => ({ id: idOf(index), name: 'f', parent: index ? idOf(index - 1) : null })),
    );
    const other = await ann.create('Folder', { name: 'other' });
    for (const parent of [chain[0], chain[5]])
      expect(outcome(await ann.put(`/Folder/${chain[0]}`, { parent }))).toEqual([422, 'folder_cycle']);
    expect(outcome(await ann.post('/File', { name: 'a', parent: chain[64] }))).toEqual([422, 'too_deep']);
    expect(outcome(await ann.put(`/Folder/${chain[0]}`, { parent: other }))).toEqual([422, 'too_deep']);
  });

  test('moving needs write on the folder and on what moves', async () => {
    const theirs = await ann.create('Folder', { name: 'ann', visibleToPublicUsers: true });
    const loose = await ann.create('File', { name: 'loose', visibleToPublicUsers: true });
    const own = await bob.create('Folder', { name: 'bob' });
    expect((await bob.post('/File', { name: 'a', parent: theirs })).status).toBe(403);
    expect((await bob.put(`/Folder/${own}`, { children: [loose] })).status).toBe(403);
    await admin.share('Folder', theirs, bob.id, ['read', 'write']);
    expect((await bob.post('/File', { name: 'a', parent: theirs })).status).toBe(201);
  });

  test("deleting a folder takes its content along, and leaves others' files under a free name", async () => {
    const parent = await ann.create('Folder', { name: 'shared' });
    const inner = await ann.create('Folder', { name: 'inner', parent });
    await admin.share('Folder', parent, bob.id, ['read', 'write']);
    await fileWith(ann, { name: 'mine', parent: inner }, 'gone');
    await ann.create('File', { name: 'notes.txt' });
    const kept = await fileWith(bob, { name: 'notes.txt', parent }, 'kept');
    await ann.must('DELETE', `/Folder/${parent}`);
    expect((await admin.names('/AbstractFile')).sort()).toEqual([`notes-${kept}.txt`, 'notes.txt']);
    expect([(await download(bob, kept)).text, await chunkCount()]).toEqual(['kept', 1]);
  });

  test('includeInFrontendExport is inherited, and for admins to set', async () => {
    const top = await admin.create('Folder', { name: 'site', includeInFrontendExport: true });
    const parent = await admin.create('Folder', { name: 'css', parent: top });
    await admin.create('File', [{ name: 'in', parent }, { name: 'out' }]);
    expect(await admin.names('/AbstractFile?isExported=true&_sort=name')).toEqual(['css', 'in', 'site']);
    expect(await admin.names('/File?isExported=false')).toEqual(['out']);
    const refused = await ann.post('/File', { name: 'a', includeInFrontendExport: true });
    expect(outcome(refused)).toEqual([403, 'admin_required']);
  });
});

describe('content', () => {
  test.each([0, 1, 256 * 1024, LIMIT])('%d bytes come back as they were sent', async (size) => {
    const bytes = randomBytes(size);
    const id = await fileWith(ann, { name: 'a.pdf' }, randomBytes(300_000));
    await put(ann, id, bytes);
    expect(await ann.read(`/File/${id}/ui`)).toMatchObject({
      size,
      checksum: sha256(bytes),
      contentType: 'application/pdf',
    });
    expect(sha256((await download(ann, id)).bytes)).toBe(sha256(bytes));
    expect(await download(ann, id, { method: 'HEAD' })).toMatchObject({
      text: '',
      headers: { 'content-length': String(size) },
    });
  });

  test('ranges are served across chunks', async () => {
    const bytes = randomBytes(600_000);
    const id = await fileWith(ann, { name: 'a' }, bytes);
    for (const [range, start, end] of [
      ['262140-524300', 262_140, 524_301],
      ['599990-', 599_990, 600_000],
      ['-5', 599_995, 600_000],
    ]) {
      const part = await download(ann.with({ range: `bytes=${range}` }), id);
      expect([part.status, part.headers['content-range'], sha256(part.bytes)]).toEqual([
        206,
        `bytes ${start}-${end - 1}/600000`,
        sha256(bytes.subarray(start, end)),
      ]);
    }
    expect((await download(ann.with({ range: 'bytes=600000-' }), id)).status).toBe(416);
    expect((await download(ann.with({ range: 'bytes=0-1', 'if-range': '"old"' }), id)).status).toBe(200);
  });

  test('it needs its own grant, and the rights on the file', async () => {
    const id = await fileWith(ann, { name: 'a' }, 'one');
    const statuses = async (caller) => [
      (await download(caller, id)).status,
      (await put(caller, id, 'two')).status,
    ];
    expect(await statuses(bob)).toEqual([404, 404]);
    await ann.must('PUT', `/File/${id}`, { visibleToPublicUsers: true });
    expect(await statuses(bob)).toEqual([200, 403]);
    expect((await anonymous.get(contentPath(id))).body.errors).toEqual([
      { token: 'grant_missing', signature: 'File/_content', verb: 'GET' },
    ]);
    const grant = await server.grant('File/_id/_content', ANONYMOUS.GET);
    expect(await statuses(anonymous)).toEqual([200, 401]);
    await admin.must('DELETE', `/ResourceAccess/${grant}`);
    expect((await download(ann, id, { type: 'Image' })).status).toBe(401);
    expect((await download(ann, id)).text).toBe('one');

    const folder = await admin.create('Folder', { name: 'f' });
    for (const path of [contentPath(folder), contentPath(folder, 'Folder'), contentPath(MISSING_ID)])
      expect((await admin.put(path, 'x')).status).toBe(404);
    expect((await admin.delete(contentPath(id))).status).toBe(405);
  });

  test('_explain knows both endpoints', async () => {
    const explain = (verb, path) =>
      admin.read(`/_explain?${new URLSearchParams({ user: ann.id, verb, path })}`);
    expect(await explain('PUT', contentPath(MISSING_ID))).toMatchObject({
      signature: 'File/_content',
      allowed: true,
    });
    expect(await explain('POST', '/structr/upload')).toMatchObject({ signature: 'File', allowed: true });
    expect(await explain('POST', '/structr/upload?type=Image')).toMatchObject({
      signature: 'Image',
      allowed: false,
    });
  });

  test.each([
    ['image/png', 'image/png', 'inline'],
    ['text/plain; charset=UTF-8', 'text/plain; charset=utf-8', 'inline'],
    ['image/svg+xml', 'image/svg+xml', 'attachment'],
    ['TEXT/HTML', 'application/octet-stream', 'attachment'],
    ['text/javascript', 'application/octet-stream', 'attachment'],
    ['image/png, text/html', 'application/octet-stream', 'attachment'],
    ['image/png\r\nSet-Cookie: a=b', 'application/octet-stream', 'attachment'],
  ])('%j is served as %s, %s', async (contentType, served, disposition) => {
    const id = await fileWith(ann, { name: 'a"; b=€.x', contentType }, '<script>alert(1)</script>');
    expect((await download(ann, id)).headers).toMatchObject({
      'content-type': served,
      'content-disposition': `${disposition}; filename="a\\"; b=_.x"; filename*=UTF-8''a%22%3B%20b%3D%E2%82%AC.x`,
      'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none'/),
      'x-content-type-options': 'nosniff',
    });
  });

  test('an upload past the limit is refused and changes nothing', async () => {
    const id = await fileWith(ann, { name: 'a' }, 'before');
    const tooMuch = Buffer.alloc(LIMIT + 1);
    for (const { status, body } of [await put(ann, id, tooMuch), await upload(ann, { b: tooMuch })])
      expect([status, body.errors[0].limit]).toEqual([413, 'maxFileBytes']);
    const [response] = await once(
      openPut(ann, id).setHeader('transfer-encoding', 'chunked').end(tooMuch),
      'response',
    );
    expect(response.resume().statusCode).toBe(413);
    expect([(await download(ann, id)).text, await ann.names('/File')]).toEqual(['before', ['a']]);
  });

  test('an unfinished upload holds up no writer, and a broken one leaves the old content', async () => {
    const id = await fileWith(ann, { name: 'a' }, 'before');
    const slow = openPut(ann, id);
    await written(slow, Buffer.alloc(700_000));
    await fileWith(bob, { name: 'meanwhile' }, 'x');
    slow.destroy();
    await ann.must('PUT', `/File/${id}`, { name: 'b' });
    expect([(await download(ann, id)).text, await chunkCount()]).toEqual(['before', 2]);
  });

  test('a right that is lost during an upload counts', async () => {
    const id = await fileWith(ann, { name: 'a' }, 'before');
    await admin.share('File', id, bob.id, ['read', 'write']);
    const slow = openPut(bob, id);
    const answered = once(slow, 'response');
    await written(slow, 'af');
    await download(bob, id);
    await admin.share('File', id, bob.id, ['read']);
    slow.end('ter');
    expect([(await answered)[0].resume().statusCode, (await download(ann, id)).text]).toEqual([
      403,
      'before',
    ]);
  });

  test('a read that a new version outruns fails, and does not mix the two', async () => {
    const id = await fileWith(ann, { name: 'a' }, Buffer.alloc(600_000, 'a'));
    const { engine } = await openEngine({
      database: server.store.database,
      sqliteDriver,
      logLevel: 'silent',
    });
    const chunks = readContent(engine.database, id)[Symbol.asyncIterator]();
    expect(String((await chunks.next()).value)).toMatch(/^a+$/);
    await put(ann, id, Buffer.alloc(600_000, 'b'));
    await expect(chunks.next().finally(() => engine.close())).rejects.toThrow('changed while it was read');
  });

  test('the audit lists who reaches content', async () => {
    const { engine } = await openEngine({
      database: server.store.database,
      sqliteDriver,
      logLevel: 'silent',
    });
    const report = await audit(engine.database, engine.snapshots.latest).finally(() => engine.close());
    expect(auditReport(report)).toContain('File/_content: GET, PUT, HEAD');
  });

  test('another instance on the database serves it', async () => {
    const id = await fileWith(ann, { name: 'a' }, 'everywhere');
    const other = await new TestServer({ database: server.store.database }).start();
    const { text } = await download(other.admin, id).finally(() => other.stop());
    expect(text).toBe('everywhere');
  });
});

describe('the upload form', () => {
  test('creates a file with its attributes, and finds a free name', async () => {
    const parent = await ann.create('Folder', { name: 'in' });
    const bytes = randomBytes(700_000);
    const { status, id, headers } = await upload(
      ann,
      { 'Bäume.png': bytes },
      { parentId: parent, hidden: 'true' },
    );
    expect([status, headers.get('location')]).toEqual([201, `${server.url}/structr/rest/File/${id}`]);
    expect(await ann.read(`/File/${id}/ui`)).toMatchObject({
      path: '/in/Bäume.png',
      contentType: 'image/png',
      checksum: sha256(bytes),
      hidden: true,
      owner: { id: ann.id },
    });
    const second = await upload(ann, { 'Bäume.png': 'x' }, { parent });
    expect((await ann.read(`/File/${second.id}`)).name).toMatch(/^Bäume-[0-9a-f]{32}\.png$/);
    expect(outcome(await upload(ann, { a: 'x' }, { parent, name: 'Bäume.png' }))).toEqual([
      422,
      'already_taken',
    ]);
  });

  test('needs the grant for creating its type', async () => {
    expect((await upload(anonymous, { a: 'x' })).body.errors[0]).toMatchObject({
      signature: 'File',
      verb: 'POST',
    });
    for (const [fields, query] of [
      [{ type: 'Image' }, ''],
      [{}, '?type=Image'],
      [{ type: 'Image' }, '?type=File'],
    ])
      expect((await upload(ann, { a: 'x' }, fields, query)).body.errors[0].signature).toBe('Image');
    expect((await upload(ann, { a: 'x' }, { type: 'Folder' })).status).toBe(401);
    expect(outcome(await upload(admin, { a: 'x' }, { type: 'User' }))).toEqual([400, 'unknown_type']);
    expect(await admin.read('/AbstractFile')).toEqual([]);
  });

  test('a faulty form stores nothing', async () => {
    const raw = (type, body) => ann.with({ 'content-type': type }).send('POST', '/structr/upload', body);
    const cutOff = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nhalf';
    const responses = [
      await upload(ann, {}, { name: 'a' }),
      await upload(ann, { a: '1', b: '2' }),
      await upload(ann, { a: '1' }, { name: 'x'.repeat(70_000) }),
      await raw('multipart/form-data; boundary=b', cutOff),
      await raw('multipart/form-data; boundary=b', ''),
      await raw('multipart/form-data', cutOff),
      await raw('application/json', '{}'),
      await upload(ann, { a: '1' }, { colour: 'red' }),
      await upload(ann, { '..': '1' }),
    ];
    expect(responses.map(({ status }) => status)).toEqual([400, 400, 400, 400, 400, 400, 415, 422, 422]);
    expect([await admin.read('/AbstractFile'), await chunkCount()]).toEqual([[], 0]);
  });

  test("under a cookie, only the server's own pages can upload", async () => {
    await server.grant('_login', ANONYMOUS.POST);
    const { headers } = await anonymous.post('/login', { name: 'ann', password: 'ann secret' });
    const browser = new Client(server, { cookie: headers.get('set-cookie').split(';')[0] });
    const id = await ann.create('File', { name: 'a' });
    for (const foreign of [{ origin: 'https://other.example' }, { 'sec-fetch-site': 'same-site' }]) {
      expect(outcome(await upload(browser.with(foreign), { b: 'x' }))).toEqual([403, 'cross_site_request']);
      expect(outcome(await put(browser.with(foreign), id, 'x'))).toEqual([403, 'cross_site_request']);
    }
    expect(outcome(await upload(browser, { b: 'x' }))).toEqual([403, 'cross_site_request']);
    expect((await upload(browser.with({ origin: server.url }), { b: 'x' })).status).toBe(201);
    expect((await put(browser, id, 'x')).status).toBe(200);
  });
});

describe('in the schema and in scripts', () => {
  const run = async (caller, source) => {
    const id = await admin.create('SchemaMethod', { name: 'attempt', source });
    await server.grant('Attempt', SIGNED_IN.POST);
    return caller.post('/attempt', {}).finally(() => admin.must('DELETE', `/SchemaMethod/${id}`));
  };

  test("a subtype's hooks see the content, and can refuse it", async () => {
    const check = "{ $.assert($.this.size < 5, 422, 'too big'); $.this.preview = $.getContent($.this); }";
    const type = await server.defineType(
      'Memo',
      { preview: 'String' },
      { extendsClass: { name: 'File' }, methods: { onCreate: check, onSave: check } },
    );
    const { id } = await upload(admin, { a: 'one' }, { type: 'Memo' });
    expect((await admin.read(`/Memo/${id}/all`)).preview).toBe('one');
    await put(admin, id, 'two');
    expect((await put(admin, id, 'far too long')).status).toBe(422);
    expect([(await admin.read(`/Memo/${id}/all`)).preview, (await download(admin, id)).text]).toEqual([
      'two',
      'two',
    ]);

    expect(outcome(await admin.put(`/SchemaNode/${type}`, { extendsClass: { name: 'Folder' } }))).toEqual([
      422,
      'has_objects',
    ]);
    await admin.must('DELETE', `/SchemaNode/${type}?_allowDataLoss=true`);
    expect(await chunkCount()).toBe(0);
  });

  test('removing a type of folder leaves no name twice at the top level', async () => {
    const type = await server.defineType('Album', {}, { extendsClass: { name: 'Folder' } });
    const parent = await admin.create('Album', { name: 'trip' });
    const [inside] = await admin.create('File', [
      { name: 'a', parent },
      { name: 'b', parent },
      { name: 'a' },
    ]);
    await admin.must('DELETE', `/SchemaNode/${type}?_allowDataLoss=true`);
    expect(await admin.names('/AbstractFile?_sort=name')).toEqual(['a', `a-${inside}`, 'b']);
  });

  test('the built-in types take attributes', async () => {
    for (const name of ['Image', 'Localization', 'MailTemplate']) {
      await admin.create('SchemaProperty', { schemaNode: { name }, name: 'remark', propertyType: 'String' });
      const id = await admin.create(name, {
        name: 'a',
        remark: 'hi',
        ...(name !== 'Image' && { locale: 'en' }),
      });
      expect((await admin.read(`/${id}/all`)).remark).toBe('hi');
    }
  });

  test("get_content and set_content work under the caller's rights", async () => {
    const id = await fileWith(ann, { name: 'a', visibleToPublicUsers: true }, 'Grüße');
    const file = `first(find('File', 'name', 'a'))`;
    expect((await run(bob, `get_content(${file})`)).result).toBe('Grüße');
    expect((await run(bob, `set_content(${file}, 'x')`)).status).toBe(403);
    expect((await run(ann, `set_content(${file}, 'not base64!', 'base64')`)).status).toBe(422);
    expect((await run(ann, `(set_content(${file}, 'x'), assert(false, 409, 'undo'))`)).status).toBe(409);
    expect((await download(ann, id)).text).toBe('Grüße');
    await run(ann, `set_content(${file}, 'AP8=', 'base64')`);
    expect([...(await download(ann, id)).bytes]).toEqual([0, 255]);
    await ann.must('PUT', `/File/${id}`, { visibleToPublicUsers: false });
    expect((await run(bob, "get_content(first(find_privileged('File')))")).status).toBe(404);
  });

  test('include_js runs only what an admin has marked, and only admins change that', async () => {
    const id = await fileWith(ann, { name: 'lib.js' }, 'function twice(n) { return 2 * n; }');
    const script = (name) => `{ $.includeJs('${name}'); return twice(21); }`;
    expect((await run(bob, script('lib.js'))).status).toBe(422);
    expect((await ann.put(`/File/${id}`, { useAsJavascriptLibrary: true })).status).toBe(403);
    await admin.must('PUT', `/File/${id}`, { useAsJavascriptLibrary: true });
    for (const name of ['lib.js', '/lib.js']) expect((await run(bob, script(name))).result).toBe(42);
    expect((await run(bob, "include_js('lib.js')")).status).toBe(422);
    expect(outcome(await put(ann, id, 'other'))).toEqual([403, 'admin_required']);
  });
});

test('a file leaves a folder only with write on that folder, from whichever end', async () => {
  await server.grantAll('Folder', 'File');
  for (const isReadable of [true, false]) {
    const parent = await admin.create('Folder', {
      name: `kept ${isReadable}`,
      visibleToPublicUsers: isReadable,
    });
    const file = await admin.create('File', { name: 'mine', parent, owner: ann.id });
    const own = await ann.create('Folder', { name: `own ${isReadable}` });
    for (const response of [
      await ann.put(`/Folder/${own}`, { children: [file] }),
      await ann.put(`/File/${file}`, { parent: own }),
    ]) {
      expect(outcome(response)).toEqual([403, 'permission_missing']);
      expect(isReadable || !response.text.includes(parent)).toBe(true);
    }
  }
});
