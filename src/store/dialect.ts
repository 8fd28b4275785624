import type { Scalar, ScalarKindName } from '../model/kinds';
import type { TextMatch } from '../operation/filter';
import type { Sql } from './sql';

export type ColumnKind = 'text' | 'integer' | 'bigint' | 'double' | 'boolean';

/** Everything that SQLite and PostgreSQL spell differently. */
export interface Dialect {
  /** The type for a column definition. Text compares by code point. */
  columnType(kind: ColumnKind): Sql;
  /** A value whose type the database cannot infer from its surroundings. */
  cast(value: unknown, kind: ColumnKind): Sql;
  /** Binds the whole list as one parameter, so its length has no limit. */
  inList(expression: Sql, values: readonly Scalar[], kind?: ColumnKind): Sql;
  matchesText(expression: Sql, match: TextMatch, text: string): Sql;
  /** A FROM item that lists a JSON array in its column `value`. */
  elementsOf(array: Sql, alias: Sql): Sql;
  /** Whether `outer` is among the values of `inner` in the rows of `from` that meet `condition`. */
  isAmong(outer: Sql, inner: Sql, from: Sql, condition: Sql): Sql;
  /** Negates a condition, and counts unknown as false. */
  not(condition: Sql): Sql;
  /** Follows the columns of a table that is nothing but its keys. */
  readonly keyOnlyTable: Sql;
  /** Lists the indexes in a column `name`. */
  readonly indexNames: Sql;
  statementOf(query: Sql): { text: string; params: unknown[] };
}

/** Dates are stored as milliseconds, which no driver or time zone reinterprets. */
export const COLUMN_KINDS: Record<ScalarKindName, ColumnKind> = {
  String: 'text',
  Enum: 'text',
  Password: 'text',
  Integer: 'integer',
  Long: 'bigint',
  Date: 'bigint',
  Double: 'double',
  Boolean: 'boolean',
};
