import { localAttribute } from '../../model/model';
import { notFound } from '../../operation/errors';
import type { AccessOperation } from '../../operation/operation';
import type { AccessEntry, ResultObject } from '../../operation/result';
import { and, name, sql, TRUE } from '../../store/sql';
import { entryFacts } from '../changes/facts';
import { recording } from '../changes/record';
import { noteEvent } from '../events/publish';
import { requireObject } from '../read/find';
import { Planner } from '../read/planner';
import { typeOfRow } from '../read/projection';
import type { ReadScope } from '../read/scope';
import { requireRight } from './draft';
import type { Transaction } from './transaction';

type EntryRequest = Omit<AccessOperation, 'kind' | 'verb'>;

async function requireControlled(scope: ReadScope, { type, id }: EntryRequest): Promise<ResultObject> {
  const object = await requireObject(scope, type, id);
  requireRight(object, 'accessControl');
  return object;
}

/** The entries for principals that the caller can read. */
export async function listAccessEntries(scope: ReadScope, operation: EntryRequest): Promise<AccessEntry[]> {
  const { id } = await requireControlled(scope, operation);
  const { principalId } = operation;
  const planner = new Planner(scope);
  const principal = planner.row(scope.model.principal);
  const { alias } = principal;
  const chosen = principalId === undefined ? TRUE : sql`entry.principal_id = ${principalId}`;
  const rows = await planner.run(sql`
    SELECT ${name(alias, 'id')}, ${name(alias, 'type_id')}, ${planner.value(principal, localAttribute(principal.type, 'name'))} AS name, entry.rights
    FROM sg_access_entry entry JOIN ${planner.from(principal)} ON ${planner.id(principal)} = entry.principal_id
    WHERE ${and([sql`entry.object_id = ${id}`, chosen, planner.visible(principal)])} ORDER BY entry.principal_id`);
  if (principalId !== undefined && rows.length === 0) throw notFound('Access entry', principalId);
  return rows.map((row) => ({
    principal: { id: row.id as string, type: typeOfRow(scope.model, row), name: row.name as string | null },
    rights: row.rights as number,
  }));
}

export async function changeAccessEntry(transaction: Transaction, operation: EntryRequest): Promise<void> {
  const { model, reader, journal } = transaction;
  const { id, type } = await requireControlled(transaction, operation);
  const principal = await requireObject(transaction, model.principal, operation.principalId ?? '');
  const statement =
    operation.rights === null
      ? sql`DELETE FROM sg_access_entry WHERE object_id = ${id} AND principal_id = ${principal.id}`
      : sql`INSERT INTO sg_access_entry (object_id, principal_id, rights) VALUES (${id}, ${principal.id}, ${operation.rights})
          ON CONFLICT (object_id, principal_id) DO UPDATE SET rights = excluded.rights`;
  await recording(
    transaction,
    () => entryFacts(transaction, [id], principal.id),
    () => reader.run(statement),
  );
  // The object may be new to them.
  noteEvent(transaction, type, { kind: 'UPDATED', id, audience: [principal.id] });
  if (type === model.resourceAccess) journal.outdates.add('access');
}
