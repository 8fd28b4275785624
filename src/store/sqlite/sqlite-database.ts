import { Mutex } from 'async-mutex';
import type BetterSqlite from 'better-sqlite3';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, type DataSourceOptions, type QueryRunner } from 'typeorm';
import { databaseBusy } from '../../operation/errors';
import { Connection, type Row } from '../connection';
import { type Database, type DriverSettings, errorCodeOf, type WriteMode } from '../database';
import type { Dialect } from '../dialect';
import { publicFault } from '../faults';
import { type Sql, sql } from '../sql';
import { SQLITE, SQLITE_WITH_CLOCK } from './sqlite-dialect';
import { BlockingWire, type SqliteWire, ThreadedWire } from './wires';

const LOCK_PATIENCE_MS = 30_000;

interface Link {
  readonly runner: QueryRunner;
  readonly wire: SqliteWire;
}

/**
 * One writer behind a queue, and a reader of its own. On a shared connection, one request's rollback would
 * undo another's commit.
 */
export class SqliteDatabase implements Database {
  private readonly queue = new Mutex();

  private constructor(
    readonly dialect: Dialect,
    private readonly writer: Link,
    private readonly reader: Link,
    private readonly settings: DriverSettings,
  ) {}

  static async open(options: DataSourceOptions, settings: DriverSettings): Promise<SqliteDatabase> {
    const writer = await connect(options, settings, [
      sql`PRAGMA journal_mode = WAL`,
      sql`PRAGMA synchronous = FULL`,
      // Otherwise the log would keep the size of the largest file that was ever uploaded.
      sql`PRAGMA journal_size_limit = 67108864`,
      // The driver would wait for another process's lock with the event loop blocked.
      sql`PRAGMA busy_timeout = 0`,
    ]);
    const reader = await connect(options, settings, [
      sql`PRAGMA busy_timeout = 5000`,
      sql`PRAGMA query_only = ON`,
    ]);
    const dialect = reader.wire instanceof BlockingWire ? SQLITE_WITH_CLOCK : SQLITE;
    return new SqliteDatabase(dialect, writer, reader, settings);
  }

  async all<T>(query: Sql): Promise<T[]> {
    return (await this.allOf([query]))[0] as T[];
  }

  allOf(queries: readonly Sql[]): Promise<Row[][]> {
    return this.reader.wire.send(queries).catch(this.rethrow);
  }

  read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return work(new Connection(this.reader.runner, this.dialect, this.reader.wire)).catch(this.rethrow);
  }

  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T> {
    const { runner, wire } = this.writer;
    const deadline = Date.now() + LOCK_PATIENCE_MS;
    const transaction = async (): Promise<T> => {
      wire.hasTimeLimit = mode === 'shared';
      await runWhenUnlocked(wire, sql`BEGIN IMMEDIATE`, deadline);
      try {
        const connection = new Connection(runner, this.dialect, wire);
        const result = await work(connection);
        await connection.run(sql`COMMIT`);
        return result;
      } catch (error) {
        // The database may have ended the transaction itself; the first error is the one that matters.
        await wire.send([sql`ROLLBACK`]).catch(() => undefined);
        throw error;
      }
    };
    return this.queue.runExclusive(transaction).catch(this.rethrow);
  }

  // SQLite prepares a statement again by itself.
  forgetStatements(): void {}

  close(): Promise<void> {
    return this.queue.runExclusive(async () => {
      await this.reader.runner.connection.destroy();
      await this.writer.runner.connection.destroy();
    });
  }

  private readonly rethrow = (error: unknown): never => {
    throw publicFault(error, this.settings);
  };
}

async function connect(
  options: DataSourceOptions,
  settings: DriverSettings,
  pragmas: readonly Sql[],
): Promise<Link> {
  const source = await new DataSource(options).initialize();
  try {
    const runner = source.createQueryRunner();
    const driver: unknown = await runner.connect();
    const wire =
      options.type === 'sqlite'
        ? new ThreadedWire(runner, driver as { interrupt(): void }, settings)
        : new BlockingWire(driver as BetterSqlite.Database, settings);
    for (const pragma of pragmas) await runWhenUnlocked(wire, pragma);
    return { runner, wire };
  } catch (error) {
    await source.destroy();
    throw error;
  }
}

async function runWhenUnlocked(
  wire: SqliteWire,
  statement: Sql,
  deadline = Date.now() + LOCK_PATIENCE_MS,
): Promise<void> {
  do {
    try {
      return void (await wire.send([statement]));
    } catch (error) {
      if (!errorCodeOf(error).startsWith('SQLITE_BUSY')) throw error;
      await sleep(1 + Math.random() * 4);
    }
  } while (Date.now() < deadline);
  throw databaseBusy();
}
