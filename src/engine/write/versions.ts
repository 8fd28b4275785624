import { chunksOf, distinct } from '../../model/collections';
import { attributeAt, type Relationship } from '../../model/model';
import { notFound, RequestError } from '../../operation/errors';
import { idIn } from '../../operation/filter';
import type { Precondition } from '../../operation/operation';
import { name, type Sql, sql } from '../../store/sql';
import { noteEvent } from '../events/publish';
import { findObjects, tableTypeOf } from '../read/find';
import type { ReadScope } from '../read/scope';
import type { Batch } from './batch';
import { isModified } from './draft';
import type { LinkSet } from './link-set';

// An object's version is made from the date of its last change.

const ROWS_PER_UPDATE = 10_000;

export interface Authorship {
  readonly by: string | null;
  readonly date: number;
}

/** Two changes in one millisecond, or under a clock that was set back, still get different dates. */
export function laterDate(now: number): Sql {
  return sql`CASE WHEN last_modified_date >= ${now} THEN last_modified_date + 1 ELSE ${now} END`;
}

/** Undefined if the caller cannot read the object. */
export async function versionOf(
  scope: ReadScope,
  { type, id }: Pick<Precondition, 'type' | 'id'>,
): Promise<string | undefined> {
  const located = await tableTypeOf(scope, type, id);
  return located && (await findObjects(scope, located, idIn(located, [id]), { version: true }))[0]?.version;
}

export async function assertVersion(scope: ReadScope, precondition: Precondition): Promise<void> {
  const { type, id, versions } = precondition;
  const version = await versionOf(scope, precondition);
  if (version === undefined) throw notFound(type.name, id);
  if (versions === 'any' || versions.includes(version)) return;
  throw new RequestError(412, `${type.name} ${id} has changed since it was read`, [
    { type: type.name, token: 'version_mismatch', id },
  ]);
}

/**
 * A to-one attribute that was changed from its other end changes its object too. A to-many one does not, or all who
 * add children to one parent would wait for each other.
 */
export async function touchToOneEnds(
  { transaction, drafts }: Batch,
  relationship: Relationship,
  { added, removed }: LinkSet,
  { by, date }: Authorship,
): Promise<void> {
  const { reader } = transaction;
  for (const end of ['source', 'target'] as const) {
    const attribute = attributeAt(relationship, end);
    if (attribute.toMany) continue;
    const ids = distinct([...added, ...removed].map((link) => link[end])).filter(
      (id) => !drafts.get(id)?.isNew,
    );
    for (const id of ids)
      noteEvent(transaction, relationship[end], { kind: 'UPDATED', id, attributes: [attribute.name] });
    const untouched = ids.filter((id) => {
      const draft = drafts.get(id);
      return !draft || !isModified(draft);
    });
    for (const chunk of chunksOf(untouched, ROWS_PER_UPDATE))
      await reader.runSoon(sql`UPDATE ${name(relationship[end].table)}
        SET last_modified_by = ${by}, last_modified_date = ${laterDate(date)} WHERE ${reader.dialect.inList(name('id'), chunk)}`);
  }
}
