import type { Client, PoolClient } from 'pg';
import type { QueryRunner } from 'typeorm';
import type { Row, StatementListener, Wire } from '../connection';
import type { Sql } from '../sql';
import { breaksConnection, type Clients, ignore } from './clients';
import type { SharedCommits } from './shared-commits';
import { NO_TIME_LIMIT, ROLLBACK } from './transactions';

// A plan that was made for a small table must not be kept while a write makes the table large.
const PARAMETERS_UNDER_KEPT_PLANS = 10_000;

/** The connection of one transaction. It is taken from the pool when the first statement needs it. */
export class PostgresWire implements Wire {
  private client: PoolClient | undefined;
  private parameters = 0;
  private hasTimeLimit = true;

  /** `commits` is for a write that runs beside others. Only such a write uses prepared statements. */
  constructor(
    private readonly runner: QueryRunner,
    private readonly clients: Clients,
    private readonly onStatement: StatementListener,
    private readonly commits?: SharedCommits,
  ) {}

  async connect(): Promise<PoolClient> {
    return (this.client ??= (await this.runner.connect()) as PoolClient);
  }

  async send(statements: readonly Sql[]): Promise<Row[][]> {
    for (const { text, params } of statements) {
      this.onStatement(text);
      this.parameters += params.length;
    }
    const shared = this.client ? undefined : this.commits?.commit(statements);
    if (shared) return shared.then(() => statements.map(() => []));
    this.hasTimeLimit &&= !statements.includes(NO_TIME_LIMIT);
    return this.clients.send(this.client ?? (await this.connect()), statements, {
      keepsPlans: this.commits !== undefined && this.parameters < PARAMETERS_UNDER_KEPT_PLANS,
      hasTimeLimit: this.hasTimeLimit,
    });
  }

  liftTimeLimit(): Sql {
    return NO_TIME_LIMIT;
  }

  /** The database may have ended the transaction itself, and the first error is the one that matters. */
  async rollBack(): Promise<void> {
    if (this.client) await this.send([ROLLBACK]).catch(ignore);
  }

  async release(failure?: unknown): Promise<void> {
    if (this.client && breaksConnection(failure))
      await (this.client as unknown as Client).end().catch(ignore);
    await this.runner.release();
  }
}
