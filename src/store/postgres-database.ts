import { Semaphore } from 'async-mutex';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { Connection, type StatementListener } from './connection';
import { POSTGRES_POOL_SIZE } from './data-source';
import { type Database, errorCodeOf, finishTransaction, SetupError, type WriteMode } from './database';
import { POSTGRES } from './postgres-dialect';
import { name, type Sql, sql } from './sql';

const DEADLOCK = '40P01';
// Serialisation failure, deadlock, and the two ways in which a constraint notices a racing writer.
const CONFLICTS = ['40001', DEADLOCK, '23505', '23503'];
const SHARED_ATTEMPTS = 2;
const MAX_ATTEMPTS = 5;
const ROWS_WORTH_ANALYZING = 5000;

// LOCK TABLE takes no snapshot, so a writer that waited for the lock sees what was committed meanwhile.
const OPENINGS: Record<WriteMode, Sql> = {
  shared: sql`BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK TABLE sg_state IN ROW SHARE MODE`,
  exclusive: sql`BEGIN ISOLATION LEVEL READ COMMITTED; LOCK TABLE sg_state IN EXCLUSIVE MODE`,
  setup: sql`BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(hashtext('schemagate'))`,
};

export class PostgresDatabase implements Database {
  readonly dialect = POSTGRES;
  // Writers that wait for a lock must leave connections for readers.
  private readonly writers = new Semaphore(POSTGRES_POOL_SIZE / 2);

  private constructor(
    private readonly source: DataSource,
    private readonly onStatement: StatementListener,
  ) {}

  static async open(options: DataSourceOptions, onStatement: StatementListener): Promise<PostgresDatabase> {
    const database = new PostgresDatabase(await new DataSource(options).initialize(), onStatement);
    const [row] = await database.all<{ server_encoding: string }>(sql`SHOW server_encoding`);
    if (row?.server_encoding === 'UTF8') return database;
    await database.close();
    throw new SetupError(`its encoding is ${row?.server_encoding}, and it must be UTF8`);
  }

  async all<T>(query: Sql): Promise<T[]> {
    try {
      return await this.read((connection) => connection.all<T>(query));
    } catch (error) {
      // A read of several tables can deadlock with a schema change that alters them.
      if (errorCodeOf(error) !== DEADLOCK) throw error;
      return this.read((connection) => connection.all<T>(query));
    }
  }

  async read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const runner = this.source.createQueryRunner();
    try {
      return await work(new Connection(runner, POSTGRES, this.onStatement));
    } finally {
      await runner.release();
    }
  }

  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.writers.runExclusive(async () => {
      for (let attempt = 1; ; attempt++) {
        // A writer that keeps losing runs alone, so contention slows it down and never fails it.
        const opening = OPENINGS[mode === 'shared' && attempt > SHARED_ATTEMPTS ? 'exclusive' : mode];
        try {
          return await this.read(async (connection) => {
            const result = await finishTransaction(connection, () =>
              connection.run(opening).then(() => work(connection)),
            );
            await analyzeGrownTables(connection);
            return result;
          });
        } catch (error) {
          if (attempt === MAX_ATTEMPTS || !CONFLICTS.includes(errorCodeOf(error))) throw error;
        }
      }
    });
  }

  close(): Promise<void> {
    return this.source.destroy();
  }
}

/**
 * Autovacuum may measure a table while a large write is open, and find many pages without rows. Plans made from that
 * take quadratic time. The write is committed, so a failure here is not its failure.
 */
async function analyzeGrownTables(connection: Connection): Promise<void> {
  for (const [table, rows] of connection.inserted)
    if (rows >= ROWS_WORTH_ANALYZING)
      await connection.run(sql`ANALYZE ${name(table)}`).catch(() => undefined);
}
