import type { EntityManager, QueryRunner } from 'typeorm';
import { chunksOf } from '../model/collections';
import type { Dialect } from './dialect';
import { join, name, type Sql, sql } from './sql';

export type Row = Readonly<Record<string, unknown>>;

/** Told the text of each statement. Parameters are left out, as they may be secrets. */
export type StatementListener = (text: string) => void;

export interface Reader {
  readonly dialect: Dialect;
  all<T = Row>(query: Sql): Promise<T[]>;
  /** The rows of each query, for one round trip. */
  allOf(queries: readonly Sql[]): Promise<Row[][]>;
}

/** A driver's connection. */
export interface Wire {
  /** Runs the statements in order, up to the first that fails. */
  send(statements: readonly Sql[]): Promise<Row[][]>;
  /** Lets statements take as long as they need, until the transaction ends. It may return one that does so. */
  liftTimeLimit(): Sql | undefined;
}

const PARAMETERS_PER_STATEMENT = 2000;
const MAX_DEFERRED_STATEMENTS = 200;

/** A write that names so many objects is slow by its size, and has no time limit. */
export const ROWS_THAT_TAKE_LONG = 1000;

export class Connection implements Reader {
  /** Grows with each statement that is run for its effect. */
  writes = 0;
  /** How many rows `insert` has added, by table. */
  readonly inserted = new Map<string, number>();
  private deferred: Sql[] = [];
  private deferredParameters = 0;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    readonly runner: QueryRunner,
    readonly dialect: Dialect,
    private readonly wire: Wire,
  ) {}

  async manager(): Promise<EntityManager> {
    await this.flush();
    return this.runner.manager;
  }

  async all<T = Row>(query: Sql): Promise<T[]> {
    return (await this.allOf([query]))[0] as T[];
  }

  async allOf(queries: readonly Sql[]): Promise<Row[][]> {
    // Statements were dropped with the one that failed, so nothing may commit, whoever caught the error.
    if (this.failure) throw this.failure.error;
    const { deferred } = this;
    if (deferred.length + queries.length === 0) return [];
    [this.deferred, this.deferredParameters] = [[], 0];
    try {
      return (await this.wire.send([...deferred, ...queries])).slice(deferred.length);
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  /** Sends what was deferred. */
  async flush(): Promise<void> {
    await this.allOf([]);
  }

  async run(statement: Sql): Promise<void> {
    this.writes++;
    await this.allOf([statement]);
  }

  /** Like `run`, but it may travel with the next statement, which then reports its failure. */
  async runSoon(statement: Sql): Promise<void> {
    this.writes++;
    this.defer(statement);
    const isFull =
      this.deferred.length >= MAX_DEFERRED_STATEMENTS || this.deferredParameters >= PARAMETERS_PER_STATEMENT;
    if (isFull || statement.params.some((value) => value instanceof Uint8Array)) await this.flush();
  }

  /** For a statement that changes no data. */
  defer(statement: Sql): void {
    this.deferred.push(statement);
    this.deferredParameters += statement.params.length;
  }

  liftTimeLimit(): void {
    const statement = this.wire.liftTimeLimit();
    if (statement) this.defer(statement);
  }

  async insert(
    table: string,
    columns: readonly string[],
    rows: readonly (readonly unknown[])[],
  ): Promise<void> {
    if (rows.length === 0) return;
    const head = sql`INSERT INTO ${name(table)} (${join(columns.map((column) => name(column)))})`;
    for (const values of valueLists(rows)) await this.runSoon(sql`${head} ${values}`);
    this.inserted.set(table, (this.inserted.get(table) ?? 0) + rows.length);
  }

  async deleteWhereIn(table: string, column: string, values: readonly string[]): Promise<void> {
    if (values.length === 0) return;
    if (values.length >= ROWS_THAT_TAKE_LONG) this.liftTimeLimit();
    await this.runSoon(sql`DELETE FROM ${name(table)} WHERE ${this.dialect.inList(name(column), values)}`);
  }
}

/** VALUES clauses for many rows, each small enough for one statement. */
export function valueLists(rows: readonly (readonly unknown[])[]): Sql[] {
  const size = Math.ceil(PARAMETERS_PER_STATEMENT / (rows[0]?.length ?? 1));
  return chunksOf(rows, size).map((chunk) => sql`VALUES ${join(chunk.map((row) => sql`(${join(row)})`))}`);
}
