import { groupBy } from '../../model/collections';
import { isA, type Relationship } from '../../model/model';
import type { ObjectIdentity } from '../../operation/result';
import type { Draft } from '../write/draft';
import type { LinkSet } from '../write/link-set';
import type { Transaction } from '../write/transaction';
import {
  entryFacts,
  type Fact,
  grantFacts,
  membershipFact,
  ownerAndVisibilityFacts,
  principalFacts,
  standingFacts,
} from './facts';
import { recordDifferences } from './record';

const idsOf = (objects: readonly ObjectIdentity[]): string[] => objects.map(({ id }) => id);

/** A write that touches no rule of access, as a plain create does not, costs no statement here. */
export async function recordingSave(
  transaction: Transaction,
  drafts: readonly Draft[],
  links: ReadonlyMap<Relationship, LinkSet>,
  save: () => Promise<void>,
): Promise<void> {
  const { model, reader, request } = transaction;
  const grants = drafts.filter(({ type }) => type === model.resourceAccess);
  const exposed = drafts.filter((draft) => draft.type !== model.resourceAccess && changesExposure(draft));
  const flagged = drafts.filter((draft) => changesFlags(draft) && isA(draft.type, model.user));
  const [, memberships] = [...links].find(([{ role }]) => role === 'membership') ?? [];
  if (grants.length + exposed.length + flagged.length === 0 && !memberships) return save();

  async function read(how: 'removed' | 'added'): Promise<Fact[]> {
    const lists = [
      await grantFacts(transaction, idsOf(grants)),
      await principalFacts(transaction, idsOf(flagged)),
    ];
    for (const [table, objects] of groupBy(exposed, ({ type }) => type.table))
      lists.push(await ownerAndVisibilityFacts(transaction, table, idsOf(objects)));
    lists.push([...(memberships?.[how] ?? [])].map(({ source, target }) => membershipFact(source, target)));
    return lists.flat();
  }
  const before = await read('removed');
  await save();
  await recordDifferences(reader, request, before, await read('added'));
}

function changesExposure({ isNew, changes, newOwnerId }: Draft): boolean {
  return (
    !isNew &&
    (newOwnerId !== undefined ||
      changes.has('visibleToPublicUsers') ||
      changes.has('visibleToAuthenticatedUsers'))
  );
}

function changesFlags({ isNew, changes }: Draft): boolean {
  return isNew ? changes.get('isAdmin') === true : changes.has('isAdmin') || changes.has('blocked');
}

/** Before the objects are deleted. The access entries of an ordinary object go with it, and need no entry. */
export async function recordDeletion(
  transaction: Pick<Transaction, 'model' | 'reader' | 'request'>,
  doomed: readonly ObjectIdentity[],
): Promise<void> {
  const { model, reader, request } = transaction;
  const grantIds = idsOf(doomed.filter(({ type }) => type === model.resourceAccess));
  const principalIds = idsOf(doomed.filter(({ type }) => isA(type, model.principal)));
  if (grantIds.length + principalIds.length === 0) return;
  const lost = [
    await grantFacts(transaction, grantIds),
    await entryFacts(transaction, grantIds),
    await standingFacts(transaction, principalIds),
  ];
  await recordDifferences(reader, request, lost.flat(), []);
}
