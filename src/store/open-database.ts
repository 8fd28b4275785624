import { existsSync } from 'node:fs';
import { MigrationExecutor } from 'typeorm';
import type { Connection } from './connection';
import { type DatabaseOptions, dataSourceOptions, DEFAULT_DATABASE, isPostgresUrl } from './data-source';
import { type Database, type DriverSettings, SetupError } from './database';
import { PostgresDatabase } from './postgres/postgres-database';
import { sql } from './sql';
import { SqliteDatabase } from './sqlite/sqlite-database';

export const FORMAT_VERSION = 2;

/** Connects, and brings the database to the current format. */
export async function openDatabase(options: DatabaseOptions, settings: DriverSettings): Promise<Database> {
  const location = options.database ?? DEFAULT_DATABASE;
  let database: Database | undefined;
  try {
    assertSupported(location);
    if (options.mustExist && !isPostgresUrl(location) && !existsSync(location))
      throw new SetupError('there is no such file');
    const driver = isPostgresUrl(location) ? PostgresDatabase : SqliteDatabase;
    database = await driver.open(dataSourceOptions(options, settings.maxQueryMilliseconds), {
      ...settings,
      preparedStatements: options.preparedStatements,
    });
    await database.write('setup', migrate);
    return database;
  } catch (error) {
    await database?.close();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new SetupError(`Cannot open the database ${withoutSecrets(location)}: ${message || code}`, {
      cause: error,
    });
  }
}

function assertSupported(location: string): void {
  if (location === '' || location === ':memory:' || (location.includes('://') && !isPostgresUrl(location))) {
    throw new SetupError('give the path of an SQLite file or a postgres:// URL');
  }
}

function withoutSecrets(location: string): string {
  return location.includes('://') ? location.replace(/\/\/.*@/, '//').replace(/\?.*/, '') : location;
}

async function migrate(connection: Connection): Promise<void> {
  const { runner } = connection;
  if (await runner.hasTable('sg_state')) {
    const [state] = await connection.all<{ format: number }>(sql`SELECT format FROM sg_state`);
    if (state && state.format > FORMAT_VERSION) {
      throw new SetupError(
        `a newer Schemagate wrote it in format ${state.format}, and this one reads formats up to ${FORMAT_VERSION}`,
      );
    }
  }
  const executor = new MigrationExecutor(runner.connection, runner);
  // The transaction is already open, and holds the lock that keeps other instances out.
  executor.transaction = 'none';
  await executor.executePendingMigrations();
}
