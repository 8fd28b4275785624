import { chunksOf, entryOf } from '../../model/collections';
import type { LocalAttribute, TypeModel } from '../../model/model';
import type { ResultObject } from '../../operation/result';
import type { Field, RelatedField, Selection } from '../../operation/selection';
import type { ReadBudget } from './budget';
import { fillComputed } from './computed';
import { FieldRead, type ObjectsById } from './field-read';
import { isReadLater, wantedBy } from './projection';
import type { ReadScope } from './scope';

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
      const { isReadOn, values, related } = wantedBy(current, current.type);
      if (!isReadOn) continue;
      const all = [...parents];
      for (const attribute of values.filter(isReadLater)) {
        const holders = holdersOf(current, all, attribute);
        if (holders.length > 0) await fillComputed(scope, attribute, holders, budget);
      }
      for (const field of related) {
        const holders = holdersOf(current, all, field).filter(
          ({ hidden }) => !hidden.includes(field.attribute.name),
        );
        if (holders.length === 0) continue;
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

const typesBySelection = new WeakMap<Selection, Map<Field | LocalAttribute, Set<TypeModel>>>();

/** The objects for whose type the selection has a related field, or the value of an attribute. */
function holdersOf(
  selection: Selection,
  objects: readonly ResultObject[],
  part: RelatedField | LocalAttribute,
): readonly ResultObject[] {
  const typesByPart = entryOf(typesBySelection, selection, () => {
    const found = new Map<Field | LocalAttribute, Set<TypeModel>>();
    for (const [type, fields] of selection.fields)
      for (const field of fields)
        entryOf(found, field.kind === 'value' ? field.attribute : field, () => new Set()).add(type);
    return found;
  });
  const types = typesByPart.get(part);
  return types?.size === selection.fields.size ? objects : objects.filter(({ type }) => types?.has(type));
}
