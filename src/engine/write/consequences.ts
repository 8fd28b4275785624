import { assertAdminRemains } from '../../identity/admins';
import { assertNoOutsiders } from '../../identity/outside-identities';
import { endSessionsOf } from '../../identity/sessions';
import { isA, type Model, objectTypesOf, type Relationship } from '../../model/model';
import { isPrivileged } from '../../operation/caller';
import { forbidden } from '../../operation/errors';
import type { ObjectIdentity } from '../../operation/result';
import { assertFileTreeHolds } from '../files/tree-rules';
import { type Draft, isModified } from './draft';
import type { LinkSet } from './link-set';
import type { Transaction } from './transaction';

// What writes to users, groups and grants mean for sign-in and the gate.

const SIGN_IN_ATTRIBUTES = ['name', 'eMail', 'password', 'isAdmin', 'blocked'];

export async function afterSave(
  transaction: Transaction,
  drafts: readonly Draft[],
  links: ReadonlyMap<Relationship, LinkSet>,
): Promise<void> {
  await assertFileTreeHolds(transaction, drafts, links);
  const { model, reader, journal } = transaction;
  const users = drafts.filter(
    ({ type, changes }) => isA(type, model.user) && SIGN_IN_ATTRIBUTES.some((key) => changes.has(key)),
  );
  const grantChanged = drafts.some((draft) => draft.type === model.resourceAccess && isModified(draft));
  const groupChanged = [...links].some(
    ([{ role }, { added, removed }]) => role === 'membership' && added.size + removed.size > 0,
  );
  if (users.length > 0 || grantChanged || groupChanged) journal.outdates.add('access');

  const existing = users.filter(({ isNew }) => !isNew);
  const signedOut = existing.filter(
    ({ changes }) => changes.has('password') || changes.get('blocked') === true,
  );
  if (!isPrivileged(transaction.caller))
    await assertNoOutsiders(
      reader,
      signedOut.map(({ id }) => id),
    );
  await endSessionsOf(
    reader,
    signedOut.map(({ id }) => id),
  );
  if (existing.length > 0) await assertAdminRemains(reader);
}

export async function afterDelete(
  transaction: Transaction,
  deleted: readonly ObjectIdentity[],
): Promise<void> {
  const { model, reader, journal } = transaction;
  const principals = deleted.filter(({ type }) => isA(type, model.principal));
  if (principals.length > 0 || deleted.some(({ type }) => type === model.resourceAccess))
    journal.outdates.add('access');
  // Their type grants go with them.
  const ids = new Set(principals.map(({ id }) => id));
  if (model.definition.typeGrants.some(({ principalId }) => ids.has(principalId)))
    journal.outdates.add('schema');
  if (journal.outdates.has('schema') && !isPrivileged(transaction.caller)) assertNoTypeOpens(model, ids);
  if (principals.some(({ type }) => isA(type, model.user))) await assertAdminRemains(reader);
}

/** A subtype that loses its last type grant falls back to its parent's, which only an admin may bring about. */
function assertNoTypeOpens(model: Model, deletedIds: ReadonlySet<string>): void {
  const opened = objectTypesOf(model).find(
    ({ id, parent, typeGrants }) =>
      typeGrants[0]?.typeId === id &&
      typeGrants.every(({ principalId }) => deletedIds.has(principalId)) &&
      parent?.typeGrants.length,
  );
  if (opened)
    throw forbidden('Only an admin may delete the last holder of the type grants of a subtype', {
      token: 'admin_required',
    });
}
