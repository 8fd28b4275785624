import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serverAccount, withPostgres } from '../../scripts/with-postgres';
import { Client, outcome } from '../support/client';
import { onPostgres, runSql } from '../support/database';
import { canMountDisks, stageForEach, until, upload } from '../support/faults';
import { numbered } from '../support/server';

const stage = stageForEach();
const FULL = [507, 'disk_full'];
const MIB = 2 ** 20;

// Random, so that PostgreSQL cannot compress it.
const textOf = (length) => randomBytes(length / 2).toString('hex');

/** Its tables lie on the disk. PostgreSQL's write-ahead log does not. */
async function databaseOn({ folder }) {
  if (!onPostgres) return join(folder, 'test.db');
  const [name, location] = [`test_${textOf(16)}`, join(folder, 'tables')];
  const { uid, gid } = serverAccount();
  mkdirSync(location);
  if (uid) chownSync(location, uid, gid);
  const postgres = process.env.TEST_POSTGRES_URL;
  await runSql(postgres, `CREATE TABLESPACE ${name} LOCATION '${location}'`);
  stage.atEnd(() => runSql(postgres, `DROP TABLESPACE ${name}`));
  await runSql(postgres, `CREATE DATABASE ${name} TABLESPACE ${name}`);
  stage.atEnd(() => runSql(postgres, `DROP DATABASE ${name} WITH (FORCE)`));
  return postgres.replace(/\/postgres$/, `/${name}`);
}

/** Writes pairs of notes until one is refused. */
async function writeUntilRefused(admin, length) {
  const stored = [];
  for (;;) {
    const notes = numbered(2, () => ({ body: textOf(length) }));
    const answer = await admin.post('/Note', notes);
    if (answer.status !== 201) return { stored, answer };
    stored.push(...notes.map((note, index) => ({ id: answer.result[index], ...note })));
  }
}

async function expectNotes(admin, stored) {
  const { notes } = await admin.data('{ notes { id body } }');
  const texts = (list) => list.map(({ id, body }) => id + body).sort();
  expect(notes.map(({ id }) => id).sort()).toEqual(stored.map(({ id }) => id).sort());
  expect(texts(notes).join() === texts(stored).join()).toBe(true);
}

async function download({ server, headers }, id) {
  return (await fetch(`${server.url}/structr/rest/File/${id}/_content`, { headers })).text();
}

(canMountDisks() ? describe : describe.skip)('a full disk', () => {
  test('under the database refuses writes, damages nothing, and lets reads go on', async () => {
    const disk = stage.disk(48);
    const database = await databaseOn(disk);
    const server = await stage.serve(database);
    const { admin } = server;
    await server.defineType('Note', { body: 'String' });
    const [file] = (await upload(admin, 'kept.txt', 'kept')).body.result;
    disk.fill(MIB);

    const { stored, answer } = await writeUntilRefused(admin, 50_000);
    expect([stored.length > 0, ...outcome(answer)]).toEqual([true, ...FULL]);
    const large = textOf(8 * MIB);
    expect(outcome(await upload(admin, 'refused.txt', large))).toEqual(FULL);
    expect(outcome(await admin.put(`/File/${file}/_content`, large))).toEqual(FULL);
    const mutation = 'mutation ($body: String) { createNote(input: { body: $body }) { id } }';
    const { status, error } = await admin.graphql(mutation, { body: large });
    expect([status, error.token]).toEqual(FULL);
    const attribute = `/SchemaProperty/${await server.attributeId('Note', 'body')}`;
    expect(outcome(await admin.put(attribute, { propertyType: 'StringArray' }))).toEqual(FULL);
    await expectNotes(admin, stored);

    disk.free();
    stored.push({ id: await admin.create('Note', { body: large }), body: large });
    await server.kill('SIGKILL');
    const again = (await stage.serve(database)).admin;
    await expectNotes(again, stored);
    expect([await again.names('/File'), await download(again, file)]).toEqual([['kept.txt'], 'kept']);
    if (!onPostgres)
      expect(await runSql(database, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  });

  test('under the temporary folder refuses an upload', async () => {
    const { admin } = await stage.serve(await stage.database(), { TMPDIR: stage.disk(1).folder });
    expect(outcome(await upload(admin, 'large.txt', textOf(4 * MIB)))).toEqual(FULL);
    expect((await upload(admin, 'small.txt', textOf(MIB / 2))).status).toBe(201);
    expect(await admin.names('/File')).toEqual(['small.txt']);
  });

  test('under the log loses lines, and nothing else', async () => {
    const disk = stage.disk(1);
    const log = join(disk.folder, 'log');
    const args = ['serve', '--port', '0', '--access-log', '--database', await stage.database()];
    const descriptor = openSync(log, 'a');
    const child = spawn(process.execPath, [join(__dirname, '../../dist/src/cli/main.js'), ...args], {
      env: { ...process.env, SCHEMAGATE_ADMIN_PASSWORD: 'not printed' },
      stdio: ['ignore', 'pipe', descriptor],
    });
    closeSync(descriptor);
    const closed = once(child, 'close');
    stage.atEnd(() => (child.kill('SIGKILL'), closed));
    const [, url] = /GraphQL +(\S+)\/graphql/.exec(await once(child.stdout, 'data'));
    const health = async (id) =>
      (await new Client({ url }, { 'x-request-id': id }).send('GET', '/health')).status;

    disk.fill();
    for (let count = 0; count < 50; count++) expect(await health('while-full')).toBe(200);
    disk.free();
    await until(async () => (await health('after')) === 200 && readFileSync(log, 'utf8').includes('"after"'));
    child.kill('SIGTERM');
    expect(await closed).toEqual([0, null]);
  });

  (onPostgres ? test : test.skip)(
    "under PostgreSQL's write-ahead log stops it, and loses nothing",
    async () => {
      const disk = stage.disk(64);
      await withPostgres({ isDurable: true, walIn: join(disk.folder, 'wal') }, async (postgres) => {
        const server = await stage.serve(postgres.url);
        await server.defineType('Note', { body: 'String' });
        disk.fill();
        const { stored, answer } = await writeUntilRefused(server.admin, MIB / 4);
        expect([FULL, [503, 'outcome_unknown']]).toContainEqual(outcome(answer));
        postgres.stop('immediate');
        disk.free();
        postgres.start();
        // The write whose outcome is unknown may be there too.
        const { notes } = await server.admin.data('{ notes { id body } }');
        const others = notes.filter(({ id }) => !stored.some((note) => note.id === id));
        expect(answer.status === 503 ? [0, 2] : [0]).toContain(others.length);
        await expectNotes(server.admin, [...stored, ...others]);
        await server.admin.create('Note');
      });
    },
  );
});
