import { distinct, entryOf } from '../../model/collections';
import {
  attributeAt,
  type End,
  isPassword,
  linkedRelationshipsOf,
  opposite,
  type Relationship,
  type TypeModel,
} from '../../model/model';
import type { ObjectIdentity } from '../../operation/result';
import { toScriptValue } from '../../operation/script-value';
import { name, sql } from '../../store/sql';
import { readLinks } from '../read/links';
import { typeOfRow } from '../read/projection';
import { type Draft, isModified } from './draft';
import type { Change, Modifications } from './journal';
import type { LinkSet } from './link-set';
import type { Transaction } from './transaction';

// Nothing is recorded, and no statement is spent, for a type without hooks and required links.

export function isWatched({ hooks, requiredLinks }: TypeModel): boolean {
  return requiredLinks.length > 0 || Object.values(hooks).some((methods) => methods.length > 0);
}

function watchesLinks({ family }: TypeModel): boolean {
  return family.some(
    ({ hooks, requiredLinks }) => hooks.onSave.length + hooks.afterSave.length + requiredLinks.length > 0,
  );
}

export function changeOf(transaction: Transaction, object: ObjectIdentity, isNew = false): Change {
  return entryOf(transaction.journal.changes, object.id, () => queued(transaction, object, isNew));
}

function queued(
  { journal, caller, running }: Transaction,
  { id, type, origin }: ObjectIdentity & Pick<Draft, 'origin'>,
  isNew: boolean,
): Change {
  const modifications = { before: {}, after: {}, added: {}, removed: {} };
  const change = {
    id,
    type,
    isNew,
    caller,
    cause: running,
    origin,
    setOffBy: journal.current,
    modifications,
  };
  journal.waiting.push(change);
  return change;
}

/**
 * Where to note what happens to an object. If its `onSave` is over, it runs again, or the order of the input would
 * decide what it checks. What follows from its own hook does not count, so hooks that write to each other end.
 */
function modificationsOf(transaction: Transaction, object: ObjectIdentity, isNew = false): Modifications[] {
  const change = changeOf(transaction, object, isNew);
  let ownRun = transaction.journal.current;
  while (ownRun && ownRun.id !== object.id) ownRun = ownRun.setOffBy;
  if (!change.hasRun || change.isNew || ownRun) return [change.modifications];
  if (!change.followUp || change.followUp.hasRun) change.followUp = queued(transaction, object, false);
  return [change.modifications, change.followUp.modifications];
}

export async function recordSave(
  transaction: Transaction,
  drafts: readonly Draft[],
  links: ReadonlyMap<Relationship, LinkSet>,
): Promise<void> {
  for (const draft of drafts) {
    if (!isWatched(draft.type) || !(draft.isNew || isModified(draft) || draft.functionInputs.size > 0))
      continue;
    for (const modifications of modificationsOf(transaction, draft, draft.isNew))
      recordValues(draft, modifications);
  }
  for (const [relationship, linkSet] of links) {
    for (const end of ['source', 'target'] as const) {
      if (!watchesLinks(relationship[end])) continue;
      for (const how of ['removed', 'added'] as const) {
        const pairs = [...linkSet[how]].map((link) => ({ id: link[end], otherId: link[opposite(end)] }));
        await recordLinks(transaction, relationship, end, how, pairs, drafts);
      }
    }
  }
}

function recordValues(draft: Draft, { before, after }: Modifications): void {
  for (const [key, value] of draft.changes) {
    const attribute = draft.type.attributes.get(key);
    if (attribute?.category !== 'local') continue;
    if (!(key in before))
      before[key] = isPassword(attribute) ? null : toScriptValue(draft.stored.get(key), attribute.kind);
    after[key] = isPassword(attribute) ? null : toScriptValue(value, attribute.kind);
  }
  if (draft.newOwnerId === undefined) return;
  if (!('ownerId' in before)) before.ownerId = draft.stored.get('ownerId') ?? null;
  after.ownerId = draft.newOwnerId;
}

/** Before the objects are deleted: their neighbours are about to lose a link. */
export async function recordLostLinks(
  transaction: Transaction,
  doomed: readonly ObjectIdentity[],
): Promise<void> {
  const gone = new Set(doomed.map(({ id }) => id));
  for (const relationship of linkedRelationshipsOf(transaction.model)) {
    for (const end of ['source', 'target'] as const) {
      if (!watchesLinks(relationship[end])) continue;
      const ids = doomed
        .filter(({ type }) => type.lineage.includes(relationship[opposite(end)]))
        .map(({ id }) => id);
      const links = await readLinks(transaction.reader, attributeAt(relationship, opposite(end)), ids);
      const pairs = links
        .filter(({ otherId }) => !gone.has(otherId))
        .map(({ holderId, otherId }) => ({ id: otherId, otherId: holderId }));
      await recordLinks(transaction, relationship, end, 'removed', pairs, []);
    }
  }
}

async function recordLinks(
  transaction: Transaction,
  relationship: Relationship,
  end: End,
  how: 'added' | 'removed',
  pairs: readonly { id: string; otherId: string }[],
  known: readonly ObjectIdentity[],
): Promise<void> {
  if (pairs.length === 0) return;
  const { model, reader } = transaction;
  const types = new Map(known.map(({ id, type }) => [id, type]));
  const unknown = distinct(pairs.map(({ id }) => id)).filter((id) => !types.has(id));
  const rows =
    unknown.length > 0
      ? await reader.all(
          sql`SELECT id, type_id FROM sg_object WHERE ${reader.dialect.inList(name('id'), unknown)}`,
        )
      : [];
  for (const row of rows) types.set(row.id as string, typeOfRow(model, row));
  const key = attributeAt(relationship, end).name;
  for (const { id, otherId } of pairs) {
    const type = types.get(id);
    if (!type || !isWatched(type)) continue;
    for (const modifications of modificationsOf(transaction, { id, type }))
      (modifications[how][key] ??= []).push(otherId);
  }
}
