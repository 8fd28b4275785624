import type { RowRef } from '../../access/own-rights';
import type { Value, ValueKind } from '../../model/kinds';
import { localAttribute, type RemoteAttribute } from '../../model/model';
import type { Order } from '../../operation/selection';
import { and, FALSE, join, NOTHING, or, type Sql, sql, TRUE } from '../../store/sql';
import { columnKindOf } from '../../store/values';
import type { Planner } from './planner';

export interface SortKey {
  readonly expression: Sql;
  readonly kind: ValueKind;
  readonly descending: boolean;
  readonly nullable: boolean;
}

/** The keys of a total order. The id follows the last key's direction, so that one index serves both. */
export function sortKeysOf(planner: Planner, row: RowRef, order: readonly Order[]): SortKey[] {
  const byId = {
    path: [],
    attribute: localAttribute(row.type, 'id'),
    descending: order.at(-1)?.descending ?? false,
  };
  return [...order, byId].map((key) => ({
    expression: valueAt(planner, row, key.path, key),
    kind: key.attribute.kind,
    descending: key.descending,
    nullable: key.path.length > 0 || key.attribute.name !== 'id',
  }));
}

function valueAt(
  planner: Planner,
  row: RowRef,
  [step, ...rest]: readonly RemoteAttribute[],
  order: Order,
): Sql {
  if (!step) return planner.value(row, order.attribute);
  const [shown, value] = [
    planner.rights.shows(row, step.name),
    planner.overRelated(row, step, (far) => valueAt(planner, far, rest, order)),
  ];
  return shown === TRUE ? value : sql`CASE WHEN ${shown} THEN ${value} END`;
}

export function reversed(keys: readonly SortKey[]): SortKey[] {
  return keys.map((key) => ({ ...key, descending: !key.descending }));
}

export function orderBy(keys: readonly SortKey[]): Sql {
  const terms = keys.map(({ expression, descending, nullable }) => {
    const nulls = descending ? sql` NULLS FIRST` : sql` NULLS LAST`;
    return sql`${expression} ${descending ? sql`DESC` : sql`ASC`}${nullable ? nulls : NOTHING}`;
  });
  return sql`ORDER BY ${join(terms)}`;
}

/** The rows that come after a position. Null sorts above every value. */
export function following(planner: Planner, keys: readonly SortKey[], position: readonly Value[]): Sql {
  return or(rangesFollowing(planner, keys, position));
}

/** The same rows as ranges, in their order. An index can seek to the start of each, but not of both at once. */
export function rangesFollowing(
  planner: Planner,
  [key, ...rest]: readonly SortKey[],
  [value, ...values]: readonly Value[],
): Sql[] {
  if (!key) return [];
  const { expression, descending, nullable } = key;
  const later = following(planner, rest, values);
  const isNull = sql`${expression} IS NULL`;
  if (value === null || value === undefined)
    return [and([isNull, later]), ...(descending ? [sql`${expression} IS NOT NULL`] : [])];
  const bound = planner.dialect.cast(value, columnKindOf(key.kind));
  const beyond = descending ? sql`${expression} < ${bound}` : sql`${expression} > ${bound}`;
  const reached = descending ? sql`${expression} <= ${bound}` : sql`${expression} >= ${bound}`;
  return [
    later === FALSE ? beyond : and([reached, or([beyond, later])]),
    ...(!descending && nullable ? [isNull] : []),
  ];
}
