import { addIfNew, distinct, entryOf, groupBy } from '../../model/collections';
import { startsAt } from '../../model/flows';
import {
  attributeAt,
  linkedRelationshipsOf,
  opposite,
  type RemoteAttribute,
  type TypeModel,
} from '../../model/model';
import { RIGHTS } from '../../model/permissions';
import { idIn } from '../../operation/filter';
import type { ObjectIdentity } from '../../operation/result';
import { findObjects } from '../read/find';
import { readLinks } from '../read/links';
import type { Transaction } from './transaction';

interface Dependency {
  /** On the object whose deletion takes the dependant along. */
  readonly attribute: RemoteAttribute;
  readonly dependantId: string;
}

/**
 * The objects, and level by level their dependants that the caller may delete. A cascade does not pass through one
 * that stays. Rights are those before anything is deleted.
 */
export async function withDependants(
  transaction: Transaction,
  roots: readonly ObjectIdentity[],
): Promise<ObjectIdentity[][]> {
  const dependencies = await loadDependencies(transaction, roots);
  const all = [...dependencies.values()].flat();
  const deletable = new Map<string, ObjectIdentity>();
  for (const [type, group] of groupBy(all, ({ attribute }) => attribute.related)) {
    const found = await findObjects(
      transaction,
      type,
      idIn(type, distinct(group.map(({ dependantId }) => dependantId))),
    );
    for (const object of found) if (object.rights & RIGHTS.delete) deletable.set(object.id, object);
  }

  const linksLeft = await countSupportingLinks(transaction, all);
  const doomed = new Map(roots.map((object) => [object.id, { object, level: 0 }]));
  for (const [id, { level }] of doomed) {
    for (const { attribute, dependantId } of dependencies.get(id) ?? []) {
      const dependant = deletable.get(dependantId);
      if (!dependant) {
        transaction.journal.spared.add(dependantId);
        continue;
      }
      const counts = linksLeft.get(attribute);
      counts?.set(dependantId, (counts.get(dependantId) ?? 1) - 1);
      if (!counts || (counts.get(dependantId) === 0 && needsLink(dependant.type, attribute)))
        entryOf(doomed, dependantId, () => ({ object: dependant, level: level + 1 }));
    }
  }
  return [...groupBy(doomed.values(), ({ level }) => level).values()].map((group) =>
    group.map(({ object }) => object),
  );
}

function isConstraintBased({ relationship }: RemoteAttribute): boolean {
  return relationship.definition.cascadingDelete === 'CONSTRAINT_BASED';
}

/** Whether objects of the type are invalid without a link back along the attribute. */
function needsLink(type: TypeModel, { relationship, end }: RemoteAttribute): boolean {
  return type.requiredLinks.some(({ through }) => through === attributeAt(relationship, opposite(end)));
}

function cascadesThrough(attribute: RemoteAttribute): boolean {
  if (!isConstraintBased(attribute))
    return startsAt(attribute.relationship.definition.cascadingDelete, attribute.end);
  return attribute.related.family.some((type) => needsLink(type, attribute));
}

/** By the id of the object depended on. Rights are left for later, when they can be asked for all at once. */
async function loadDependencies(
  transaction: Transaction,
  roots: readonly ObjectIdentity[],
): Promise<Map<string, Dependency[]>> {
  const attributes = linkedRelationshipsOf(transaction.model)
    .flatMap((relationship) => [attributeAt(relationship, 'source'), attributeAt(relationship, 'target')])
    .filter(cascadesThrough);
  const dependencies = new Map<string, Dependency[]>();
  const seen = new Set(roots.map(({ id }) => id));
  for (let level = roots.map(({ id, type }) => ({ id, table: type.table })); level.length > 0;) {
    const next: typeof level = [];
    for (const attribute of attributes) {
      const ids = level.filter(({ table }) => table === attribute.declaredBy.table).map(({ id }) => id);
      for (const { holderId, otherId } of await readLinks(transaction.reader, attribute, ids)) {
        entryOf(dependencies, holderId, () => []).push({ attribute, dependantId: otherId });
        if (addIfNew(seen, otherId)) next.push({ id: otherId, table: attribute.related.table });
      }
    }
    level = next;
  }
  return dependencies;
}

/** For constraint-based cascades: how many links each dependant has back along the attribute. */
async function countSupportingLinks(
  { reader }: Transaction,
  dependencies: readonly Dependency[],
): Promise<Map<RemoteAttribute, Map<string, number>>> {
  const counts = new Map<RemoteAttribute, Map<string, number>>();
  for (const [attribute, group] of groupBy(dependencies, (dependency) => dependency.attribute)) {
    if (!isConstraintBased(attribute)) continue;
    const back = attributeAt(attribute.relationship, opposite(attribute.end));
    const links = await readLinks(reader, back, distinct(group.map(({ dependantId }) => dependantId)));
    counts.set(
      attribute,
      new Map([...groupBy(links, ({ holderId }) => holderId)].map(([id, own]) => [id, own.length])),
    );
  }
  return counts;
}
