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
}

const PARAMETERS_PER_STATEMENT = 2000;

export class Connection implements Reader {
  /** Grows with each statement that is run for its effect. */
  writes = 0;
  /** How many rows `insert` has added, by table. */
  readonly inserted = new Map<string, number>();

  constructor(
    readonly runner: QueryRunner,
    readonly dialect: Dialect,
    private readonly onStatement: StatementListener,
  ) {}

  get manager(): EntityManager {
    return this.runner.manager;
  }

  async all<T = Row>(query: Sql): Promise<T[]> {
    const { text, params } = this.dialect.statementOf(query);
    this.onStatement(text);
    return (await this.runner.query(text, params, true)).records as T[];
  }

  async run(statement: Sql): Promise<void> {
    this.writes++;
    await this.all(statement);
  }

  async insert(
    table: string,
    columns: readonly string[],
    rows: readonly (readonly unknown[])[],
  ): Promise<void> {
    const head = sql`INSERT INTO ${name(table)} (${join(columns.map((column) => name(column)))})`;
    for (const values of valueLists(rows)) await this.run(sql`${head} ${values}`);
    this.inserted.set(table, (this.inserted.get(table) ?? 0) + rows.length);
  }

  async deleteWhereIn(table: string, column: string, values: readonly string[]): Promise<void> {
    if (values.length === 0) return;
    await this.run(sql`DELETE FROM ${name(table)} WHERE ${this.dialect.inList(name(column), values)}`);
  }
}

/** VALUES clauses for many rows, each small enough for one statement. */
export function valueLists(rows: readonly (readonly unknown[])[]): Sql[] {
  const size = Math.ceil(PARAMETERS_PER_STATEMENT / (rows[0]?.length ?? 1));
  return chunksOf(rows, size).map((chunk) => sql`VALUES ${join(chunk.map((row) => sql`(${join(row)})`))}`);
}
