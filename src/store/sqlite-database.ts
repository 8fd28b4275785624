import { setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { RequestError } from '../operation/errors';
import { Connection, type StatementListener } from './connection';
import { type Database, errorCodeOf, finishTransaction, type WriteMode } from './database';
import { type Sql, sql } from './sql';
import { SQLITE } from './sqlite-dialect';

const LOCK_PATIENCE_MS = 30_000;

/**
 * One writer behind a queue, and a reader of its own. On a shared connection, one request's rollback would
 * undo another's commit.
 */
export class SqliteDatabase implements Database {
  readonly dialect = SQLITE;
  private readonly queue = new Mutex();

  private constructor(
    private readonly writer: Connection,
    private readonly reader: Connection,
  ) {}

  static async open(options: DataSourceOptions, onStatement: StatementListener): Promise<SqliteDatabase> {
    const writer = await connect(options, onStatement, [
      sql`PRAGMA journal_mode = WAL`,
      sql`PRAGMA synchronous = FULL`,
      // Otherwise the log would keep the size of the largest file that was ever uploaded.
      sql`PRAGMA journal_size_limit = 67108864`,
      // The driver would wait for another process's lock with the event loop blocked.
      sql`PRAGMA busy_timeout = 0`,
    ]);
    const reader = await connect(options, onStatement, [
      sql`PRAGMA busy_timeout = 5000`,
      sql`PRAGMA query_only = ON`,
    ]);
    return new SqliteDatabase(writer, reader);
  }

  all<T>(query: Sql): Promise<T[]> {
    return this.reader.all<T>(query);
  }

  read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return work(this.reader);
  }

  write<T>(_mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.queue.runExclusive(async () => {
      await runWhenUnlocked(this.writer, sql`BEGIN IMMEDIATE`);
      return finishTransaction(this.writer, () => work(this.writer));
    });
  }

  close(): Promise<void> {
    return this.queue.runExclusive(async () => {
      await this.reader.runner.connection.destroy();
      await this.writer.runner.connection.destroy();
    });
  }
}

async function connect(
  options: DataSourceOptions,
  onStatement: StatementListener,
  pragmas: readonly Sql[],
): Promise<Connection> {
  const source = await new DataSource(options).initialize();
  const connection = new Connection(source.createQueryRunner(), SQLITE, onStatement);
  try {
    for (const pragma of pragmas) await runWhenUnlocked(connection, pragma);
    return connection;
  } catch (error) {
    await source.destroy();
    throw error;
  }
}

async function runWhenUnlocked(connection: Connection, statement: Sql): Promise<void> {
  const deadline = Date.now() + LOCK_PATIENCE_MS;
  while (Date.now() < deadline) {
    try {
      return await connection.run(statement);
    } catch (error) {
      if (!errorCodeOf(error).startsWith('SQLITE_BUSY')) throw error;
      await sleep(1 + Math.random() * 4);
    }
  }
  throw new RequestError(503, 'Another process keeps the database locked', [{ token: 'database_busy' }]);
}
