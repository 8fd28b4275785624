import { groupBy } from '../../model/collections';
import { type HookName, isPassword, storedAttributesOf } from '../../model/model';
import { SYSTEM } from '../../operation/caller';
import { idIn } from '../../operation/filter';
import type { ObjectIdentity } from '../../operation/result';
import { findObjects } from '../read/find';
import type { Invocation } from '../scripts';
import type { Change } from './journal';
import { blame } from './origin';
import { changeOf, isWatched } from './record-changes';
import { assertRequiredLinks } from './required-links';
import type { Transaction } from './transaction';
import { validationFailure } from './validate';

export function invocationsOf(change: Change, hook: HookName): Invocation[] {
  const { type, cause, modifications, deleted } = change;
  const parameters = hook === 'onSave' || hook === 'afterSave' ? { modifications } : {};
  const lastSeen = hook === 'afterDelete' ? deleted?.lastSeen : undefined;
  return type.hooks[hook].map((script) => ({ script, self: change, parameters, hook: { cause, lastSeen } }));
}

/**
 * What comes between the writes and the commit: `onCreate` or `onSave` for each object, also for those that
 * hooks touch in turn. Then the rules that were left for them to satisfy.
 */
export async function settle(transaction: Transaction): Promise<void> {
  const { journal, request } = transaction;
  if (journal.waiting.length === 0 && journal.faults.size === 0) return;
  for (const change of journal.waiting) {
    [journal.current, change.hasRun] = [change, true];
    for (const invocation of invocationsOf(change, change.isNew ? 'onCreate' : 'onSave')) {
      if (journal.changes.get(change.id)?.deleted) continue;
      await request.scripting
        .run({ ...transaction, caller: change.caller }, invocation)
        .catch((error: unknown) => {
          throw blame(error, change.origin);
        });
    }
  }
  journal.current = undefined;
  journal.waiting.length = 0;
  for (const [id, faults] of journal.faults)
    if (faults.size > 0)
      throw blame(validationFailure([...faults.values()]), journal.changes.get(id)?.origin);
  await assertRequiredLinks(transaction);
}

/**
 * Runs `onDelete` while the objects still exist. Returns those that are this call's to delete: a hook may ask for
 * an object whose deletion is already under way.
 */
export async function beginDeletion(
  transaction: Transaction,
  objects: readonly ObjectIdentity[],
): Promise<ObjectIdentity[]> {
  const { journal, request } = transaction;
  const doomed = objects.filter(({ id }) => !journal.changes.get(id)?.deleted);
  const changes = doomed.filter(({ type }) => isWatched(type)).map((object) => changeOf(transaction, object));
  for (const [type, group] of groupBy(changes, (change) => change.type)) {
    const attributes = storedAttributesOf(type).filter((attribute) => !isPassword(attribute));
    const filter = idIn(
      type,
      group.map(({ id }) => id),
    );
    const found =
      type.hooks.afterDelete.length > 0
        ? await findObjects({ ...transaction, caller: SYSTEM }, type, filter, { attributes })
        : [];
    const byId = new Map(found.map((object) => [object.id, object]));
    for (const change of group) change.deleted = { lastSeen: byId.get(change.id) };
  }
  for (const change of changes.filter(({ isNew }) => !isNew)) {
    for (const invocation of invocationsOf(change, 'onDelete')) {
      await request.scripting.run(transaction, invocation).catch((error: unknown) => {
        journal.hasUnfinishedDeletion = true;
        throw error;
      });
    }
  }
  return doomed;
}

/** The hook for after the commit. An object that was created and deleted again has none. */
export function afterHookOf({ isNew, deleted }: Change): HookName | undefined {
  if (deleted) return isNew ? undefined : 'afterDelete';
  return isNew ? 'afterCreate' : 'afterSave';
}
