import { Semaphore } from 'async-mutex';
import type { Pool } from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';
import { databaseBusy } from '../../operation/errors';
import { Connection, type Row } from '../connection';
import { DEFAULT_PREPARED_STATEMENTS } from '../data-source';
import { type Database, type DriverSettings, errorCodeOf, SetupError, type WriteMode } from '../database';
import { publicFault } from '../faults';
import { name, type Sql, sql } from '../sql';
import { Clients, ignore } from './clients';
import { POSTGRES } from './postgres-dialect';
import { SharedCommits } from './shared-commits';
import { SharedReads } from './shared-reads';
import { cutIfSilent } from './silence';
import { COMMIT, OPENINGS } from './transactions';
import { PostgresWire } from './wire';

const DEADLOCK = '40P01';
// Serialisation failure, deadlock, and the two ways in which a constraint notices a racing writer.
const CONFLICTS = ['40001', DEADLOCK, '23505', '23503'];
const SHARED_ATTEMPTS = 2;
const MAX_ATTEMPTS = 5;
const STATEMENTS_PER_READ = 10;
const ROWS_WORTH_ANALYZING = 5000;

export interface PostgresSettings extends DriverSettings {
  readonly preparedStatements: number | undefined;
}

export class PostgresDatabase implements Database {
  readonly dialect = POSTGRES;
  private readonly clients: Clients;
  private readonly reads: SharedReads;
  private readonly commits: SharedCommits;
  private readonly writers: Semaphore;
  private readonly writerPlaces: number;

  private constructor(
    private readonly source: DataSource,
    private readonly settings: PostgresSettings,
  ) {
    const pool = (source.driver as PostgresDriver).master as Pool;
    this.clients = new Clients(pool, settings.maxQueryMilliseconds);
    this.reads = new SharedReads((queries) => this.sendReads(queries), settings.maxQueryMilliseconds);
    this.commits = new SharedCommits(this.clients);
    // Writers that wait for a lock must leave connections for readers.
    this.writerPlaces = Math.floor(pool.options.max / 2);
    this.writers = new Semaphore(this.writerPlaces);
  }

  static async open(options: DataSourceOptions, settings: PostgresSettings): Promise<PostgresDatabase> {
    const database = new PostgresDatabase(await new DataSource(options).initialize(), settings);
    const [row] = await database.all<{ server_encoding: string }>(sql`SHOW server_encoding`);
    if (row?.server_encoding !== 'UTF8') {
      await database.close();
      throw new SetupError(`its encoding is ${row?.server_encoding}, and it must be UTF8`);
    }
    const { clients } = database;
    clients.keepStatements(
      settings.preparedStatements ?? ((await clients.isBehindPooler()) ? 0 : DEFAULT_PREPARED_STATEMENTS),
    );
    return database;
  }

  async all<T>(query: Sql): Promise<T[]> {
    return (await this.allOf([query]))[0] as T[];
  }

  allOf(queries: readonly Sql[]): Promise<Row[][]> {
    for (const { text } of queries) this.settings.onStatement(text);
    return this.reads.allOf(queries);
  }

  read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    // TypeORM's own statements do not pass the wire.
    const watched = async (connection: Connection, wire: PostgresWire): Promise<T> =>
      cutIfSilent(
        await wire.connect(),
        STATEMENTS_PER_READ * this.settings.maxQueryMilliseconds,
        work(connection),
      );
    return this.lend(undefined, watched).catch((error: unknown) => {
      throw publicFault(error, this.settings);
    });
  }

  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T> {
    const queuedAt = performance.now();
    return this.writers.runExclusive(async () => {
      // Otherwise the last in a long queue would wait out the time limit of all before it.
      if (mode === 'shared' && this.clients.lockedOutAt > queuedAt + this.settings.maxQueryMilliseconds / 2)
        throw databaseBusy();
      for (let attempt = 1; ; attempt++) {
        // A writer that keeps losing runs alone, so contention slows it down and never fails it.
        const opening = OPENINGS[mode === 'shared' && attempt > SHARED_ATTEMPTS ? 'contended' : mode];
        try {
          return await this.lend(mode === 'shared' ? this.commits : undefined, async (connection, wire) => {
            try {
              for (const statement of opening) connection.defer(statement);
              if (mode !== 'shared') await connection.flush();
              const result = await work(connection);
              await connection.run(COMMIT);
              await analyzeGrownTables(connection);
              return result;
            } catch (error) {
              await wire.rollBack();
              throw error;
            }
          });
        } catch (error) {
          if (attempt === MAX_ATTEMPTS || !CONFLICTS.includes(errorCodeOf(error)))
            throw publicFault(error, this.settings);
        }
      }
    });
  }

  forgetStatements(): void {
    this.clients.keepStatements();
  }

  /** It waits for the writers, as TypeORM would hand their connections on in the middle of a transaction. */
  close(): Promise<void> {
    return this.writers.runExclusive(() => this.source.destroy(), this.writerPlaces);
  }

  private async sendReads(queries: readonly Sql[]): Promise<Row[][]> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.clients.borrow((client) => this.clients.send(client, queries));
      } catch (error) {
        // A read of several tables can deadlock with a schema change that alters them.
        if (errorCodeOf(error) !== DEADLOCK || attempt === MAX_ATTEMPTS)
          throw publicFault(error, this.settings);
      }
    }
  }

  private async lend<T>(
    commits: SharedCommits | undefined,
    work: (connection: Connection, wire: PostgresWire) => Promise<T>,
  ): Promise<T> {
    const runner = this.source.createQueryRunner();
    const wire = new PostgresWire(runner, this.clients, this.settings.onStatement, commits);
    let failure: unknown;
    try {
      return await work(new Connection(runner, POSTGRES, wire), wire);
    } catch (error) {
      throw (failure = error);
    } finally {
      await wire.release(failure);
    }
  }
}

/**
 * Autovacuum may measure a table while a large write is open, and find many pages without rows. Plans made from that
 * take quadratic time. The write is committed, so a failure here is not its failure.
 */
async function analyzeGrownTables(connection: Connection): Promise<void> {
  for (const [table, rows] of connection.inserted)
    if (rows >= ROWS_WORTH_ANALYZING) await connection.run(sql`ANALYZE ${name(table)}`).catch(ignore);
}
