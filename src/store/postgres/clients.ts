import { DatabaseError, type Pool, type PoolClient } from 'pg';
import { databaseBusy, OutcomeUnknown } from '../../operation/errors';
import type { Row } from '../connection';
import { errorCodeOf } from '../database';
import { isOutage, QUERY_CANCELED, tooLargeForDatabase } from '../faults';
import type { Sql } from '../sql';
import { Flight } from './flight';
import { cutIfSilent } from './silence';
import { PreparedStatements } from './statements';
import { COMMIT, isLock } from './transactions';

const UNPREPARED = new PreparedStatements(0, 0);

/** Sends statements on the pool's connections, each of which keeps those that it has prepared. */
export class Clients {
  /** When a writer last gave up waiting for its lock. */
  lockedOutAt = -Infinity;
  private readonly statements = new WeakMap<PoolClient, PreparedStatements>();
  private statementsKept = 0;
  private generation = 0;

  constructor(
    private readonly pool: Pool,
    private readonly maxQueryMilliseconds: number,
  ) {
    // A connection that breaks fails its statement. Without a listener, it would also end the process.
    pool.on('acquire', (client) => client.listeners('error').includes(ignore) || client.on('error', ignore));
  }

  /** Forgets all that are prepared. */
  keepStatements(count = this.statementsKept): void {
    this.statementsKept = count;
    this.generation++;
  }

  async borrow<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    let isBroken = false;
    try {
      return await work(client);
    } catch (error) {
      isBroken = breaksConnection(error);
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  send(
    client: PoolClient,
    statements: readonly Sql[],
    { keepsPlans = true, hasTimeLimit = true } = {},
  ): Promise<Row[][]> {
    // The protocol counts parameters in 16 bits.
    if (statements.some(({ params }) => params.length > 0xffff)) return Promise.reject(tooLargeForDatabase());
    const prepared = keepsPlans ? this.preparedOn(client) : UNPREPARED;
    const answer = new Promise<Row[][]>((resolve, reject) => {
      const fail = (error: Error, failed: Sql | undefined): void => {
        const waitedTooLong = errorCodeOf(error) === QUERY_CANCELED && isLock(failed);
        if (waitedTooLong) this.lockedOutAt = performance.now();
        // Only PostgreSQL's own refusal shows that nothing was committed.
        const isRefusal = error instanceof DatabaseError && !isOutage(error);
        if (waitedTooLong) reject(databaseBusy());
        else reject(statements.at(-1) === COMMIT && !isRefusal ? new OutcomeUnknown() : error);
      };
      client.query(new Flight(prepared.legsOf(statements), resolve, fail));
    });
    return hasTimeLimit ? cutIfSilent(client, statements.length * this.maxQueryMilliseconds, answer) : answer;
  }

  /**
   * A pooler makes up the process id with which it greets a client. If it shares connections, the name of a prepared
   * statement can stand for another client's statement there.
   */
  isBehindPooler(): Promise<boolean> {
    return this.borrow(async (client) => {
      const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
      return rows[0]?.pid !== (client as PoolClient & { processID?: number }).processID;
    });
  }

  private preparedOn(client: PoolClient): PreparedStatements {
    let prepared = this.statements.get(client);
    if (prepared?.generation !== this.generation) {
      prepared = new PreparedStatements(this.statementsKept, this.generation);
      this.statements.set(client, prepared);
    }
    return prepared;
  }
}

/** A connection to what has become a standby works, and would be used for ever. */
export function breaksConnection(error: unknown): boolean {
  return error instanceof OutcomeUnknown || isOutage(error);
}

export function ignore(): void {}
