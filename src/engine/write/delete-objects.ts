import { groupBy } from '../../model/collections';
import type { DeleteOperation } from '../../operation/operation';
import type { ObjectIdentity } from '../../operation/result';
import { recordDeletion } from '../changes/object-changes';
import { noteDeletions } from '../events/publish';
import { renameStranded } from '../files/stranded';
import { findObjects, heldWithin, requireObject } from '../read/find';
import { withDependants } from './cascade';
import { afterDelete } from './consequences';
import { requireRight } from './draft';
import { beginDeletion } from './hooks';
import { recordLostLinks } from './record-changes';
import type { Transaction } from './transaction';

/** Deletes the readable objects that match, or none if one of them may not be deleted. */
export async function deleteObjects(
  transaction: Transaction,
  { type, id, filter, within, cascades }: Omit<DeleteOperation, 'kind' | 'endpoint' | 'verb'>,
): Promise<void> {
  const held = within && (await heldWithin(transaction, within));
  const named =
    id === undefined
      ? await findObjects(transaction, type, filter, { held })
      : [await requireObject(transaction, type, id)];
  for (const object of named) requireRight(object, 'delete');
  const doomed = await (cascades ? beginCascade(transaction, named) : beginDeletion(transaction, named));
  await recordLostLinks(transaction, doomed);
  await noteDeletions(transaction, doomed);
  await renameStranded(transaction, doomed);
  await recordDeletion(transaction, doomed);

  // Foreign keys take the links, access entries and sessions along.
  const { reader, journal } = transaction;
  for (const [table, objects] of groupBy(doomed, (object) => object.type.table)) {
    await reader.deleteWhereIn(
      table,
      'id',
      objects.map((object) => object.id),
    );
  }
  await reader.deleteWhereIn(
    'sg_object',
    'id',
    doomed.map((object) => object.id),
  );
  for (const object of doomed) {
    journal.faults.delete(object.id);
    journal.fresh.delete(object.id);
  }
  await afterDelete(transaction, doomed);
}

/** An `onDelete` may move dependants to safety or add some, so the rest is looked up again after one that wrote. */
async function beginCascade(
  transaction: Transaction,
  roots: readonly ObjectIdentity[],
): Promise<ObjectIdentity[]> {
  const { reader } = transaction;
  const reached = new Map<string, ObjectIdentity>();
  const doomed: ObjectIdentity[][] = [];
  let levels = await withDependants(transaction, roots);
  for (let level = levels.shift(); level; level = levels.shift()) {
    const { writes } = reader;
    for (const object of level) reached.set(object.id, object);
    doomed.push(await beginDeletion(transaction, level));
    if (reader.writes !== writes)
      levels = (await withDependants(transaction, [...reached.values()])).slice(1);
  }
  return doomed.flat();
}
