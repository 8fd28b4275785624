import { isA, type TypeModel } from '../../model/model';
import { RIGHTS } from '../../model/permissions';
import { InvalidValue } from '../../model/problem';
import { notFound } from '../../operation/errors';
import type { SaveEntry, SaveOperation } from '../../operation/operation';
import type { ObjectIdentity } from '../../operation/result';
import { recordingSave } from '../changes/object-changes';
import { requireObject } from '../read/find';
import { assign } from './assign';
import { Batch, type Visit } from './batch';
import { afterSave } from './consequences';
import { type Draft, requireRight, requireShown } from './draft';
import { persist } from './persist';
import { planLinks } from './plan-links';
import { recordSave } from './record-changes';
import { ReferenceResolver } from './references';
import type { Transaction } from './transaction';
import { Matcher, type Upsert } from './upsert';
import { validate } from './validate';

export interface Saved {
  readonly objects: readonly ObjectIdentity[];
  readonly created: readonly ObjectIdentity[];
}

/** Creates and updates objects with everything nested in their input: rights, then validation, then writes. */
export async function saveObjects(
  transaction: Transaction,
  {
    type,
    entries,
    within,
    placeholderDepth,
  }: Pick<SaveOperation, 'type' | 'entries' | 'within' | 'placeholderDepth'>,
  upsert?: Upsert,
): Promise<Saved> {
  const batch = new Batch(transaction);
  const holder = within && (await loadWritable(batch, within.type, within.id));
  const resolver = new ReferenceResolver(batch);
  const matcher = upsert && (await Matcher.load(batch, resolver, type, entries, upsert));
  const roots = await rootVisits(batch, type, entries, matcher);
  if (within && holder) {
    requireShown(holder, within.attribute.name);
    if (!within.attribute.toMany && roots.length > 1) {
      batch.reject(
        holder.type,
        within.attribute.name,
        new InvalidValue('must_be_single', 'holds one object'),
      );
    }
    batch.linkEdits.push({ holder, attribute: within.attribute, mode: 'add', others: roots });
  }

  for (const root of roots) resolver.register(root);
  for (let level = roots, depth = 0; level.length > 0; depth++) {
    await batch.drafts.loadValues(level.map(({ draft, input }) => ({ draft, names: Object.keys(input) })));
    level = await resolver.resolve(
      level.flatMap((visit) => assign(batch, visit, depth === placeholderDepth)),
    );
  }
  await commitBatch(batch);
  return { objects: roots.map(({ draft }) => draft), created: batch.drafts.all.filter(({ isNew }) => isNew) };
}

export async function commitBatch(batch: Batch): Promise<void> {
  const links = await planLinks(batch);
  batch.throwFirstFault();
  const givers = await validate(batch);
  const { transaction, drafts } = batch;
  await recordingSave(transaction, drafts.all, links, () => persist(batch, links, givers));
  await afterSave(transaction, drafts.all, links);
  await recordSave(transaction, drafts.all, links);
  for (const self of drafts.all) {
    for (const [script, value] of self.functionInputs)
      await transaction.request.scripting.run(transaction, { script, self, parameters: { value } });
  }
}

async function loadWritable(batch: Batch, type: TypeModel, id: string): Promise<Draft> {
  await batch.drafts.load(type, [id]);
  const draft = batch.drafts.get(id);
  if (!draft) throw notFound(type.name, id);
  requireRight(draft, 'write');
  return draft;
}

async function rootVisits(
  batch: Batch,
  declared: TypeModel,
  entries: readonly SaveEntry[],
  matcher: Matcher | undefined,
): Promise<Visit[]> {
  const ids = entries.flatMap(({ id }) => id ?? []);
  const isAnyType = declared === batch.transaction.model.node;
  const type = isAnyType ? (await requireObject(batch.transaction, declared, ids[0] ?? '')).type : declared;
  await batch.drafts.load(type, ids);
  return entries.map((entry) => {
    const { id, input } = entry;
    const draft = matcher
      ? matcher.match(entry)
      : id === undefined
        ? batch.create(type, input)
        : batch.drafts.get(id);
    if (draft && 'draft' in draft) return draft;
    if (!draft || !isA(draft.type, type)) throw notFound(declared.name, id ?? '');
    // With accessControl alone, a caller may still change the owner and the visibility flags.
    if (!(draft.rights & RIGHTS.accessControl) || Object.keys(input).length === 0)
      requireRight(draft, 'write');
    draft.origin = input;
    return {
      draft,
      input: id === undefined ? { ...input, id: undefined } : input,
      identifying: ['id', 'type'],
    };
  });
}
