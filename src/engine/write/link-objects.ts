import { isId, newId } from '../../model/ids';
import {
  attributeAt,
  type End,
  isA,
  localAttribute,
  type Relationship,
  type TypeModel,
} from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { notFound } from '../../operation/errors';
import { allOf, idIn } from '../../operation/filter';
import type { DeleteOperation, Input, SaveOperation } from '../../operation/operation';
import { valuesOf } from '../../operation/result';
import { findObjects } from '../read/find';
import { readOnly } from './assign';
import { Batch } from './batch';
import { type Draft, requireRight, requireShown } from './draft';
import { commitBatch, type Saved } from './save-objects';
import type { Transaction } from './transaction';

// Links addressed as objects. Each change counts as a change of the source, under the same rules.

export async function createLinks(
  transaction: Transaction,
  relationship: Relationship,
  { type, entries }: Pick<SaveOperation, 'type' | 'entries'>,
): Promise<Saved> {
  const batch = new Batch(transaction);
  const attribute = attributeAt(relationship, 'source');
  await loadEnds(
    batch,
    relationship,
    entries.map(({ input }) => input),
  );
  const created = entries.map(({ input }) => {
    const link = { id: newId(), type };
    const [holder, other] = [
      endOf(batch, type, relationship, 'source', input),
      endOf(batch, type, relationship, 'target', input),
    ];
    if (holder) requireRight(holder, 'write');
    if (holder) requireShown(holder, attribute.name);
    if (holder && other)
      batch.linkEdits.push({
        holder,
        attribute,
        mode: 'add',
        others: [{ draft: other }],
        linkId: link.id,
        origin: input,
      });
    rejectOtherKeys(batch, type, relationship, input);
    return link;
  });
  await commitBatch(batch);
  return { objects: created, created };
}

export async function deleteLinks(
  transaction: Transaction,
  relationship: Relationship,
  { type, id, filter }: Pick<DeleteOperation, 'type' | 'id' | 'filter'>,
): Promise<void> {
  const attributes = [localAttribute(type, 'sourceId'), localAttribute(type, 'targetId')];
  const found = await findObjects(
    transaction,
    type,
    id === undefined ? filter : allOf([idIn(type, [id]), filter]),
    { attributes },
  );
  if (id !== undefined && found.length === 0) throw notFound(type.name, id);
  const batch = new Batch(transaction);
  const inputs = found
    .map((link) => valuesOf(link, attributes))
    .map(([sourceId, targetId]) => ({ sourceId, targetId }));
  await loadEnds(batch, relationship, inputs);
  for (const input of inputs) {
    const holder = endOf(batch, type, relationship, 'source', input);
    if (!holder) continue;
    requireRight(holder, 'write');
    const others = [{ draft: endOf(batch, type, relationship, 'target', input) }];
    batch.linkEdits.push({ holder, attribute: attributeAt(relationship, 'source'), mode: 'remove', others });
  }
  await commitBatch(batch);
}

async function loadEnds(batch: Batch, relationship: Relationship, inputs: readonly Input[]): Promise<void> {
  for (const end of ['source', 'target'] as const) {
    await batch.drafts.load(relationship[end], inputs.map((input) => input[`${end}Id`]).filter(isId));
  }
}

function endOf(
  batch: Batch,
  linkType: TypeModel,
  relationship: Relationship,
  end: End,
  input: Input,
): Draft | undefined {
  const id = input[`${end}Id`];
  const draft = isId(id) ? batch.drafts.get(id) : undefined;
  if (draft && isA(draft.type, relationship[end])) return draft;
  const token = id === undefined || id === null ? 'must_not_be_empty' : 'object_not_found';
  batch.reject(
    linkType,
    `${end}Id`,
    new InvalidValue(token, `must be the id of a ${relationship[end].name}`),
    input,
  );
  return undefined;
}

function rejectOtherKeys(batch: Batch, type: TypeModel, { definition }: Relationship, input: Input): void {
  const fixed: Input = { type: type.name, relType: definition.relationshipType };
  for (const [key, value] of Object.entries(input)) {
    if (key === 'sourceId' || key === 'targetId' || value === fixed[key]) continue;
    if (type.attributes.has(key)) batch.reject(type, key, readOnly(), input);
    else if (!batch.transaction.model.definition.settings.structrCompatibility) {
      batch.reject(type, key, new InvalidValue('unknown_property', 'is not an attribute of the type'));
    }
  }
}
