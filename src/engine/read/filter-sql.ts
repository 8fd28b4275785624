import type { RowRef } from '../../access/own-rights';
import type { Filter, ValueFilter } from '../../operation/filter';
import { COLUMN_KINDS } from '../../store/dialect';
import { and, name, or, Sql, sql } from '../../store/sql';
import type { Planner } from './planner';

const OPERATORS = { lt: new Sql('<'), lte: new Sql('<='), gt: new Sql('>'), gte: new Sql('>=') };

/** `element` stands in for an array attribute's value inside an `element` filter. */
export function filterSql(planner: Planner, row: RowRef, filter: Filter, element?: Sql): Sql {
  const { dialect } = planner;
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
      const condition = and([filterSql(planner, hop.far, filter.filter), hop.condition]);
      const linked = dialect.isAmong(planner.id(row), hop.holderId, hop.from, condition);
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
