import { hashPassword } from '../../identity/passwords';
import { groupBy } from '../../model/collections';
import { isPassword, type Relationship, type StoredAttribute } from '../../model/model';
import { isPrivileged, userIdOf } from '../../operation/caller';
import { LimitExceeded } from '../../operation/errors';
import type { ObjectEvent } from '../../operation/event';
import { join, name, sql } from '../../store/sql';
import { columnOf } from '../../store/tables';
import { encode } from '../../store/values';
import { noteEvent } from '../events/publish';
import type { Batch } from './batch';
import { type Draft, isModified } from './draft';
import type { LinkSet } from './link-set';
import { isWatched } from './record-changes';
import { cachedStoredAttributesOf } from './stored-attributes';
import type { Transaction } from './transaction';
import { type Authorship, laterDate, touchToOneEnds } from './versions';

// Hashing is slow by design, and other writers wait for it.
const MAX_PASSWORDS = 10;

type Columns = Map<string, unknown>;

/** Writes a batch that has passed every check. `givers` pass a unique value on to another object. */
export async function persist(
  batch: Batch,
  links: ReadonlyMap<Relationship, LinkSet>,
  givers: readonly Draft[],
): Promise<void> {
  const { transaction } = batch;
  const drafts = batch.drafts.all.filter((draft) => draft.isNew || isModified(draft));
  await hashPasswords(drafts, isPrivileged(transaction.caller) ? Infinity : MAX_PASSWORDS);
  const { caller } = transaction;
  const audit = {
    by: caller.kind === 'system' ? (caller.onBehalfOf ?? null) : userIdOf(caller),
    date: Date.now(),
  };

  // Unique indexes are checked row by row, so a giver first steps out of them. Its update brings it back.
  for (const giver of givers) {
    const cleared = [...changedColumnsOf(transaction, giver).keys()].map((column) => [column, null] as const);
    await update(transaction, giver, new Map([...cleared, ['type_id', '']]));
  }
  const parked = new Set(givers);
  for (const draft of drafts.filter(({ isNew }) => !isNew)) {
    const columns = changedColumnsOf(transaction, draft)
      .set('last_modified_by', audit.by)
      .set('last_modified_date', laterDate(audit.date));
    await update(transaction, draft, parked.has(draft) ? columns.set('type_id', draft.type.id) : columns);
  }
  await insert(
    transaction,
    drafts.filter(({ isNew }) => isNew),
    audit,
  );
  await changeOwners(
    transaction,
    drafts.filter(({ newOwnerId }) => newOwnerId !== undefined),
  );
  for (const draft of drafts) {
    keepFresh(transaction, draft);
    noteEvent(transaction, draft.type, eventOf(draft));
  }
  for (const [relationship, linkSet] of links) {
    await writeLinks(transaction, relationship, linkSet);
    await touchToOneEnds(batch, relationship, linkSet, audit);
  }
}

function eventOf({ id, isNew, changes, changedLinks = new Set(), newOwnerId }: Draft): ObjectEvent {
  if (isNew) return { kind: 'CREATED', id };
  return {
    kind: 'UPDATED',
    id,
    attributes: [...changes.keys(), ...changedLinks, ...(newOwnerId === undefined ? [] : ['owner'])],
  };
}

/** Values that the server derives are left out, and are read from the database if a script asks. */
function keepFresh(
  { journal, caller, running }: Transaction,
  { id, type, isNew, changes, newOwnerId }: Draft,
): void {
  if (isNew && (running || isWatched(type)))
    journal.fresh.set(id, { type, creator: caller, values: new Map() });
  if (newOwnerId !== undefined) journal.fresh.delete(id);
  const values = journal.fresh.get(id)?.values;
  if (!values) return;
  for (const attribute of cachedStoredAttributesOf(type)) {
    const { name: key, protection, defaultValue } = attribute;
    if (isPassword(attribute) || (protection !== undefined && protection !== 'readOnly')) continue;
    if (changes.has(key) || isNew) values.set(key, changes.get(key) ?? defaultValue);
  }
}

async function hashPasswords(drafts: readonly Draft[], most: number): Promise<void> {
  const passwords = [...groupBy(drafts, ({ type }) => type)].flatMap(([type, group]) =>
    cachedStoredAttributesOf(type)
      .filter(isPassword)
      .flatMap(({ name: key }) =>
        group.flatMap(({ changes }) => {
          const value = changes.get(key);
          return typeof value === 'string' ? [{ changes, key, value }] : [];
        }),
      ),
  );
  if (passwords.length > most)
    throw new LimitExceeded('maxPasswords', most, `One write may set at most ${most} passwords`);
  await Promise.all(
    passwords.map(async ({ changes, key, value }) => changes.set(key, await hashPassword(value))),
  );
}

function changedColumnsOf(transaction: Transaction, draft: Draft): Columns {
  const changed = cachedStoredAttributesOf(draft.type).filter((attribute) =>
    draft.changes.has(attribute.name),
  );
  return new Map(
    changed.map((attribute) => [columnOf(attribute), columnValueOf(transaction, draft, attribute)]),
  );
}

function columnValueOf(
  { request }: Transaction,
  { changes, withheld }: Draft,
  attribute: StoredAttribute,
): unknown {
  const value = withheld?.includes(attribute.name) ? null : changes.get(attribute.name);
  if (attribute.kind.name === 'Encrypted' && typeof value === 'string') return request.cipher.encrypt(value);
  return encode(value === undefined ? attribute.defaultValue : value);
}

function update({ reader }: Transaction, { id, type }: Draft, columns: Columns): Promise<void> {
  const assignments = [...columns].map(([column, value]) => sql`${name(column)} = ${value}`);
  return reader.runSoon(sql`UPDATE ${name(type.table)} SET ${join(assignments)} WHERE id = ${id}`);
}

async function insert(
  transaction: Transaction,
  drafts: readonly Draft[],
  { by, date }: Authorship,
): Promise<void> {
  const { reader, journal, caller } = transaction;
  await reader.insert(
    'sg_object',
    ['id', 'type_id'],
    drafts.map(({ id, type }) => [id, type.id]),
  );
  for (const [type, group] of groupBy(drafts, (draft) => draft.type)) {
    const common = {
      type_id: type.id,
      owner_id: userIdOf(caller),
      created_by: by,
      created_date: date,
      last_modified_by: by,
      last_modified_date: date,
    };
    const commonValues = Object.values(common);
    const attributes = cachedStoredAttributesOf(type).filter(
      (attribute) => columnOf(attribute) !== 'id' && !(columnOf(attribute) in common),
    );
    await reader.insert(
      type.table,
      ['id', ...Object.keys(common), ...attributes.map(columnOf)],
      group.map((draft) => [
        draft.id,
        ...commonValues,
        ...attributes.map((attribute) => columnValueOf(transaction, draft, attribute)),
      ]),
    );
  }
  if (caller.kind === 'anonymous') for (const { id } of drafts) journal.createdIds.push(id);
}

// After the inserts, as the new owner may be new too.
async function changeOwners({ reader }: Transaction, drafts: readonly Draft[]): Promise<void> {
  for (const [table, inTable] of groupBy(drafts, ({ type }) => type.table)) {
    for (const [ownerId, owned] of groupBy(inTable, ({ newOwnerId }) => newOwnerId)) {
      const condition = reader.dialect.inList(
        name('id'),
        owned.map(({ id }) => id),
      );
      await reader.run(sql`UPDATE ${name(table)} SET owner_id = ${ownerId} WHERE ${condition}`);
    }
  }
}

async function writeLinks(
  { reader }: Transaction,
  { table }: Relationship,
  { added, removed }: LinkSet,
): Promise<void> {
  await reader.deleteWhereIn(
    table,
    'id',
    [...removed].map(({ id }) => id),
  );
  await reader.insert(
    table,
    ['id', 'source_id', 'target_id'],
    [...added].map(({ id, source, target }) => [id, source, target]),
  );
}
