import { groupBy, isRecord } from '../../model/collections';
import { dateText } from '../../model/date-text';
import { elementsOf, sameValue, type Value } from '../../model/kinds';
import { type Attribute, isPassword, type LocalAttribute, type RemoteAttribute } from '../../model/model';
import { RIGHTS } from '../../model/permissions';
import { InvalidValue } from '../../model/problem';
import { isPrivileged } from '../../operation/caller';
import { forbidden } from '../../operation/errors';
import { valuesOf } from '../../operation/result';
import { toJsonValue, toScriptValue } from '../../operation/script-value';
import type { Batch, LinkEdit, Reference, Visit } from './batch';
import { type Draft, requireRight, requireShown } from './draft';
import { fingerprintOf } from './unique-keys';

// A copy of an object that was read may be sent to create another.
const SET_BY_CREATION = [
  'id',
  'type',
  'createdBy',
  'createdDate',
  'lastModifiedBy',
  'lastModifiedDate',
  'ownerId',
];
const LIST_EDITS = ['set', 'remove', 'add'] as const;

/** Applies one object's input to its draft, and returns the other objects that it mentions. */
export function assign(
  batch: Batch,
  { draft, input, identifying }: Visit,
  mayBeCutOff: boolean,
): Reference[] {
  const { structrCompatibility } = batch.transaction.model.definition.settings;
  const references: Reference[] = [];
  for (const [key, given] of Object.entries(input)) {
    const attribute = draft.type.attributes.get(key);
    if (given === undefined || (draft.isNew && SET_BY_CREATION.includes(key))) continue;
    if (!attribute && structrCompatibility) continue;
    if (mayBeCutOff && !draft.isNew && attribute && isPlaceholder(given)) continue;
    // Even an unchanged value needs the right to change it, or a reader could test guesses at it.
    if (!identifying.includes(key)) requireRightToSend(draft, attribute);
    requireShown(draft, key);
    if (!attribute && batch.hasFault) continue;
    try {
      if (!attribute) throw new InvalidValue('unknown_property', 'is not an attribute of the type');
      for (const reference of assignAttribute(batch, draft, attribute, given)) references.push(reference);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      requireRightToSend(draft, attribute);
      batch.reject(draft.type, key, error, draft.origin);
    }
  }
  return references;
}

/** What a response holds where it is cut off. Sent back, it must not erase what it stood for. */
function isPlaceholder(given: unknown): boolean {
  return (Array.isArray(given) || isRecord(given)) && Object.keys(given).length === 0;
}

function requireRightToSend(draft: Draft, attribute: Attribute | undefined): void {
  if (attribute?.protection === 'accessControl' && draft.rights & RIGHTS.accessControl) return;
  requireRight(draft, 'write');
}

function assignAttribute(batch: Batch, draft: Draft, attribute: Attribute, given: unknown): Reference[] {
  if (attribute.category === 'remote') return assignLinks(batch, draft, attribute, given);
  const { source, kind } = attribute;
  if (source.from === 'notion') {
    assertChangeable(batch, draft, attribute);
    return assignNotion(batch, draft, { ...attribute, source }, given);
  }
  if (source.from === 'function' && source.write) {
    assertChangeable(batch, draft, attribute);
    draft.functionInputs.set(source.write, toScriptValue(kind.parse(given), kind));
  }
  // Without a write function the value is passed over, and so is a count in a copy of another object.
  if (source.from !== 'function' && !(source.from === 'count' && draft.isNew))
    assignValue(batch, draft, attribute, given);
  return [];
}

function assignNotion(
  batch: Batch,
  holder: Draft,
  notion: NonNullable<Reference['notion']>,
  given: unknown,
): Reference[] {
  const { through, keys } = notion.source;
  const key = keys.length === 1 ? keys[0]?.name : undefined;
  const values = key === undefined ? given : toJsonValue(notion.kind.parse(given), notion.kind);
  // A value that a linked object has means that object, whichever others have it too.
  const linked = groupBy(holder.notions?.get(notion.name) ?? [], (object) =>
    fingerprintOf(valuesOf(object, keys)),
  );
  const inputOf = (value: unknown): unknown => {
    const input = key === undefined ? value : { [key]: value };
    const same =
      isRecord(input) &&
      linked.get(fingerprintOf(keys.map((one) => one.kind.parse(input[one.name] ?? null))))?.pop();
    return same ? same.id : value === null ? null : input;
  };
  // A list leaves out the objects that show no value, so sending it must not unlink them.
  const unlisted = key === undefined ? [] : (linked.get(fingerprintOf([null])) ?? []).map(({ id }) => id);
  const inputs = Array.isArray(values) ? [...values.map(inputOf), ...unlisted] : inputOf(values);
  const references = assignLinks(batch, holder, through, inputs);
  return key === 'id' ? references : references.map((reference) => Object.assign(reference, { notion }));
}

function assignValue(batch: Batch, draft: Draft, attribute: LocalAttribute, given: unknown): void {
  const { name, source } = attribute;
  const stored = source.from === 'constant' ? source.value : (draft.stored.get(name) ?? null);
  const value = isEcho(batch, attribute, stored, given) ? stored : parseValue(attribute, given);
  if (sameValue(value, stored) && !isPassword(attribute)) {
    draft.changes.delete(name);
    return;
  }
  requireRight(draft, attribute.protection === 'accessControl' ? 'accessControl' : 'write');
  assertChangeable(batch, draft, attribute);
  draft.changes.set(name, value);
}

export function parseValue(attribute: LocalAttribute, given: unknown): Value {
  const parsed = attribute.kind.parse(given);
  if (typeof parsed !== 'string' || !attribute.normalize) return parsed ?? attribute.defaultValue;
  return attribute.normalize(parsed) || null;
}

/** A date's text may be coarser than the date. Sending it back must not move the date. */
function isEcho(batch: Batch, { kind }: LocalAttribute, stored: Value, given: unknown): boolean {
  if (kind.element !== 'Date' || stored === null) return false;
  const texts = elementsOf(stored).map((time) =>
    dateText(time, kind, batch.transaction.model.definition.settings),
  );
  return sameValue(kind.isArray ? texts : (texts[0] ?? null), given as Value);
}

function assertChangeable(batch: Batch, draft: Draft, { name, protection }: LocalAttribute): void {
  if (protection === 'system') throw new InvalidValue('is_system_property', 'is set by the server');
  if (protection === 'fixed') throw readOnly();
  if (isPrivileged(batch.transaction.caller)) return;
  if (protection === 'readOnly') throw readOnly();
  if (protection === 'adminOnly') {
    const problem = { type: draft.type.name, property: name, token: 'admin_required' };
    throw forbidden(`Only an admin may set ${draft.type.name}.${name}`, problem);
  }
}

export function readOnly(): InvalidValue {
  return new InvalidValue('is_read_only_property', 'is read-only');
}

function assignLinks(batch: Batch, holder: Draft, attribute: RemoteAttribute, given: unknown): Reference[] {
  return editsOf(attribute, given).flatMap(([mode, items]) => {
    const others = items.map((item): Reference => {
      const input = typeof item === 'string' ? { id: item } : item;
      if (!isRecord(input)) throw wrongShape(attribute);
      return { holder, attribute, input, lookupOnly: mode === 'remove' };
    });
    batch.linkEdits.push({ holder, attribute, mode, others });
    return others;
  });
}

function editsOf(attribute: RemoteAttribute, given: unknown): [LinkEdit['mode'], unknown[]][] {
  if (given === null) return [['set', []]];
  if (!attribute.toMany) return [['set', [given]]];
  if (Array.isArray(given)) return [['set', given]];
  if (!isRecord(given) || Object.keys(given).some((key) => !LIST_EDITS.some((mode) => mode === key))) {
    throw wrongShape(attribute);
  }
  return LIST_EDITS.filter((mode) => given[mode] !== undefined).map((mode) => {
    const items = given[mode] ?? [];
    if (!Array.isArray(items)) throw wrongShape(attribute);
    return [mode, items];
  });
}

function wrongShape({ toMany, related }: RemoteAttribute): InvalidValue {
  return toMany
    ? new InvalidValue(
        'must_be_list',
        `must be a list of ${related.name} ids or objects, or { set, add, remove }`,
      )
    : new InvalidValue('must_be_single', `must be one ${related.name} id or object, or null`);
}
