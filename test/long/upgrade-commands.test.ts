import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { FORMAT_VERSION } from '../../src/store/open-database';
import { OPTIONS } from '../fixtures/application';
import { createDatabase, onPostgres, runSql } from '../support/database';
import { OWN_CONF, scratchFolders } from '../support/folders';
import { runCommand } from '../support/process';

const NOTE = `note: upgraded the database from format 1 to ${FORMAT_VERSION}, which older releases cannot open\n`;
const folder = scratchFolders()({
  'app/deployment.conf': OWN_CONF['deployment.conf'],
  'app/security/grants.json': [],
  'rules.yaml': 'expect:\n  - { user: anonymous, request: GET /_changes, status: 401 }\n',
  'labels.csv': 'name\nlater\n',
});
const DRY_RUN = ['import', join(folder, 'app'), '--dry-run'];
let store;

beforeEach(async () => (store = await createDatabase()));
afterEach(() => store.drop());

const run = (...args) =>
  runCommand([...args, '--database', store.database], { SCHEMAGATE_ENCRYPTION_KEY: OPTIONS.encryptionKey });
const storedFormat = async () => (await runSql(store.database, 'SELECT format FROM sg_state'))[0].format;

describe('on a database of format 1', () => {
  beforeEach(async () => {
    const read = (name) => gunzipSync(readFileSync(join(__dirname, '../fixtures/format-1', name)));
    if (onPostgres) await runSql(store.database, read('postgres.sql.gz').toString());
    else writeFileSync(store.database, read('sqlite.db.gz'));
  });

  test('a dry run says that it upgraded the format, and the next one that it changed nothing', async () => {
    const first = await run(...DRY_RUN);
    expect(first).toMatchObject({ status: 0, errors: NOTE });
    expect(first.output).toContain('Nothing was imported, but the format of the database was upgraded.');
    expect(await run(...DRY_RUN)).toEqual({
      status: 0,
      errors: '',
      output: expect.stringContaining('nothing was changed'),
    });
  });

  test.each([
    ['audit', ['--json'], 0],
    ['test', [join(folder, 'rules.yaml')], 0],
    ['load', ['Label', join(folder, 'labels.csv')], 0],
    ['reset-password', ['nobody'], 1],
  ])('%s says that it upgraded the format', async (command, args, status) => {
    expect(await run(command, ...args)).toMatchObject({
      status,
      errors: expect.stringContaining(NOTE),
      output: expect.not.stringContaining('note:'),
    });
    expect(await storedFormat()).toBe(FORMAT_VERSION);
  });

  test('a command that fails before it opens the database claims no upgrade', async () => {
    expect(await run('test', join(folder, 'missing.yaml'))).toMatchObject({
      status: 1,
      errors: expect.not.stringContaining('upgraded'),
    });
    expect(await storedFormat()).toBe(1);
  });
});

test('a dry run on an empty database says that it left tables', async () => {
  if (!onPostgres) writeFileSync(store.database, '');
  expect(await run(...DRY_RUN)).toEqual({
    status: 0,
    errors: '',
    output: expect.stringContaining('Nothing was imported, but the empty database got its tables.'),
  });
  expect(await storedFormat()).toBe(FORMAT_VERSION);
});
