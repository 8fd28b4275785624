import type { RowRef } from '../../access/own-rights';
import type { LocalAttribute, NotionSource } from '../../model/model';
import { allOf, type Filter, not, type ValueFilter } from '../../operation/filter';
import { COLUMN_KINDS } from '../../store/dialect';
import { and, name, or, Sql, sql } from '../../store/sql';
import type { Planner } from './planner';

const OPERATORS = { lt: new Sql('<'), lte: new Sql('<='), gt: new Sql('>'), gte: new Sql('>=') };

/** `element` stands in for an array attribute's value inside an `element` filter. */
export function filterSql(planner: Planner, row: RowRef, filter: Filter, element?: Sql): Sql {
  const { dialect } = planner;
  const source =
    'attribute' in filter && filter.attribute.category === 'local' ? filter.attribute.source : undefined;
  if (source?.from === 'notion' && 'attribute' in filter) {
    return notionSql(planner, row, filter, filter.attribute.name, source);
  }
  switch (filter.kind) {
    case 'and':
    case 'or': {
      const parts = filter.filters.map((part) => filterSql(planner, row, part, element));
      return filter.kind === 'and' ? and(parts) : or(parts);
    }
    case 'not':
      return dialect.not(filterSql(planner, row, filter.filter, element));
    case 'linked': {
      const hop = planner.hop(row.type, filter.attribute);
      const condition = and([
        planner.inTime(hop.far),
        filterSql(planner, hop.far, filter.filter),
        hop.condition,
      ]);
      const linked = dialect.isAmong(planner.id(row), hop.holder, hop.from, condition);
      return and([linked, planner.rights.shows(row, filter.attribute.name)]);
    }
    case 'element': {
      const alias = planner.alias();
      const elements = dialect.elementsOf(planner.value(row, filter.attribute), name(alias));
      const value = dialect.cast(name(alias, 'value'), COLUMN_KINDS[filter.attribute.kind.element]);
      return sql`EXISTS (SELECT 1 FROM ${elements} WHERE ${filterSql(planner, row, filter.filter, value)})`;
    }
    default:
      if (element) return valueTest(planner, element, filter);
      return filter.kind === 'null' && filter.attribute.kind.isArray
        ? sql`COALESCE(${planner.value(row, filter.attribute)}, '[]') = '[]'`
        : valueTest(planner, planner.value(row, filter.attribute), filter);
  }
}

/** A condition on a Notion is one on the related objects, where an index can serve it. */
function notionSql(
  planner: Planner,
  row: RowRef,
  filter: Filter,
  notion: string,
  { through, keys }: NotionSource,
): Sql {
  const attribute = keys[0] as LocalAttribute;
  const onKey = (part: Filter): Filter => {
    if ('filters' in part) return { ...part, filters: part.filters.map(onKey) };
    if (part.kind === 'not') return not(onKey(part.filter));
    return part.kind === 'element' || part.kind === 'linked' ? onKey(part.filter) : { ...part, attribute };
  };
  const hasValue = not({ kind: 'null', attribute });
  const linked: Filter = {
    kind: 'linked',
    attribute: through,
    filter: filter.kind === 'null' ? hasValue : allOf([hasValue, onKey(filter)]),
  };
  const matches = and([filterSql(planner, row, linked), planner.rights.shows(row, notion)]);
  return filter.kind === 'null' ? planner.dialect.not(matches) : matches;
}

function valueTest({ dialect }: Planner, value: Sql, filter: ValueFilter): Sql {
  switch (filter.kind) {
    case 'in':
      return dialect.inList(value, filter.values, COLUMN_KINDS[filter.attribute.kind.element]);
    case 'compare':
      return sql`${value} ${OPERATORS[filter.comparison]} ${dialect.cast(filter.value, COLUMN_KINDS[filter.attribute.kind.element])}`;
    case 'text':
      return dialect.matchesText(value, filter.match, filter.text);
    case 'null':
      return sql`${value} IS NULL`;
  }
}
