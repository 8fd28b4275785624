import { entryOf } from '../../model/collections';
import type { LocalAttribute } from '../../model/model';
import type { ResultObject } from '../../operation/result';
import type { RelatedField, Selection } from '../../operation/selection';
import { and, sql } from '../../store/sql';
import type { ReadBudget } from './budget';
import { fillComputed } from './computed';
import { filterSql } from './filter-sql';
import { orderBy, sortKeysOf } from './order-sql';
import { Planner } from './planner';
import { isReadLater, Projection, wantedBy } from './projection';
import type { ReadScope } from './scope';

type ObjectsById = Map<string, ResultObject>;

/**
 * Fills in the remote and computed attributes of objects, level by level. Each level takes one statement per field, and
 * reads an object once however many links lead to it.
 */
export async function readRelated(
  scope: ReadScope,
  selection: Selection,
  objects: readonly ResultObject[],
  listLimit: number,
  budget: ReadBudget,
): Promise<void> {
  let level = new Map<Selection, ObjectsById>([
    [selection, new Map(objects.map((object) => [object.id, object]))],
  ]);
  while (level.size > 0) {
    const next = new Map<Selection, ObjectsById>();
    for (const [{ fields }, parents] of level) {
      const parentsByField = new Map<RelatedField, ResultObject[]>();
      const parentsByComputed = new Map<LocalAttribute, Set<ResultObject>>();
      for (const parent of parents.values()) {
        for (const field of fields.get(parent.type) ?? []) {
          if (field.kind === 'value' && isReadLater(field.attribute))
            entryOf(parentsByComputed, field.attribute, () => new Set()).add(parent);
          if (field.kind !== 'related' || parent.hidden.includes(field.attribute.name)) continue;
          entryOf(parentsByField, field, () => []).push(parent);
        }
      }
      for (const [attribute, holders] of parentsByComputed)
        await fillComputed(scope, attribute, [...holders], budget);
      for (const [field, holders] of parentsByField) {
        const children = entryOf(next, field.selection, () => new Map());
        await readField(scope, field, holders, children, listLimit, budget);
      }
    }
    level = next;
  }
}

async function readField(
  scope: ReadScope,
  field: RelatedField,
  holders: readonly ResultObject[],
  children: ObjectsById,
  listLimit: number,
  budget: ReadBudget,
): Promise<void> {
  const { attribute, query, selection } = field;
  budget.spendQuery(query);
  if (query.limit === 0) return holders.forEach((holder) => holder.related.set(field, []));
  const planner = new Planner(scope);
  // `owner` and `grantees` are declared for all tables at once; the holders say which one is meant.
  const holderType = attribute.declaredBy === scope.model.node ? holders[0]?.type.lineage.at(-2) : undefined;
  const hop = planner.hopFrom({
    type: holderType ?? attribute.declaredBy,
    attribute,
    ids: holders.map(({ id }) => id),
  });
  const projection = new Projection(planner, hop.far, wantedBy(selection, hop.far.type));
  const columns = sql`${hop.holderId} AS holder_id, ${projection.columns}`;
  const source = sql`FROM ${hop.from} WHERE ${and([planner.inTime(hop.far), filterSql(planner, hop.far, query.filter), hop.condition])}`;

  const limit = query.limit ?? listLimit;
  // One more than the list limit shows whether a list was cut.
  const last = query.offset + (query.limit ?? listLimit + 1);
  const place = sql`ROW_NUMBER() OVER (PARTITION BY ${hop.holderId} ${orderBy(sortKeysOf(planner, hop.far, query.order))})`;
  const rows = await planner.run(
    attribute.toMany
      ? sql`SELECT * FROM (SELECT ${columns}, ${place} AS place ${source}) numbered
          WHERE place > ${query.offset} AND place <= ${last} ORDER BY place LIMIT ${budget.rowAllowance}`
      : sql`SELECT ${columns} ${source}`,
  );
  budget.spendRows(rows.length);

  const lists = new Map(holders.map(({ id }) => [id, [] as ResultObject[]]));
  for (const row of rows) {
    const list = lists.get(row.holder_id as string) ?? [];
    if (attribute.toMany && list.length === limit) budget.cutAt = listLimit;
    else list.push(entryOf(children, row.id as string, () => projection.objectOf(row)));
  }
  for (const holder of holders) holder.related.set(field, lists.get(holder.id) ?? []);
}
