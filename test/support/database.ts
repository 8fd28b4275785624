import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { dataSourceOptions } from '../../src/store/data-source';

const postgresUrl = process.env.TEST_POSTGRES_URL;

export const sqliteDriver = process.env.TEST_SQLITE_DRIVER ?? 'better-sqlite3';
export const onPostgres = postgresUrl !== undefined;

/** Runs SQL past the server, to set up or inspect what no API reaches. */
export async function runSql(database, statement) {
  const source = await new DataSource(dataSourceOptions({ database, sqliteDriver })).initialize();
  try {
    return await source.query(statement);
  } finally {
    await source.destroy();
  }
}

/** An empty database of the kind that this run of the suite is for. */
export async function createDatabase() {
  if (!onPostgres) {
    const folder = mkdtempSync(join(tmpdir(), 'schemagate-'));
    return { database: join(folder, 'test.db'), drop: async () => rmSync(folder, { recursive: true }) };
  }
  const name = `test_${randomBytes(8).toString('hex')}`;
  await runSql(postgresUrl, `CREATE DATABASE ${name}`);
  return {
    database: postgresUrl.replace(/\/postgres$/, `/${name}`),
    drop: () => runSql(postgresUrl, `DROP DATABASE ${name} WITH (FORCE)`),
  };
}
