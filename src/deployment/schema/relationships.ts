import type {
  Cardinality,
  Cascade,
  Direction,
  PropagationMode,
  RelationshipDefinition,
} from '../../model/definition';
import type { Relationship } from '../../model/model';
import { upperFirst } from '../../model/names';
import { PERMISSIONS } from '../../model/permissions';
import type { Fields, JsonObject } from '../fields';

// A relationship as a definition of schema.json, in both directions.

export type RelationshipFields = Omit<RelationshipDefinition, 'id' | 'sourceId' | 'targetId'> & {
  readonly source: string;
  readonly target: string;
};

const CARDINALITIES: Record<string, Cardinality> = {
  OneToOne: 'ONE_TO_ONE',
  OneToMany: 'ONE_TO_MANY',
  ManyToOne: 'MANY_TO_ONE',
  ManyToMany: 'MANY_TO_MANY',
};
const CASCADES: Record<string, Cascade> = {
  none: 'NONE',
  sourceToTarget: 'SOURCE_TO_TARGET',
  targetToSource: 'TARGET_TO_SOURCE',
  always: 'ALWAYS',
  constraintBased: 'CONSTRAINT_BASED',
};
const DIRECTIONS: Record<string, Direction> = {
  None: 'NONE',
  Out: 'SOURCE_TO_TARGET',
  In: 'TARGET_TO_SOURCE',
  Both: 'ALWAYS',
};
const MODES: Record<string, PropagationMode> = { Add: 'ADD', Keep: 'KEEP', Remove: 'REMOVE' };

/** The type that a pointer such as `#/definitions/Task` or the URL of a Java class names. */
export function typeNameIn(pointer: string): string {
  return pointer.replace(/\?.*/s, '').split(/[/.]/).at(-1) ?? '';
}

export function pointerTo(typeName: string): string {
  return `#/definitions/${typeName}`;
}

export function readRelationship(fields: Fields): RelationshipFields {
  const cascade = fields.object('cascade');
  const modeOf = (right: string): PropagationMode => fields.choice(`acl${right}Mask`, MODES, 'REMOVE');
  fields.ignore('type');
  return {
    source: typeNameIn(fields.requiredText('$source')),
    target: typeNameIn(fields.requiredText('$target')),
    relationshipType: fields.requiredText('rel'),
    cardinality: fields.choice('cardinality', CARDINALITIES, 'MANY_TO_MANY'),
    sourceName: fields.text('sourceName') ?? '',
    targetName: fields.text('targetName') ?? '',
    cascadingDelete: cascade.choice('delete', CASCADES, 'NONE'),
    autocreation: cascade.choice('create', CASCADES, 'NONE'),
    permissionPropagation: fields.choice('aclResolution', DIRECTIONS, 'NONE'),
    readPropagation: modeOf('Read'),
    writePropagation: modeOf('Write'),
    deletePropagation: modeOf('Delete'),
    accessControlPropagation: modeOf('AccessControl'),
    hiddenAttributes: fields.texts('aclHiddenProperties'),
  };
}

/** Structr evaluates Add as Keep. Here, Add would give rights that nobody had there. */
export function withKeepForAdd(relationship: RelationshipFields): {
  converted: RelationshipFields;
  rights: string[];
} {
  const rights = PERMISSIONS.filter((right) => relationship[`${right}Propagation`] === 'ADD');
  const modes = Object.fromEntries(rights.map((right) => [`${right}Propagation`, 'KEEP']));
  return { converted: { ...relationship, ...modes }, rights };
}

export function writeRelationship({ id, source, target, definition }: Relationship): JsonObject {
  const wordFor = <T>(choices: Record<string, T>, value: T): string | undefined =>
    value === 'NONE' || value === 'REMOVE'
      ? undefined
      : Object.keys(choices).find((word) => choices[word] === value);
  const cascade = Object.entries({ delete: definition.cascadingDelete, create: definition.autocreation });
  const masks = PERMISSIONS.map(
    (right) => [`acl${upperFirst(right)}Mask`, wordFor(MODES, definition[`${right}Propagation`])] as const,
  );
  return {
    id,
    type: 'object',
    $source: pointerTo(source.name),
    $target: pointerTo(target.name),
    rel: definition.relationshipType,
    cardinality: wordFor(CARDINALITIES, definition.cardinality),
    sourceName: definition.sourceName,
    targetName: definition.targetName,
    cascade: Object.fromEntries(
      cascade.filter(([, value]) => value !== 'NONE').map(([key, value]) => [key, wordFor(CASCADES, value)]),
    ),
    aclResolution: wordFor(DIRECTIONS, definition.permissionPropagation),
    ...Object.fromEntries(masks),
    aclHiddenProperties: definition.hiddenAttributes.join(', '),
  };
}
