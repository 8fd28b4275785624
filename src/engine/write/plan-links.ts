import { distinct, groupBy } from '../../model/collections';
import { namesHiddenBy } from '../../model/flows';
import { attributeAt, type End, opposite, type Relationship } from '../../model/model';
import { RIGHTS } from '../../model/permissions';
import { InvalidValue } from '../../model/problem';
import { forbidden } from '../../operation/errors';
import { EVERYTHING } from '../../operation/filter';
import { and, FALSE, join, name, sql, type Sql } from '../../store/sql';
import { linkColumnOf } from '../../store/tables';
import { findObjects } from '../read/find';
import { readOnly } from './assign';
import type { Batch, LinkEdit } from './batch';
import { type Draft, requireRight, requireShown } from './draft';
import { type Link, LinkSet } from './link-set';
import { assertNoWidening } from './no-widening';

/** Plays the batch's link edits through in memory, checking rights, and returns the links to write. */
export async function planLinks(batch: Batch): Promise<Map<Relationship, LinkSet>> {
  const plans = new Map<Relationship, LinkSet>();
  for (const [relationship, edits] of groupBy(batch.linkEdits, ({ attribute }) => attribute.relationship)) {
    if (relationship.role === 'ownership') await planOwners(batch, edits);
    else if (relationship.role === 'accessEntries') await assertGranteesUnchanged(batch, edits);
    else plans.set(relationship, await planRelationship(batch, relationship, edits));
  }
  return plans;
}

function othersOf({ others }: LinkEdit): Draft[] {
  return others.flatMap(({ draft }) => draft ?? []);
}

async function planOwners(batch: Batch, edits: readonly LinkEdit[]): Promise<void> {
  await batch.drafts.loadValues(edits.map(({ holder }) => ({ draft: holder, names: ['ownerId'] })));
  for (const edit of edits) {
    // An owner whom the caller cannot read shows as null, so null leaves that owner alone.
    const ownerId = othersOf(edit)[0]?.id ?? null;
    if (ownerId === (edit.holder.stored.get('ownerId') ?? null)) continue;
    requireRight(edit.holder, 'accessControl');
    edit.holder.newOwnerId = ownerId;
  }
}

/** Access entries change through `_access` alone, but an object that was read may be sent back whole. */
async function assertGranteesUnchanged(batch: Batch, edits: readonly LinkEdit[]): Promise<void> {
  for (const edit of edits) {
    const { holder, attribute, mode } = edit;
    const held = { type: holder.type, ids: [holder.id], attribute };
    const current = await findObjects(batch.transaction, attribute.related, EVERYTHING, { held });
    const given = new Set(othersOf(edit).map(({ id }) => id));
    if (mode !== 'set' || given.size !== current.length || current.some(({ id }) => !given.has(id))) {
      batch.reject(holder.type, attribute.name, readOnly());
    }
  }
}

async function planRelationship(
  batch: Batch,
  relationship: Relationship,
  edits: readonly LinkEdit[],
): Promise<LinkSet> {
  const existing = await loadAffectedLinks(batch, relationship, edits);
  const links = new LinkSet(existing);
  for (const [attribute, group] of groupBy(
    edits.filter(({ mode }) => mode === 'set'),
    (edit) => edit.attribute,
  )) {
    const linked = group.flatMap(({ holder }) => links.of(attribute.end, holder.id));
    await batch.drafts.load(
      attribute.related,
      linked.map((link) => link[opposite(attribute.end)]),
    );
  }
  const { cardinality, sourceName, targetName } = relationship.definition;
  const mayBeHidden = batch.transaction.model.flows
    .flatMap(namesHiddenBy)
    .some((hidden) => hidden === sourceName || hidden === targetName);
  // Then those who lose a link by displacement have a say.
  if (cardinality === 'ONE_TO_ONE' || mayBeHidden || relationship.role === 'folders') {
    for (const end of ['source', 'target'] as const)
      await batch.drafts.load(
        relationship[end],
        existing.map((link) => link[end]),
      );
  }
  for (const edit of edits) {
    const { holder, attribute, mode } = edit;
    const others = othersOf(edit);
    if (mode === 'set') {
      const kept = new Set(others);
      // Links to objects that the caller cannot read have no draft, and stay.
      const current = links
        .of(attribute.end, holder.id)
        // So do those that another part of the same input asks for.
        .filter(
          ({ askedAt }) =>
            !attribute.toMany || askedAt === undefined || (askedAt === attribute.end && !holder.isNew),
        )
        .flatMap((link) => batch.drafts.get(link[opposite(attribute.end)]) ?? []);
      for (const other of current) if (!kept.has(other)) unlink(links, edit, other);
    }
    for (const other of others) {
      if (mode === 'remove') unlink(links, edit, other);
      else link(batch, links, edit, other);
    }
  }
  await assertNoWidening(batch, relationship, links);
  return links;
}

function link(batch: Batch, links: LinkSet, edit: LinkEdit, other: Draft): void {
  const { holder, attribute, linkId } = edit;
  const { relationship, end } = attribute;
  if (links.between(end, holder.id, other.id)) {
    const linkType = batch.transaction.model.typesById.get(relationship.id);
    if (linkId && linkType)
      batch.reject(
        linkType,
        'targetId',
        new InvalidValue('duplicate_relationship', 'is already linked to this source'),
        edit.origin,
      );
    return;
  }
  noteChange(edit, other);
  const displaced = attributeAt(relationship, opposite(end)).toMany ? [] : links.of(opposite(end), other.id);
  for (const old of displaced) {
    requireRight(other, 'write');
    const former = batch.drafts.get(old[end]);
    if (former) requireShown(former, attribute.name);
    // In a one-to-one, the former partner's to-one changes as well. It may be unreadable, so it is not named.
    if (!attribute.toMany && !((former?.rights ?? 0) & RIGHTS.write)) {
      const problem = { type: other.type.name, token: 'permission_missing', detail: 'write' };
      throw forbidden(
        `${other.type.name} ${other.id} is linked to an object that may not be written`,
        problem,
      );
    }
  }
  for (const old of [...displaced, ...(attribute.toMany ? [] : links.of(end, holder.id))]) {
    assertMayDisplace(batch, edit, old);
    links.remove(old);
  }
  links.add(end, holder.id, other.id, linkId);
}

function assertMayDisplace(batch: Batch, { holder, attribute, origin }: LinkEdit, old: Link): void {
  const { journal, running } = batch.transaction;
  if (journal.onlyAddsLinks && !running) {
    const fault = new InvalidValue(
      'too_many_links',
      'would take the place of another link, at an end that holds only one',
    );
    batch.reject(holder.type, attribute.name, fault, origin ?? holder.origin);
  }
  if (attribute.relationship.role !== 'folders' || (batch.drafts.get(old.source)?.rights ?? 0) & RIGHTS.write)
    return;
  throw forbidden(`${old.target} is in a folder that may not be written`, {
    type: 'Folder',
    token: 'permission_missing',
    detail: 'write',
  });
}

function unlink(links: LinkSet, edit: LinkEdit, other: Draft): void {
  const existing = links.between(edit.attribute.end, edit.holder.id, other.id);
  if (!existing) return;
  noteChange(edit, other);
  links.remove(existing);
}

function noteChange({ holder, attribute }: LinkEdit, other: Draft): void {
  if (attribute.relationship.role === 'membership')
    requireRight(attribute.end === 'source' ? holder : other, 'write');
  if (attribute.relationship.role === 'folders')
    for (const end of [holder, other]) requireRight(end, 'write');
  // The link is as much part of the other end's attribute.
  requireShown(other, attributeAt(attribute.relationship, opposite(attribute.end)).name);
  (holder.changedLinks ??= new Set()).add(attribute.name);
}

/** Loads no more than the edits can touch: adding one child does not read its 50,000 siblings. */
async function loadAffectedLinks(
  batch: Batch,
  relationship: Relationship,
  edits: readonly LinkEdit[],
): Promise<Link[]> {
  const whole: Record<End, Draft[]> = { source: [], target: [] };
  const paired: Record<End, Draft[]> = { source: [], target: [] };
  for (const edit of edits) {
    const { end, toMany } = edit.attribute;
    (edit.mode === 'set' || !toMany ? whole : paired)[end].push(edit.holder);
    const farEnds = attributeAt(relationship, opposite(end)).toMany ? paired : whole;
    for (const other of othersOf(edit)) farEnds[opposite(end)].push(other);
  }

  const { reader } = batch.transaction;
  const at = (end: End, drafts: Record<End, Draft[]>): Sql =>
    reader.dialect.inList(
      name(linkColumnOf(end)),
      distinct(drafts[end].filter(({ isNew }) => !isNew).map(({ id }) => id)),
    );
  const queries = [
    at('source', whole),
    at('target', whole),
    and([at('source', paired), at('target', paired)]),
  ]
    .filter((condition) => condition !== FALSE)
    .map(
      (condition) =>
        sql`SELECT id, source_id AS source, target_id AS target FROM ${name(relationship.table)} WHERE ${condition}`,
    );
  return queries.length === 0 ? [] : reader.all<Link>(join(queries, ' UNION '));
}
