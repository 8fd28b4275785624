import { groupBy } from '../../model/collections';
import type { DeleteOperation } from '../../operation/operation';
import { findObjects, requireObject } from '../read/find';
import { afterDelete } from './consequences';
import { requireRight } from './draft';
import type { Transaction } from './transaction';

/** Deletes the readable objects that match, or none if one of them may not be deleted. */
export async function deleteObjects(
  transaction: Transaction,
  { type, id, filter, within }: DeleteOperation,
): Promise<void> {
  if (within) await requireObject(transaction, within.type, within.id);
  const doomed =
    id === undefined
      ? await findObjects(transaction, type, filter, { within })
      : [await requireObject(transaction, type, id)];
  for (const object of doomed) requireRight(object, 'delete');

  // Foreign keys take the links, access entries and sessions along.
  const { reader } = transaction;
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
  await afterDelete(transaction, doomed);
}
