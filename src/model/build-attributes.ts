import type { OpenType } from './build-types';
import type { AttributeSpec } from './built-in';
import { isComputedKind } from './definition';
import { type KindName, type Value, ValueKind } from './kinds';
import { type Attribute, isStored, type LocalAttribute, type RemoteAttribute } from './model';
import { assertName, pascalCase } from './names';
import { InvalidModel, InvalidValue, quote } from './problem';

// Each takes two of the 32 columns that a PostgreSQL index may have.
const MAX_COMPOUND_ATTRIBUTES = 16;

type Place = { type: string; property: string };

/** Gives a type its inherited attributes, its own, and its unique keys. Its base must be complete. */
export function addAttributes(
  type: OpenType,
  locals: readonly AttributeSpec[],
  remotes: readonly RemoteAttribute[],
): void {
  const base = type.lineage[1];
  for (const [name, attribute] of base?.attributes ?? []) type.attributes.set(name, attribute);

  const declared = locals.filter(({ kind }) => !isComputedKind(kind)).map((spec) => buildLocal(type, spec));
  const spellings = new Map([...type.attributes.values()].map((known) => [pascalCase(known.name), known]));
  for (const attribute of [...declared, ...remotes]) {
    const place = { type: type.name, property: attribute.name };
    assertName('attribute', attribute.name, place);
    // Signatures capitalise attribute names, so two spellings of one name would share a grant.
    const taken = spellings.get(pascalCase(attribute.name));
    if (taken && !mayRedeclare(attribute, taken)) {
      throw new InvalidModel(
        'already_taken',
        place,
        `${taken.declaredBy.name} already has the attribute ${taken.name}`,
      );
    }
    spellings.set(pascalCase(attribute.name), attribute);
    type.attributes.set(attribute.name, attribute);
  }

  const stored = declared.filter(isStored);
  const compound = stored.filter(({ definition }) => definition.compound);
  const excess = compound[MAX_COMPOUND_ATTRIBUTES];
  if (excess) {
    throw new InvalidModel(
      'invalid_flag',
      { type: type.name, property: excess.name },
      `a compound key has at most ${MAX_COMPOUND_ATTRIBUTES} attributes`,
    );
  }
  type.uniqueKeys.push(
    ...(base?.uniqueKeys ?? []),
    ...stored
      .filter(({ definition }) => definition.unique)
      .map((one) => ({ type, attributes: [one], compound: false })),
    ...(compound.length > 0 ? [{ type, attributes: compound, compound: true }] : []),
  );
}

/** Each type may declare `name` once more, to put constraints on it. */
function mayRedeclare(attribute: Attribute, taken: Attribute): boolean {
  const onAnotherLevel = taken.declaredBy !== attribute.declaredBy || taken.builtIn;
  return attribute.category === 'local' && attribute.name === 'name' && onAnotherLevel;
}

function buildLocal(type: OpenType, spec: AttributeSpec): LocalAttribute {
  const place = { type: type.name, property: spec.name };
  const isName = spec.name === 'name';
  if (isName && spec.kind !== 'String') {
    throw new InvalidModel('is_built_in', place, 'the built-in attribute name is always a String');
  }
  const kind = explained(
    place,
    `the format ${quote(spec.format)}`,
    () => new ValueKind(spec.kind as KindName, spec.format),
  );
  assertFlagsFit(spec, kind, place);
  return {
    category: 'local',
    id: spec.id,
    name: spec.name,
    declaredBy: type,
    definition: spec,
    builtIn: spec.builtIn !== undefined,
    kind,
    // The kind is part of the column's name, so a request that raced a retyping cannot misread values.
    source: spec.builtIn?.source ?? {
      from: 'column',
      column: isName ? 'name' : `${kind.name.toLowerCase()}_${spec.id}`,
    },
    protection: spec.builtIn?.protection ?? (spec.readOnly ? 'readOnly' : undefined),
    defaultValue: explained(place, `the default ${quote(spec.defaultValue)}`, () => defaultOf(spec, kind)),
    normalize: spec.builtIn?.normalize,
    redeclares: isName ? (type.attributes.get('name') as LocalAttribute | undefined) : undefined,
  };
}

function defaultOf(spec: AttributeSpec, kind: ValueKind): Value {
  const value = kind.parse(spec.defaultValue);
  kind.check(value);
  return value ?? (kind.name === 'Boolean' ? false : null);
}

function assertFlagsFit(spec: AttributeSpec, kind: ValueKind, place: Place): void {
  if ((spec.unique || spec.compound) && (kind.isArray || kind.isSecret)) {
    throw new InvalidModel('invalid_flag', place, `a ${kind.name} attribute cannot be unique or compound`);
  }
  if (spec.defaultValue !== null && kind.isSecret) {
    throw new InvalidModel('invalid_flag', place, `a ${kind.name} attribute cannot have a default`);
  }
}

function explained<T>(place: Place, subject: string, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new InvalidModel(error.token, place, `${subject} ${error.message}`);
  }
}
