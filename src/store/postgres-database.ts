import { SharedReads } from './postgres-shared-reads';
import { Semaphore } from 'async-mutex';
import type { Client, Pool, PoolClient } from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';
import { databaseBusy, OutcomeUnknown } from '../operation/errors';
import { Connection, type Row, type Wire } from './connection';
import { DEFAULT_PREPARED_STATEMENTS } from './data-source';
import { type Database, type DriverSettings, errorCodeOf, SetupError, type WriteMode } from './database';
import { isOutage, publicFault, QUERY_CANCELED, tooLargeForDatabase } from './faults';
import { POSTGRES } from './postgres-dialect';
import { Flight } from './postgres-flight';
import { cutIfSilent } from './postgres-silence';
import { PreparedStatements } from './postgres-statements';
import { name, type Sql, sql } from './sql';

const DEADLOCK = '40P01';
// Serialisation failure, deadlock, and the two ways in which a constraint notices a racing writer.
const CONFLICTS = ['40001', DEADLOCK, '23505', '23503'];
const SHARED_ATTEMPTS = 2;
const MAX_ATTEMPTS = 5;
const STATEMENTS_PER_READ = 10;
const ROWS_WORTH_ANALYZING = 5000;
// A plan that was made for a small table must not be kept while a write makes the table large.
const PARAMETERS_UNDER_KEPT_PLANS = 10_000;

// LOCK TABLE takes no snapshot, so a writer that waited for the lock sees what was committed meanwhile.
const SHARED_LOCK = sql`LOCK TABLE sg_state IN ROW SHARE MODE`;
const SOLE_LOCK = sql`LOCK TABLE sg_state IN EXCLUSIVE MODE`;
const BEGIN_ALONE = sql`BEGIN ISOLATION LEVEL READ COMMITTED`;
const NO_TIME_LIMIT = sql`SET LOCAL statement_timeout = 0`;
const OPENINGS: Record<WriteMode | 'contended', readonly Sql[]> = {
  shared: [sql`BEGIN ISOLATION LEVEL SERIALIZABLE`, SHARED_LOCK],
  contended: [BEGIN_ALONE, SOLE_LOCK],
  exclusive: [BEGIN_ALONE, NO_TIME_LIMIT, SOLE_LOCK],
  setup: [BEGIN_ALONE, NO_TIME_LIMIT, sql`SELECT pg_advisory_xact_lock(hashtext('schemagate'))`],
};
const [COMMIT, ROLLBACK] = [sql`COMMIT`, sql`ROLLBACK`];
const UNPREPARED = new PreparedStatements(0, 0);

export interface PostgresSettings extends DriverSettings {
  readonly preparedStatements: number | undefined;
}

export class PostgresDatabase implements Database {
  readonly dialect = POSTGRES;
  private readonly pool: Pool;
  private readonly writers: Semaphore;
  private readonly writerPlaces: number;
  private readonly statements = new WeakMap<PoolClient, PreparedStatements>();
  private readonly reads = new SharedReads((queries) => this.sendReads(queries));
 private generation = 0;
  /** When a writer last gave up waiting for its lock. */
  private lockedOutAt = -Infinity;
  private statementsKept = 0;

  private constructor(
    private readonly source: DataSource,
    private readonly settings: PostgresSettings,
  ) {
    this.pool = (source.driver as PostgresDriver).master as Pool;
    // Writers that wait for a lock must leave connections for readers.
    this.writerPlaces = Math.floor(this.pool.options.max / 2);
    this.writers = new Semaphore(this.writerPlaces);
    // A connection that breaks fails its statement. Without a listener, it would also end the process.
    this.pool.on(
      'acquire',
      (client) => client.listeners('error').includes(ignore) || client.on('error', ignore),
    );
  }

  static async open(options: DataSourceOptions, settings: PostgresSettings): Promise<PostgresDatabase> {
    const database = new PostgresDatabase(await new DataSource(options).initialize(), settings);
    const [row] = await database.all<{ server_encoding: string }>(sql`SHOW server_encoding`);
    if (row?.server_encoding !== 'UTF8') {
      await database.close();
      throw new SetupError(`its encoding is ${row?.server_encoding}, and it must be UTF8`);
    }
    database.statementsKept =
      settings.preparedStatements ??
      ((await isBehindPooler(database.pool)) ? 0 : DEFAULT_PREPARED_STATEMENTS);
    database.forgetStatements();
    return database;
  }

  async all<T>(query: Sql): Promise<T[]> {
    return (await this.allOf([query]))[0] as T[];
  }

  allOf(queries: readonly Sql[]): Promise<Row[][]> {
    return this.reads.allOf(queries);
  }

  private async sendReads(queries: readonly Sql[]): Promise<Row[][]> {
    for (let attempt = 1; ; attempt++) {
      let client: PoolClient | undefined;
      let isBroken = false;
      try {
        client = await this.pool.connect();
        return await this.send(client, this.preparedOn(client), queries);
      } catch (error) {
        isBroken = isOutage(error);
        // A read of several tables can deadlock with a schema change that alters them.
        if (errorCodeOf(error) !== DEADLOCK || attempt === MAX_ATTEMPTS)
          throw publicFault(error, this.settings);
      } finally {
        client?.release(isBroken);
      }
    }
  }

  read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    // TypeORM's own statements do not pass `send`.
    const watched = async (connection: Connection): Promise<T> =>
      cutIfSilent(
        (await connection.runner.connect()) as PoolClient,
        STATEMENTS_PER_READ * this.settings.maxQueryMilliseconds,
        work(connection),
      );
    return this.lend(false, watched).catch((error: unknown) => {
      throw publicFault(error, this.settings);
    });
  }

  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T> {
    const queuedAt = performance.now();
    return this.writers.runExclusive(async () => {
      // Otherwise the last in a long queue would wait out the time limit of all before it.
      if (mode === 'shared' && this.lockedOutAt > queuedAt + this.settings.maxQueryMilliseconds / 2)
        throw databaseBusy();
      for (let attempt = 1; ; attempt++) {
        // A writer that keeps losing runs alone, so contention slows it down and never fails it.
        const opening = OPENINGS[mode === 'shared' && attempt > SHARED_ATTEMPTS ? 'contended' : mode];
        try {
          return await this.lend(mode === 'shared', async (connection, wire) => {
            try {
              for (const statement of opening) connection.defer(statement);
              if (mode !== 'shared') await connection.flush();
              const result = await work(connection);
              await connection.run(COMMIT);
              await analyzeGrownTables(connection);
              return result;
            } catch (error) {
              // The database may have ended the transaction itself; the first error is the one that matters.
              if (wire.isUsed) await wire.send([ROLLBACK]).catch(ignore);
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
    this.generation++;
  }

  /** It waits for the writers, as TypeORM would hand their connections on in the middle of a transaction. */
  close(): Promise<void> {
    return this.writers.runExclusive(() => this.source.destroy(), this.writerPlaces);
  }

  private async lend<T>(
    keepsPlans: boolean,
    work: (connection: Connection, wire: Wire & { isUsed: boolean }) => Promise<T>,
  ): Promise<T> {
    const runner = this.source.createQueryRunner();
    const client = (await runner.connect()) as PoolClient;
    try {
      let parameters = 0;
      let hasTimeLimit = true;
      const wire = {
        isUsed: false,
        liftTimeLimit: () => NO_TIME_LIMIT,
        send: (statements: readonly Sql[]): Promise<Row[][]> => {
          wire.isUsed = true;
          for (const { params } of statements) parameters += params.length;
          const isSmall = keepsPlans && parameters < PARAMETERS_UNDER_KEPT_PLANS;
          hasTimeLimit &&= !statements.includes(NO_TIME_LIMIT);
          return this.send(client, isSmall ? this.preparedOn(client) : UNPREPARED, statements, hasTimeLimit);
        },
      };
      return await work(new Connection(runner, POSTGRES, wire), wire);
    } catch (error) {
      // A connection to what has become a standby works, and would be used for ever.
      if (error instanceof OutcomeUnknown || isOutage(error))
        await (client as unknown as Client).end().catch(ignore);
      throw error;
    } finally {
      await runner.release();
    }
  }

  private preparedOn(client: PoolClient): PreparedStatements {
    let prepared = this.statements.get(client);
    if (prepared?.generation !== this.generation) {
      prepared = new PreparedStatements(this.statementsKept, this.generation);
      this.statements.set(client, prepared);
    }
    return prepared;
  }

  private send(
    client: PoolClient,
    prepared: PreparedStatements,
    statements: readonly Sql[],
    hasTimeLimit = true,
  ): Promise<Row[][]> {
    // The protocol counts parameters in 16 bits.
    if (statements.some(({ params }) => params.length > 0xffff)) return Promise.reject(tooLargeForDatabase());
    for (const { text } of statements) this.settings.onStatement(text);
    const answer = new Promise<Row[][]>((resolve, reject) => {
      const fail = (error: Error, failed: Sql | undefined): void => {
        const waitedTooLong =
          errorCodeOf(error) === QUERY_CANCELED && (failed === SHARED_LOCK || failed === SOLE_LOCK);
        if (waitedTooLong) this.lockedOutAt = performance.now();
        if (waitedTooLong) reject(databaseBusy());
        else reject(statements.at(-1) === COMMIT && isOutage(error) ? new OutcomeUnknown() : error);
      };
      client.query(new Flight(prepared.legsOf(statements), resolve, fail));
    });
    const limitMs = statements.length * this.settings.maxQueryMilliseconds;
    return hasTimeLimit ? cutIfSilent(client, limitMs, answer) : answer;
  }
}

function ignore(): void {}

/**
 * A pooler makes up the process id with which it greets a client. If it shares connections, the name of a prepared
 * statement can stand for another client's statement there.
 */
async function isBehindPooler(pool: Pool): Promise<boolean> {
  const client = await pool.connect();
  try {
    const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    return rows[0]?.pid !== (client as PoolClient & { processID?: number }).processID;
  } finally {
    client.release();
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
