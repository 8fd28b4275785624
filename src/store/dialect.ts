import type { Scalar, ScalarKindName } from '../model/kinds';
import type { TextMatch } from '../operation/filter';
import type { Sql } from './sql';

export type ColumnKind = 'text' | 'integer' | 'bigint' | 'double' | 'boolean';

export interface Branch {
  readonly columns: readonly Sql[];
  readonly from: Sql;
  readonly condition: Sql;
}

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
  /** Whether a value is in the one-column result of a query, which is run once however large it is. */
  inSet(value: Sql, query: Sql): Sql;
  /** Runs each branch, by index lookups, for each row of `source`. That may be a recursive table. */
  forEachRow(source: Sql, branches: readonly Branch[]): Sql;
  /** The recursive step from each `place` of a table to the `destination` of the pairs with that `origin`. */
  followPairs(places: Sql, pairs: Sql): Sql;
  /** Whether the best plan depends on a statement's values, so that it is planned again for each set of parameters. */
  readonly plansByValue: boolean;
  /** Marks a statement for which a plan that was kept for other values could be far slower. */
  plannedAnew(statement: Sql): Sql;
  /** EXISTS as a lookup for each row, for a statement that tests few rows of many. */
  existsEach(query: Sql): Sql;
  /** Ends the query of a recursive table, from which no more than so many rows will be read. */
  recursionLimit(rows: number): Sql;
  /** The distinct values of a query's column `id`. The first are there before the query has ended. */
  distinctIds(query: Sql): Sql;
  /** Joins the row with an id to what stands before it in FROM, by one index lookup each. */
  joinRow(table: Sql, alias: Sql, id: Sql): Sql;
  /** A FROM item with the rows whose ids a query lists, with or without repeats. It looks them up in the order of the key. */
  rowsAmong(table: Sql, ids: Sql): Sql;
  /** A FROM item with a row for each id, and its place in the list, from 0. */
  numbered(ids: readonly string[], alias: Sql): { from: Sql; id: Sql; place: Sql };
  /** The values of a group, with commas between them. */
  commaList(value: Sql): Sql;
  /** Ends the query of a recursive table, whose rows then come by a column as far as they are known. */
  recursionOrder(column: number): Sql;
  /** About how many rows a table has, in a column `size`, without reading them. */
  roughSize(table: Sql): Sql;
  /** Negates a condition, and counts unknown as false. */
  not(condition: Sql): Sql;
  /** Follows the columns of a table that is nothing but its keys. */
  readonly keyOnlyTable: Sql;
  /** Follows the columns of an index on such a table, so that the index alone yields another of its keys. */
  carryingKey(column: Sql): Sql;
  /** Statements that make a new link table's lookups stay on its indexes. */
  tuneLinkTable(table: Sql): Sql[];
  /** Whatever the order of the rows, the first 15 digits are the same. */
  sumOfDoubles(value: Sql): Sql;
  /** A position in `sg_event` is text. Entries come after it if they were committed after it was taken. */
  readonly eventLog: {
    readonly now: Sql;
    readonly after: (position: string) => Sql;
    readonly before: (position: string) => Sql;
  };
  /** Lists the indexes in a column `name`. */
  readonly indexNames: Sql;
  /** A condition that always holds. For a driver that cannot be interrupted, it ends a statement that takes too long. */
  inTime(rowId: Sql): Sql;
  /** Fails its transaction unless the schema is at a revision. Where round trips cost nothing, there is none. */
  readonly schemaGuard?: (revision: number) => Sql;
}

/** Dates are stored as milliseconds, which no driver or time zone reinterprets. */
export const COLUMN_KINDS: Record<ScalarKindName, ColumnKind> = {
  String: 'text',
  Enum: 'text',
  Password: 'text',
  Encrypted: 'text',
  Json: 'text',
  Integer: 'integer',
  Long: 'bigint',
  Date: 'bigint',
  Double: 'double',
  Boolean: 'boolean',
};
