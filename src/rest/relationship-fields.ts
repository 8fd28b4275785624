import { PROPAGATION_KEYS, STRUCTR_WORDS } from '../model/catalogue-types';
import {
  cardinalityOf,
  type Cascade,
  CASCADES,
  DIRECTIONS,
  hasManySources,
  hasManyTargets,
  PROPAGATION_MODES,
  RELATIONSHIP_DEFAULTS,
  type RelationshipDefinition,
} from '../model/definition';
import { InvalidValue } from '../model/problem';
import { invalidValue, type RequestError } from '../operation/errors';
import type { Input } from '../operation/operation';

/** The input of a relationship, from the fields of a SchemaRelationshipNode. What is left out is undefined. */
export function relationshipInput(fields: Input, current: RelationshipDefinition | undefined): object {
  const { cardinality } = current ?? RELATIONSHIP_DEFAULTS;
  const isMany = (multiplicity: unknown, otherwise: boolean): boolean =>
    multiplicity === undefined ? otherwise : multiplicity !== '1';
  return {
    ...(current ? {} : { id: fields.id }),
    relationshipType: fields.relationshipType,
    source: editedOf(fields.sourceId, fields.sourceNode, current?.sourceId),
    target: editedOf(fields.targetId, fields.targetNode, current?.targetId),
    sourceName: fields.sourceJsonName,
    targetName: fields.targetJsonName,
    cardinality: cardinalityOf(
      isMany(fields.sourceMultiplicity, hasManySources(cardinality)),
      isMany(fields.targetMultiplicity, hasManyTargets(cardinality)),
    ),
    cascadingDelete: cascadeIn(fields, 'cascadingDeleteFlag'),
    autocreation: cascadeIn(fields, 'autocreationFlag'),
    ...Object.fromEntries(PROPAGATION_KEYS.map((key) => [key, propagationIn(fields, key)])),
    hiddenAttributes: fields.propertyMask === undefined ? undefined : [fields.propertyMask ?? ''],
  };
}

// An object that is sent back has both keys, and the one that was edited is meant.
function editedOf(byId: unknown, byNode: unknown, stored: string | undefined): unknown {
  return byId === undefined || byId === stored ? (byNode ?? byId) : byId;
}

function cascadeIn(fields: Input, key: string): Cascade | undefined {
  if (fields[key] === undefined) return undefined;
  const cascade = CASCADES[Number(fields[key])];
  if (cascade) return cascade;
  throw notOneOf(
    key,
    CASCADES.map((name, flag) => `${flag} (${name})`),
  );
}

function propagationIn(fields: Input, key: (typeof PROPAGATION_KEYS)[number]): string | undefined {
  const given = fields[key];
  if (given === undefined) return undefined;
  if (given === null) return RELATIONSHIP_DEFAULTS[key];
  const choices = key === 'permissionPropagation' ? DIRECTIONS : PROPAGATION_MODES;
  const choice = choices.find((name) => name === given || STRUCTR_WORDS[name] === given);
  if (choice) return choice;
  throw notOneOf(
    key,
    choices.map((name) => STRUCTR_WORDS[name]),
  );
}

function notOneOf(key: string, choices: readonly string[]): RequestError {
  const listed = choices.join(', ');
  return invalidValue(
    'SchemaRelationshipNode',
    key,
    new InvalidValue('must_be_one_of', `must be one of ${listed}`, listed),
  );
}
