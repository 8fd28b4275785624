import { caseVariantsOf } from '../case-variants';
import type { ColumnKind, Dialect } from '../dialect';
import { FALSE, integerLiteral, join, name, NOTHING, Sql, sql, TRUE } from '../sql';

const TYPES: Record<ColumnKind, Sql> = {
  text: new Sql('TEXT'),
  integer: new Sql('INTEGER'),
  bigint: new Sql('INTEGER'),
  double: new Sql('REAL'),
  boolean: new Sql('INTEGER'),
};

export const SQLITE: Dialect = {
  columnType: (kind) => TYPES[kind],
  cast: (value, kind) => sql`CAST(${value} AS ${TYPES[kind]})`,

  inList(expression, values) {
    if (values.length === 0) return FALSE;
    if (values.length === 1 && typeof values[0] !== 'bigint') return sql`${expression} = ${values[0]}`;
    const list = values.map((value) => (typeof value === 'string' ? JSON.stringify(value) : numeral(value)));
    return sql`${expression} IN (SELECT value FROM json_each(${`[${list.join(',')}]`}))`;
  },

  matchesText(expression, match, text) {
    const body = [...text].map(globFor).join('');
    const pattern = `${match === 'startsWith' ? '' : '*'}${body}${match === 'endsWith' ? '' : '*'}`;
    return sql`${expression} GLOB ${pattern}`;
  },

  elementsOf: (array, alias) => sql`json_each(${array}) ${alias}`,

  // SQLite runs a correlated subquery once per row, so nested ones would multiply.
  isAmong: (outer, inner, from, condition) =>
    sql`${outer} IN (SELECT ${inner} FROM ${from} WHERE ${condition})`,

  inSet: (value, query) => sql`${value} IN (${query})`,

  forEachRow: (source, branches) =>
    join(
      branches.map(
        ({ columns, from, condition }) =>
          sql`SELECT ${join(columns)} FROM ${source} CROSS JOIN ${from} WHERE ${condition}`,
      ),
      ' UNION ',
    ),

  followPairs: (places, pairs) =>
    sql`SELECT pair.destination FROM ${places} here CROSS JOIN ${pairs} pair WHERE pair.origin = here.place`,

  existsEach: (query) => sql`EXISTS (${query})`,
  plansByValue: false,
  plannedAnew: (statement) => statement,
  recursionLimit: (rows) => sql`LIMIT ${integerLiteral(rows)}`,
  distinctIds: (query) => sql`SELECT DISTINCT id FROM (${query})`,
  joinRow: (table, alias, id) => sql`CROSS JOIN ${table} ${alias} ON ${alias}.id = ${id}`,
  // OFFSET keeps the planner from following the index of an order through the whole table.
  rowsAmong: (table, ids) => sql`(SELECT * FROM ${table} WHERE id IN (${ids}) LIMIT -1 OFFSET 0)`,
  numbered: (ids, alias) => ({
    from: sql`json_each(${JSON.stringify(ids)}) ${alias}`,
    id: sql`${alias}.value`,
    place: sql`${alias}.key`,
  }),
  commaList: (value) => sql`group_concat(${value})`,
  recursionOrder: (column) => sql`ORDER BY ${integerLiteral(column)}`,
  roughSize: (table) => sql`SELECT MAX(rowid) AS size FROM ${table}`,

  not: (condition) => sql`(${condition}) IS NOT TRUE`,
  keyOnlyTable: sql`WITHOUT ROWID`,
  carryingKey: () => NOTHING,
  tuneLinkTable: () => [],
  indexNames: sql`SELECT name FROM sqlite_master WHERE type = 'index'`,
  sumOfDoubles: (value) => sql`SUM(${value})`,
  eventLog: {
    now: sql`CAST((SELECT COALESCE(MAX(seq), 0) FROM sg_event) AS TEXT)`,
    after: (position) => sql`seq > ${Number(position)}`,
    before: (position) => sql`seq < ${Number(position)}`,
  },
  inTime: () => TRUE,
};

export const CLOCK_FUNCTION = 'sg_in_time';

/** The function is called for one row in 64. The id ties the call to the loop over that row's table. */
export const SQLITE_WITH_CLOCK: Dialect = {
  ...SQLITE,
  inTime: (rowId) => sql`(random() & 63 OR ${name(CLOCK_FUNCTION)}(${rowId}))`,
  // A search of long texts can take seconds for one row, so each of these looks at the clock.
  matchesText: (expression, match, text) =>
    sql`((IFNULL(octet_length(${expression}), 0) < 256 OR ${name(CLOCK_FUNCTION)}(NULL)) AND ${SQLITE.matchesText(expression, match, text)})`,
};

// A large double in plain digits would be read as a 64-bit integer, and differ from the stored value.
function numeral(value: number | boolean | bigint): string {
  return typeof value === 'number' && !Number.isSafeInteger(value) ? value.toExponential(16) : String(value);
}

function globFor(character: string): string {
  const variants = caseVariantsOf(character);
  return variants.length > 1 || '*?['.includes(character) ? `[${variants.join('')}]` : character;
}
