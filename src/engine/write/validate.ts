import { distinct, entryOf, groupBy } from '../../model/collections';
import type { Value } from '../../model/kinds';
import {
  declarationsOf,
  type LocalAttribute,
  rootOf,
  type TypeModel,
  type UniqueKey,
} from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { isPrivileged, SYSTEM } from '../../operation/caller';
import { invalidValue, problemOf, RequestError } from '../../operation/errors';
import { idIn } from '../../operation/filter';
import { valuesOf } from '../../operation/result';
import { indexedAttributesOf } from '../../store/layout';
import { name, sql } from '../../store/sql';
import { MAX_INDEXED_BYTES } from '../../store/tables';
import { findObjects } from '../read/find';
import { type Batch, idTaken } from './batch';
import type { Draft } from './draft';
import type { Violation } from './journal';
import { blame } from './origin';
import { cachedStoredAttributesOf } from './stored-attributes';
import type { Transaction } from './transaction';
import { candidatesFilter, fingerprintOf } from './unique-keys';

/**
 * Throws with every violation of the first invalid object. Returns the objects that pass a unique value on to
 * another in this batch. Where a script can still mend a missing or ill-formed value, that waits in the journal.
 */
export async function validate(batch: Batch): Promise<Draft[]> {
  await assertIdsUnused(batch);
  const drafts = batch.drafts.all.filter(({ isNew, changes }) => isNew || changes.size > 0);
  await loadCompoundValues(batch, drafts);
  const violations = new Map(drafts.map((draft) => [draft, ownViolationsOf(batch.transaction, draft)]));
  const givers: Draft[] = [];
  const keyed = drafts.flatMap((draft) => changedKeysOf(draft).map((key) => ({ key, draft })));
  for (const [key, group] of groupBy(keyed, (entry) => entry.key)) {
    await checkKey(
      batch,
      key,
      group.map(({ draft }) => draft),
      violations,
      givers,
    );
  }
  for (const [draft, found] of violations) {
    if (found.length > 0) throw blame(await failureOf(batch, draft, found), draft.origin);
  }
  return distinct(givers);
}

async function assertIdsUnused({ chosenIds, transaction: { reader } }: Batch): Promise<void> {
  if (chosenIds.length === 0) return;
  const condition = reader.dialect.inList(
    name('id'),
    chosenIds.map(({ id }) => id),
  );
  const [used] = await reader.all(sql`SELECT id FROM sg_object WHERE ${condition} ORDER BY id LIMIT 1`);
  const draft = chosenIds.find(({ id }) => id === used?.id);
  if (draft) throw blame(invalidValue(draft.type.name, 'id', idTaken(draft.id)), draft.origin);
}

function finalValue({ changes, stored }: Draft, { name }: LocalAttribute): Value {
  const changed = changes.get(name);
  return changed === undefined ? (stored.get(name) ?? null) : changed;
}

function changedKeysOf(draft: Draft): UniqueKey[] {
  return draft.type.uniqueKeys.filter(
    ({ attributes }) => draft.isNew || attributes.some(({ name }) => draft.changes.has(name)),
  );
}

// A compound key holds for its whole value, also for the parts that this caller is not shown.
async function loadCompoundValues({ transaction, drafts }: Batch, changed: readonly Draft[]): Promise<void> {
  const affected = changed.filter(
    (draft) => !draft.isNew && changedKeysOf(draft).some(({ compound }) => compound),
  );
  for (const [type, group] of groupBy(affected, (draft) => draft.type)) {
    const attributes = type.uniqueKeys.filter(({ compound }) => compound).flatMap((key) => key.attributes);
    const filter = idIn(
      type,
      group.map(({ id }) => id),
    );
    for (const found of await findObjects({ ...transaction, caller: SYSTEM }, type, filter, { attributes })) {
      for (const [{ name }, value] of found.values) drafts.get(found.id)?.stored.set(name, value);
    }
  }
}

function ownViolationsOf({ journal, running }: Transaction, draft: Draft): Violation[] {
  const { type } = draft;
  const isChanged = ({ name }: LocalAttribute): boolean => draft.isNew || draft.changes.has(name);
  const oversized: Violation[] = [];
  for (const attributes of indexEntriesOf(type)) {
    const first = attributes.find(isChanged);
    const fault = first && sizeFaultOf(attributes.map((attribute) => finalValue(draft, attribute)));
    if (fault) oversized.push(violationOf(type, first, fault));
  }
  const changed = draft.isNew
    ? cachedStoredAttributesOf(type)
    : cachedStoredAttributesOf(type).filter(isChanged);
  const broken: Violation[] = [];
  for (const attribute of changed) {
    const fault = faultOf(attribute, finalValue(draft, attribute));
    if (fault) broken.push(violationOf(type, attribute, fault));
  }
  if (
    !running &&
    draft.functionInputs.size === 0 &&
    type.hooks[draft.isNew ? 'onCreate' : 'onSave'].length === 0
  )
    return [...broken, ...oversized];

  for (const { name } of changed) journal.faults.get(draft.id)?.delete(name);
  for (const violation of broken)
    entryOf(journal.faults, draft.id, () => new Map()).set(violation.problem.property ?? '', violation);
  return oversized;
}

function violationOf(type: TypeModel, { name }: LocalAttribute, fault: InvalidValue): Violation {
  return { problem: problemOf(type.name, name, fault), message: `${type.name}.${name} ${fault.message}` };
}

/** Tests a value against notNull and the format. */
export function faultOf(attribute: LocalAttribute, value: Value): InvalidValue | undefined {
  try {
    for (const { definition, kind } of declarationsOf(attribute)) {
      if (value === null && definition.notNull)
        return new InvalidValue('must_not_be_empty', 'must not be empty');
      kind.check(value);
    }
    return undefined;
  } catch (error) {
    if (error instanceof InvalidValue) return error;
    throw error;
  }
}

export function sizeFaultOf(indexedTogether: readonly Value[]): InvalidValue | undefined {
  const bytes = indexedTogether.reduce<number>(
    (sum, value) => sum + (typeof value === 'string' ? Buffer.byteLength(value) : 0),
    0,
  );
  if (bytes <= MAX_INDEXED_BYTES) return undefined;
  const expectation = `must be at most ${MAX_INDEXED_BYTES} bytes long, as it is indexed or unique`;
  return new InvalidValue('too_long', expectation, String(MAX_INDEXED_BYTES));
}

const indexEntries = new WeakMap<TypeModel, (readonly LocalAttribute[])[]>();

/** The groups of attributes that go into an index together. */
export function indexEntriesOf(type: TypeModel): (readonly LocalAttribute[])[] {
  return entryOf(indexEntries, type, () => {
    const groups = [
      ...indexedAttributesOf(type).map((one) => [one]),
      ...type.uniqueKeys.map(({ attributes }) => attributes),
    ];
    return [...new Map(groups.map((group) => [group.map(({ name }) => name).join(), group])).values()];
  });
}

async function checkKey(
  batch: Batch,
  key: UniqueKey,
  drafts: readonly Draft[],
  violations: ReadonlyMap<Draft, Violation[]>,
  givers: Draft[],
): Promise<void> {
  const { type, attributes, compound } = key;
  const claims = drafts
    .map((draft) => ({
      draft,
      values: attributes.map((attribute) => finalValue(draft, attribute)),
    }))
    .filter(({ values }) => compound || values[0] !== null);
  if (claims.length === 0) return;
  const filter = candidatesFilter(
    key,
    claims.map(({ values }) => values),
  );
  const changing = new Map(drafts.map((draft) => [draft.id, draft]));
  const holders = new Map<string, string>();
  for (const found of await findObjects({ ...batch.transaction, caller: SYSTEM }, type, filter, {
    attributes,
  })) {
    const giver = changing.get(found.id);
    if (giver) givers.push(giver);
    else holders.set(fingerprintOf(valuesOf(found, attributes)), found.id);
  }

  const names = attributes.map((attribute) => attribute.name);
  for (const { draft, values } of claims) {
    const rivalId = entryOf(holders, fingerprintOf(values), () => draft.id);
    if (rivalId === draft.id) continue;
    const subject = compound ? { properties: names } : { property: names[0] };
    const violation = {
      problem: { type: draft.type.name, ...subject, token: 'already_taken', detail: draft.id },
      message: `${draft.type.name}.${names.join('+')} is already taken`,
      rivalId: compound ? undefined : rivalId,
    };
    if (compound || !draft.isNew || draft.type.hooks.onCreate.length === 0)
      violations.get(draft)?.push(violation);
    else await leaveToHook(batch, draft, violation);
  }
}

async function leaveToHook(batch: Batch, draft: Draft, violation: Violation): Promise<void> {
  const {
    problems: [problem = violation.problem],
  } = await failureOf(batch, draft, [violation]);
  const property = problem.property ?? '';
  (draft.withheld ??= []).push(property);
  entryOf(batch.transaction.journal.faults, draft.id, () => new Map()).set(property, {
    ...violation,
    problem,
  });
}

async function failureOf(
  batch: Batch,
  { type }: Draft,
  violations: readonly Violation[],
): Promise<RequestError> {
  const { caller, request } = batch.transaction;
  // The error goes to whoever sent the request, who may not see what a registration or a privileged script does.
  if (isPrivileged(caller) && !isPrivileged(request.me)) return validationFailure(violations);
  await batch.drafts.load(
    rootOf(type),
    violations.flatMap(({ rivalId }) => rivalId ?? []),
  );
  return validationFailure(
    violations.map(({ problem, message, rivalId }) => {
      const rival = rivalId === undefined ? undefined : batch.drafts.get(rivalId);
      const mayName = rival && !rival.isNew && !rival.hidden.includes(problem.property ?? '');
      return { message, problem: mayName ? { ...problem, existingNodeUuid: rival.id } : problem };
    }),
  );
}

export function validationFailure(violations: readonly Violation[]): RequestError {
  const summary = violations.map(({ message }) => message).join('; ');
  return new RequestError(
    422,
    `Unable to commit transaction, validation failed: ${summary}`,
    violations.map(({ problem }) => problem),
  );
}
