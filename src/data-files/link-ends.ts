import { distinct, groupBy, isRecord } from '../model/collections';
import type { Scalar } from '../model/kinds';
import type { Relationship, StoredAttribute, TypeModel } from '../model/model';
import { InvalidValue, quote } from '../model/problem';
import type { Filter } from '../operation/filter';
import type { ResultObject } from '../operation/result';
import { keysOf } from './columns';
import { faultAt } from './file-error';
import type { Entry, RowReader } from './row-reader';

/** Reads the objects that pass a filter, with their values of the key, under the caller's rights. */
export type FindByKey = (
  type: TypeModel,
  filter: Filter,
  key: StoredAttribute,
) => Promise<readonly ResultObject[]>;

/** The ids of the objects that references such as `{ code: 'A' }` name, where they exist. */
export async function findReferenced(
  type: TypeModel,
  references: readonly unknown[],
  find: FindByKey,
): Promise<Map<unknown, string>> {
  const ids = new Map<unknown, string>();
  const keys = keysOf(type);
  const byKey = groupBy(references.filter(isRecord), (reference) =>
    keys.find(({ name }) => name in reference),
  );
  for (const [key, group] of byKey) {
    if (!key) continue;
    const values = group.map((reference) => keyValueOf(key, reference[key.name]));
    const filter: Filter = {
      kind: 'in',
      attribute: key,
      values: distinct(values).filter((value) => value !== null),
    };
    const found = new Map(
      (await find(type, filter, key)).map((object) => [object.values.get(key), object.id]),
    );
    group.forEach((reference, index) => {
      const id = found.get(values[index]);
      if (id !== undefined) ids.set(reference, id);
    });
  }
  return ids;
}

/** The engine takes the ends of a link as ids, and a join table gives them by unique attributes. */
export async function resolveLinkEnds(
  relationship: Relationship,
  entries: readonly Entry[],
  reader: RowReader,
  find: FindByKey,
): Promise<void> {
  for (const end of ['source', 'target'] as const) {
    const property = `${end}Id`;
    const type = relationship[end];
    const ids = await findReferenced(
      type,
      entries.map(({ input }) => input[property]),
      find,
    );
    for (const { row, input } of entries) {
      const reference = input[property];
      if (!isRecord(reference)) continue;
      input[property] = reference.id ?? ids.get(reference);
      if (input[property] !== undefined) continue;
      throw faultAt(reader.placeOf(row, property), `No ${type.name} matches ${quote(reference)}`, {
        type: relationship.name,
        property,
        token: 'object_not_found',
      });
    }
  }
}

/** Null for what the key cannot hold, which therefore matches nothing. */
function keyValueOf(key: StoredAttribute, given: unknown): Scalar | null {
  try {
    const value = key.kind.parseElement(given);
    return typeof value === 'string' && key.normalize ? key.normalize(value) : value;
  } catch (error) {
    if (error instanceof InvalidValue) return null;
    throw error;
  }
}
