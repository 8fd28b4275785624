import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { FORMAT_VERSION } from '../src/store/open-database';
import { FILE_CONTENT, OPTIONS, send, signedIn } from './fixtures/application';
import { Client } from './support/client';
import { createDatabase, onPostgres, runSql } from './support/database';
import { exported, imported, scratchFolders } from './support/folders';
import { documentOf, verdictsOn } from './support/openapi';
import { TestServer } from './support/server';

// Each folder in test/fixtures was written by the release that brought its format. None is ever changed or removed.

const FIXTURES = join(__dirname, 'fixtures');
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));
const newFolder = scratchFolders();

test('every earlier format has a fixture', () => {
  for (let format = 1; format < FORMAT_VERSION; format++) expect(formats).toContain(`format-${format}`);
});

describe.each(formats)('a database of %s', (format) => {
  const read = (name) => readFileSync(join(FIXTURES, format, name));
  const { made, answers } = JSON.parse(read(onPostgres ? 'postgres.json' : 'sqlite.json'));
  const server = new TestServer(OPTIONS);
  const { admin, anonymous } = server;
  const ann = new Client(server, signedIn('ann'));

  beforeAll(async () => {
    server.store = await createDatabase();
    const { database } = server.store;
    if (onPostgres) await runSql(database, gunzipSync(read('postgres.sql.gz')).toString());
    else writeFileSync(database, gunzipSync(read('sqlite.db.gz')));
    expect(await runSql(database, 'SELECT format FROM sg_state')).toEqual([{ format: made.format }]);
    // The second start finds it upgraded.
    await server.start();
    await server.restart();
  });
  afterAll(() => server.stop());

  test('gives the answers that it gave then, perhaps with more keys', async () => {
    expect(answers.length).toBeGreaterThan(100);
    for (const { question, answer } of answers)
      expect({ question, answer: await send(server.url, question) }).toMatchObject({ question, answer });
    expect(await runSql(server.store.database, 'SELECT format FROM sg_state')).toEqual([
      { format: FORMAT_VERSION },
    ]);
  });

  test('has its file, and takes its refresh token', async () => {
    const download = await fetch(`${server.url}/structr/rest/File/${made.file}/_content`, {
      headers: ann.headers,
    });
    expect((await download.text()) === FILE_CONTENT).toBe(true);
    const { access_token } = await anonymous.must('POST', '/token', {
      refresh_token: made.tokens.refresh_token,
    });
    expect((await anonymous.with({ authorization: `Bearer ${access_token}` }).read('/me')).name).toBe('bob');
  });

  test('has a valid OpenAPI document', async () => {
    expect(await verdictsOn(await documentOf(admin))).toEqual([{ valid: true }]);
  });

  test('can be exported, and imported into a new database', async () => {
    const folder = newFolder();
    await exported(server, folder, { data: true });
    const copy = await new TestServer(OPTIONS).start();
    try {
      await imported(copy, folder);
      expect(await copy.admin.read('/Project/custom')).toEqual(await admin.read('/Project/custom'));
      expect(await copy.admin.names('/ApiKey')).toEqual(['my ApiKey']);
    } finally {
      await copy.stop();
    }
  });

  test('takes writes and schema changes', async () => {
    await admin.must('PUT', `/SchemaProperty/${await server.attributeId('Project', 'size')}`, {
      name: 'volume',
      propertyType: 'Double',
    });
    await server.defineType('Epic', { theme: 'String' }, { extendsClass: 'Task' });
    await admin.create('Epic', { name: 'Saga', theme: 'sea', project: made.project });
    await ann.must('PUT', `/Project/${made.project}`, { iban: 'new', tasks: { add: [{ name: 'Ship' }] } });
    expect(await ann.read(`/Project/${made.project}/all`)).toMatchObject({
      volume: 1,
      iban: 'new',
      taskCount: 4,
    });

    await admin.must('DELETE', `/Project/${made.project}`);
    expect([await admin.names('/Task'), await admin.names('/Label')]).toEqual([[], ['urgent']]);
  });
});
