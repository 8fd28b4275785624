import { caseVariantsOf } from '../case-variants';
import type { ColumnKind, Dialect } from '../dialect';
import { FALSE, join, NOTHING, Sql, sql, TRUE } from '../sql';

const TYPES: Record<ColumnKind, Sql> = {
  text: new Sql('text'),
  integer: new Sql('integer'),
  bigint: new Sql('bigint'),
  double: new Sql('double precision'),
  boolean: new Sql('boolean'),
};

const collationOf = (kind: ColumnKind): Sql => (kind === 'text' ? sql` COLLATE "C"` : NOTHING);

export const PLANNED_ANEW = '/* by value */ ';

export const SCHEMA_GUARD = 'SELECT sg_schema_changed() FROM sg_state';

export const POSTGRES: Dialect = {
  columnType: (kind) => sql`${TYPES[kind]}${collationOf(kind)}`,
  cast: (value, kind) => sql`CAST(${value} AS ${TYPES[kind]})${collationOf(kind)}`,

  inList(expression, values, kind = 'text') {
    if (values.length === 0) return FALSE;
    if (values.length === 1) return sql`${expression} = ${values[0]}`;
    return sql`${expression} = ANY(CAST(${values} AS ${TYPES[kind]}[]))`;
  },

  matchesText(expression, match, text) {
    const body = [...text].map(regexFor).join('');
    const pattern = `${match === 'startsWith' ? '^' : ''}${body}${match === 'endsWith' ? '$' : ''}`;
    return sql`${expression} ~ ${pattern}`;
  },

  elementsOf: (array, alias) => sql`json_array_elements_text(CAST(${array} AS json)) ${alias}(value)`,

  isAmong: (outer, inner, from, condition) =>
    sql`EXISTS (SELECT 1 FROM ${from} WHERE ${inner} = ${outer} AND ${condition})`,

  // A set that the planner expects to be large is not hashed, but scanned for each row. An array hides its size.
  inSet: (value, query) => sql`${value} IN (SELECT unnest(ARRAY(${query})))`,

  // A recursive table may be named only once. OFFSET keeps the planner from scanning whole tables at each step.
  forEachRow(source, branches) {
    const queries = branches.map(
      ({ columns, from, condition }) => sql`SELECT ${join(columns)} FROM ${from} WHERE ${condition}`,
    );
    return sql`SELECT step.* FROM ${source} CROSS JOIN LATERAL (${join(queries, ' UNION ALL ')} OFFSET 0) step`;
  },

  // A join would scan all pairs at each step. A JSON object is built once, and searched by key.
  followPairs: (
    places,
    pairs,
  ) => sql`SELECT next.place COLLATE "C" FROM ${places} here CROSS JOIN LATERAL jsonb_array_elements_text((
    SELECT jsonb_object_agg(origin, destinations)
    FROM (SELECT origin, jsonb_agg(destination) AS destinations FROM ${pairs} GROUP BY origin) grouped
  ) -> here.place) next(place)`,

  // OFFSET keeps the planner from working out the whole subquery and hashing it.
  existsEach: (query) => sql`EXISTS (${query} OFFSET 0)`,
  plansByValue: true,
  plannedAnew: ({ text, params }) => new Sql(PLANNED_ANEW + text, params),
  recursionLimit: () => NOTHING,
  // DISTINCT would read all rows before it yields one. A recursive table passes each new row on at once.
  distinctIds: (query) =>
    sql`WITH RECURSIVE once (id) AS (SELECT id FROM (${query}) listed UNION SELECT id FROM once WHERE FALSE) SELECT id FROM once`,
  joinRow: (table, alias, id) =>
    sql`CROSS JOIN LATERAL (SELECT * FROM ${table} WHERE id = ${id} OFFSET 0) ${alias}`,
  rowsAmong: (table, ids) => sql`(SELECT * FROM ${table} WHERE id = ANY(ARRAY(${ids})) OFFSET 0)`,
  numbered: (ids, alias) => ({
    from: sql`unnest(CAST(${ids} AS text[])) WITH ORDINALITY ${alias}(id, place)`,
    id: sql`${alias}.id`,
    place: sql`CAST(${alias}.place - 1 AS integer)`,
  }),
  commaList: (value) => sql`string_agg(CAST(${value} AS text), ',')`,
  recursionOrder: () => NOTHING,
  // The pages tell of a table that has grown since it was analyzed.
  roughSize: (table) => sql`SELECT GREATEST(reltuples, pg_relation_size(oid) / 256) AS size
    FROM pg_class WHERE oid = CAST(CAST(${table.text} AS text) AS regclass)`,

  // Only the plain NOT EXISTS is planned as an anti-join.
  not: (condition) =>
    condition.text.startsWith('EXISTS') ? sql`NOT ${condition}` : sql`(${condition}) IS NOT TRUE`,

  keyOnlyTable: NOTHING,
  carryingKey: (column) => sql` INCLUDE (${column})`,
  // Otherwise one parent with very many children makes every lookup seem to match the whole table.
  tuneLinkTable: (table) => [
    sql`ALTER TABLE ${table} ALTER source_id SET (n_distinct = -0.5), ALTER target_id SET (n_distinct = -0.5)`,
  ],
  indexNames: sql`SELECT indexname AS name FROM pg_indexes WHERE schemaname = current_schema()`,
  sumOfDoubles: (value) => sql`SUM(CAST(CAST(${value} AS text) AS numeric))`,
  // Numbers are drawn in another order than transactions commit, so a position is a snapshot.
  eventLog: {
    now: sql`CAST(pg_current_snapshot() AS text)`,
    after: (position) =>
      sql`xid >= pg_snapshot_xmin(${position}) AND NOT pg_visible_in_snapshot(xid, ${position})`,
    before: (position) => sql`xid < pg_snapshot_xmin(${position})`,
  },
  inTime: () => TRUE,
  schemaGuard: (revision) => sql`${new Sql(SCHEMA_GUARD)} WHERE schema_revision <> ${revision}`,
};

function regexFor(character: string): string {
  const variants = caseVariantsOf(character);
  return variants.length > 1 ? `[${variants.join('')}]` : character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
}
