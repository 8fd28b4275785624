import { chunksOf, entryOf } from '../../model/collections';
import type { LocalAttribute } from '../../model/model';
import type { ResultObject } from '../../operation/result';
import type { RelatedField, Selection } from '../../operation/selection';
import type { ReadBudget } from './budget';
import { fillComputed } from './computed';
import { isReadLater, wantedBy } from './projection';
import type { ReadScope } from './scope';

import { FieldRead, type ObjectsById } from './field-read';

// Each may load as many rows as the response has room for.
const STATEMENTS_PER_TRIP = 3;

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
  let level = new Map<Selection, Iterable<ResultObject>>([[selection, objects]]);
  while (level.size > 0) {
    const next = new Map<Selection, ObjectsById>();
    const reads: FieldRead[] = [];
    for (const [current, parents] of level) {
      if (!wantedBy(current, current.type).isReadOn) continue;
      const parentsByField = new Map<RelatedField, ResultObject[]>();
      const parentsByComputed = new Map<LocalAttribute, Set<ResultObject>>();
      for (const parent of parents) {
        for (const field of current.fields.get(parent.type) ?? []) {
          if (field.kind === 'value' && isReadLater(field.attribute))
            entryOf(parentsByComputed, field.attribute, () => new Set()).add(parent);
          if (field.kind !== 'related' || parent.hidden.includes(field.attribute.name)) continue;
          entryOf(parentsByField, field, () => []).push(parent);
        }
      }
      for (const [attribute, holders] of parentsByComputed)
        await fillComputed(scope, attribute, [...holders], budget);
      for (const [field, holders] of parentsByField) {
        budget.spendQuery(field.query);
        if (field.query.limit === 0) for (const holder of holders) holder.related.set(field, []);
        else
          reads.push(
            new FieldRead(
              scope,
              field,
              holders,
              entryOf(next, field.selection, () => new Map()),
              listLimit,
              budget,
            ),
          );
      }
    }
    for (const together of chunksOf(reads, STATEMENTS_PER_TRIP)) {
      budget.assertInTime();
      const results = await scope.reader.allOf(together.map((read) => read.statement()));
      for (const [index, read] of together.entries())
        if (!read.take(results[index] ?? [])) read.take(await scope.reader.all(read.statement()));
    }
    level = new Map();
    for (const [inner, children] of next) level.set(inner, children.values());
  }
}
