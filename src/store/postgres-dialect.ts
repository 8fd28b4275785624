import { caseVariantsOf } from './case-variants';
import type { ColumnKind, Dialect } from './dialect';
import { FALSE, NOTHING, Sql, sql } from './sql';

const TYPES: Record<ColumnKind, Sql> = {
  text: new Sql('text'),
  integer: new Sql('integer'),
  bigint: new Sql('bigint'),
  double: new Sql('double precision'),
  boolean: new Sql('boolean'),
};

const collationOf = (kind: ColumnKind): Sql => (kind === 'text' ? sql` COLLATE "C"` : NOTHING);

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

  // Only the plain NOT EXISTS is planned as an anti-join.
  not: (condition) =>
    condition.text.startsWith('EXISTS') ? sql`NOT ${condition}` : sql`(${condition}) IS NOT TRUE`,

  keyOnlyTable: NOTHING,
  indexNames: sql`SELECT indexname AS name FROM pg_indexes WHERE schemaname = current_schema()`,

  statementOf({ text, params }) {
    let position = 0;
    return { text: text.replaceAll('?', () => `$${++position}`), params: [...params] };
  },
};

function regexFor(character: string): string {
  const variants = caseVariantsOf(character);
  return variants.length > 1 ? `[${variants.join('')}]` : character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
}
