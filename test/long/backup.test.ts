import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createDatabase, onPostgres } from '../support/database';
import { scratchFolders } from '../support/folders';
import { runCommand } from '../support/process';
import { serverForAll, TestServer } from '../support/server';

const server = serverForAll();
const { admin } = server;
const newFolder = scratchFolders();
const backUp = (file, args = [], env = {}) =>
  runCommand(['backup', file, '--database', server.store.database, ...args], env);

/** As the manual says. */
function restore(file, database) {
  if (!onPostgres) return copyFileSync(file, database);
  execFileSync('pg_restore', [
    '--single-transaction',
    '--no-owner',
    '--no-privileges',
    '--dbname',
    database,
    file,
  ]);
}

test('a backup taken among writes restores to one moment, and serves on', async () => {
  for (const name of ['Debit', 'Credit'])
    await server.defineType(name, { number: { propertyType: 'Integer', unique: true } });
  await admin.create('SchemaMethod', {
    name: 'book',
    source: `{ for (const type of ['Debit', 'Credit']) $.create(type, { number: $.methodParameters.number }); }`,
  });
  await server.grant('Debit');
  const ann = await server.user('ann');
  const { key } = await admin.must('POST', '/_apiKeys', { name: 'key', userId: ann.id });
  const file = await admin.create('File', { name: 'a.bin' });
  const bytes = Buffer.from(Array.from({ length: 300_000 }, (_unused, index) => index % 251));
  await admin.send('PUT', `/structr/rest/File/${file}/_content`, bytes);

  let booked = 0;
  const book = async () => void (await admin.must('POST', '/book', { number: booked + 1 }), booked++);
  await book();
  const target = join(newFolder(), "monday's backup");
  let result;
  void backUp(target).then((ended) => (result = ended));
  while (!result) await book().then(() => sleep(5));
  expect(result).toMatchObject({ status: 0, output: expect.stringMatching(/^Wrote \d+ bytes/) });
  expect(statSync(target).mode & 0o777).toBe(0o600);
  expect(readdirSync(join(target, '..'))).toEqual(["monday's backup"]);

  const store = await createDatabase();
  restore(target, store.database);
  const restored = await new TestServer({ database: store.database }).start();
  try {
    const numbersOf = async (type) =>
      (await restored.admin.read(`/${type}/all?_sort=number`)).map(({ number }) => number);
    const debits = await numbersOf('Debit');
    expect(debits.length).toBeGreaterThan(1);
    expect(debits.at(-1)).toBe(debits.length);
    expect(await numbersOf('Credit')).toEqual(debits);
    const content = await fetch(`${restored.url}/structr/rest/File/${file}/_content`, {
      headers: admin.headers,
    });
    expect(Buffer.from(await content.arrayBuffer()).equals(bytes)).toBe(true);
    expect(await restored.admin.read('/_changes')).toEqual(await admin.read('/_changes'));
    const program = restored.anonymous.with({ authorization: `Bearer ${key}` });
    expect([
      (await program.post('/Debit', { number: 1 })).status,
      (await program.post('/Debit', { number: 0 })).status,
    ]).toEqual([422, 201]);
    await restored.defineType('Later');
  } finally {
    await restored.stop();
    await store.drop();
  }
});

test('a file is replaced only on request, and only by a whole backup', async () => {
  const folder = newFolder({ old: 'precious' });
  const target = join(folder, 'old');
  expect(await backUp(target, [], { SCHEMAGATE_OVERWRITE: 'false' })).toMatchObject({
    status: 1,
    errors: expect.stringMatching(/^error: .* exists; .*--overwrite\n$/),
  });

  const tools = newFolder({ 'broken.db': 'no database'.repeat(100) });
  writeFileSync(
    join(tools, 'dump'),
    '#!/bin/sh\necho half > "${3#--file=}"; echo "out of room" >&2; exit 1',
    { mode: 0o755 },
  );
  const fault = onPostgres ? ['--pg-dump', join(tools, 'dump')] : ['--database', join(tools, 'broken.db')];
  expect(await backUp(target, ['--overwrite', ...fault])).toMatchObject({
    status: 1,
    errors: expect.stringMatching(/^error: .*(out of room|not a database)\n$/),
  });
  expect([readdirSync(folder), readFileSync(target, 'utf8')]).toEqual([['old'], 'precious']);

  expect((await backUp(target, ['--overwrite'])).status).toBe(0);
  expect(readFileSync(target, 'latin1')).toMatch(onPostgres ? /^PGDMP/ : /^SQLite format 3/);
});

(onPostgres ? test.skip : test)('the database is no target for its own backup', async () => {
  expect((await backUp(server.store.database, ['--overwrite'])).errors).toMatch(/is the database itself/);
});

(onPostgres ? test : test.skip)("the password stays out of pg_dump's arguments", async () => {
  const folder = newFolder();
  writeFileSync(join(folder, 'dump'), '#!/bin/sh\necho "$4 $PGPASSWORD" > "${3#--file=}"', { mode: 0o755 });
  const { database } = server.store;
  const { password } = new URL(database);
  const escaped = Buffer.from(password).toString('hex').replace(/../g, '%$&');
  await backUp(join(folder, 'out'), [
    '--pg-dump',
    join(folder, 'dump'),
    '--database',
    database.replace(`:${password}@`, `:${escaped}@`),
  ]);
  expect(readFileSync(join(folder, 'out'), 'utf8')).toBe(
    `--dbname=${database.replace(`:${password}@`, '@')} ${password}\n`,
  );
});

test('reset-password reaches a running server, and ends sessions and keys there', async () => {
  const boss = await server.user('boss', { isAdmin: true });
  const { access_token } = await server.anonymous.must('POST', '/token', {
    name: 'boss',
    password: 'boss secret',
  });
  const { key } = await boss.must('POST', '/_apiKeys', { name: 'key' });
  const callers = [
    boss,
    ...[access_token, key].map((token) => server.anonymous.with({ authorization: `Bearer ${token}` })),
  ];
  for (const caller of callers) await caller.read('/me');
  const { output } = await runCommand(['reset-password', 'boss', '--database', server.store.database]);
  await sleep(1000);
  for (const caller of callers) expect((await caller.get('/me')).status).toBe(401);
  await boss.with({ 'x-password': output.trim().split(' ').at(-1) }).read('/me');
});
