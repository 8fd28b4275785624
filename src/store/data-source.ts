import type { DataSourceOptions } from 'typeorm';
import { ENTITIES } from './entities';
import { FormatOne1797552000000 } from './migrations/format-1';
import { FormatTwo1797638400000 } from './migrations/format-2';

export const SQLITE_DRIVERS = ['better-sqlite3', 'sqlite3'] as const;
export type SqliteDriver = (typeof SQLITE_DRIVERS)[number];

export const DEFAULT_DATABASE = 'schemagate.db';
export const DEFAULT_POOL_SIZE = 16;
export const DEFAULT_PREPARED_STATEMENTS = 200;

const CONNECTION_PATIENCE_MS = 10_000;

export interface DatabaseOptions {
  /** An SQLite file or a `postgres://` URL. */
  readonly database?: string;
  readonly sqliteDriver?: SqliteDriver;
  /** The most connections to PostgreSQL, at least 2. */
  readonly poolSize?: number;
  /** How many each connection to PostgreSQL keeps. The default is 200, and 0 behind a pooler. */
  readonly preparedStatements?: number;
  /** Refuses to create a new SQLite file, as for a mistyped path. */
  readonly mustExist?: boolean;
}

export function isPostgresUrl(database: string): boolean {
  return /^postgres(ql)?:\/\//.test(database);
}

export function dataSourceOptions(
  { database = DEFAULT_DATABASE, sqliteDriver, poolSize = DEFAULT_POOL_SIZE }: DatabaseOptions,
  maxQueryMilliseconds = 0,
): DataSourceOptions {
  const shared = {
    entities: ENTITIES,
    migrations: [FormatOne1797552000000, FormatTwo1797638400000],
    migrationsTableName: 'sg_migration',
  };
  if (isPostgresUrl(database)) {
    return {
      ...shared,
      type: 'postgres',
      url: database,
      poolSize,
      connectTimeoutMS: CONNECTION_PATIENCE_MS,
      applicationName: 'schemagate',
      installExtensions: false,
      // Conditions on rights look costly to the planner, and compiling them takes longer than running them.
      extra: {
        options: `-c jit=off -c statement_timeout=${maxQueryMilliseconds}`,
        keepAlive: true,
        keepAliveInitialDelayMillis: CONNECTION_PATIENCE_MS,
      },
    };
  }
  if (sqliteDriver === 'sqlite3') return { ...shared, type: 'sqlite', database };
  return { ...shared, type: 'better-sqlite3', database };
}
