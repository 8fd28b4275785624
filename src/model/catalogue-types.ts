import {
  type AttributeSpec,
  builtInAttribute,
  builtInRelationship,
  builtInType,
  builtInView,
  column,
  identityAttributes,
  type RelationshipSpec,
} from './built-in';
import type { Cardinality } from './definition';
import type { KindName } from './kinds';

/** Structr's schema types, through which the schema itself is read like any other data. */
const FIELDS = {
  SchemaNode: {
    name: 'String',
    isAbstract: 'Boolean',
    isBuiltinType: 'Boolean',
    description: 'String',
    defaultVisibleToPublic: 'Boolean',
    defaultVisibleToAuth: 'Boolean',
    inheritedTraits: 'StringArray',
  },
  SchemaProperty: {
    name: 'String',
    propertyType: 'String',
    format: 'String',
    defaultValue: 'String',
    notNull: 'Boolean',
    unique: 'Boolean',
    compound: 'Boolean',
    indexed: 'Boolean',
    readOnly: 'Boolean',
    readFunction: 'String',
    writeFunction: 'String',
    typeHint: 'String',
    dbName: 'String',
    contentType: 'String',
    description: 'String',
  },
  SchemaView: { name: 'String', nonGraphProperties: 'String', sortOrder: 'String' },
  SchemaRelationshipNode: {
    name: 'String',
    sourceId: 'String',
    targetId: 'String',
    relationshipType: 'String',
    sourceMultiplicity: 'String',
    targetMultiplicity: 'String',
    sourceJsonName: 'String',
    targetJsonName: 'String',
    cascadingDeleteFlag: 'Integer',
    autocreationFlag: 'Integer',
    permissionPropagation: 'String',
    readPropagation: 'String',
    writePropagation: 'String',
    deletePropagation: 'String',
    accessControlPropagation: 'String',
    propertyMask: 'String',
  },
  SchemaMethod: {
    name: 'String',
    source: 'String',
    isStatic: 'Boolean',
    isPrivate: 'Boolean',
    httpVerb: 'String',
    returnRawResult: 'Boolean',
    parameters: 'Json',
    summary: 'String',
    description: 'String',
    tags: 'StringArray',
  },
  SchemaGrant: {
    name: 'String',
    allowRead: 'Boolean',
    allowWrite: 'Boolean',
    allowDelete: 'Boolean',
    allowAccessControl: 'Boolean',
  },
} as const satisfies Record<string, Record<string, KindName>>;

export const PROPAGATION_KEYS = [
  'permissionPropagation',
  'readPropagation',
  'writePropagation',
  'deletePropagation',
  'accessControlPropagation',
] as const;

/** How Structr spells directions and modes. */
export const STRUCTR_WORDS = {
  NONE: 'None',
  SOURCE_TO_TARGET: 'Out',
  TARGET_TO_SOURCE: 'In',
  ALWAYS: 'Both',
  ADD: 'Add',
  KEEP: 'Keep',
  REMOVE: 'Remove',
} as const;

export type CatalogueTypeName = keyof typeof FIELDS;

export const CATALOGUE_TYPES = Object.keys(FIELDS).map((name) =>
  builtInType(name, { storage: 'catalogue', table: '', adminOnly: true }),
);

export const CATALOGUE_ATTRIBUTES: readonly AttributeSpec[] = Object.entries(FIELDS).flatMap(
  ([type, fields]) => [
    ...identityAttributes(type),
    ...Object.entries(fields).map(([name, kind]) => builtInAttribute(type, name, kind, column(name))),
  ],
);

export const CATALOGUE_RELATIONSHIPS: readonly RelationshipSpec[] = [
  related('SchemaNode', 'SchemaNode', 'ONE_TO_MANY', 'extendsClass', ''),
  related('SchemaNode', 'SchemaProperty', 'ONE_TO_MANY', 'schemaNode', 'schemaProperties'),
  related('SchemaNode', 'SchemaView', 'ONE_TO_MANY', 'schemaNode', 'schemaViews'),
  related('SchemaNode', 'SchemaMethod', 'ONE_TO_MANY', 'schemaNode', 'schemaMethods'),
  related('SchemaNode', 'SchemaGrant', 'ONE_TO_MANY', 'schemaNode', 'schemaGrants'),
  related('SchemaNode', 'SchemaRelationshipNode', 'ONE_TO_MANY', 'sourceNode', 'relatedTo'),
  related('SchemaNode', 'SchemaRelationshipNode', 'ONE_TO_MANY', 'targetNode', 'relatedFrom'),
  related('SchemaView', 'SchemaProperty', 'MANY_TO_MANY', '', 'schemaProperties'),
  related('Principal', 'SchemaGrant', 'ONE_TO_MANY', 'principal', ''),
];

export const CATALOGUE_VIEWS = CATALOGUE_TYPES.flatMap(({ id, name }) => {
  const names = [
    ...CATALOGUE_ATTRIBUTES.filter(({ typeId }) => typeId === id).map((attribute) => attribute.name),
    ...CATALOGUE_RELATIONSHIPS.filter(({ targetId }) => targetId === id).map(({ sourceName }) => sourceName),
    ...CATALOGUE_RELATIONSHIPS.filter(({ sourceId }) => sourceId === id).map(({ targetName }) => targetName),
  ].filter((attribute) => attribute !== '');
  return [builtInView(name, 'public', names), builtInView(name, 'ui', names)];
});

function related(
  source: string,
  target: string,
  cardinality: Cardinality,
  sourceName: string,
  targetName: string,
): RelationshipSpec {
  const triple = [source, `${sourceName}_${targetName}`, target] as const;
  return builtInRelationship(triple, cardinality, [sourceName, targetName], { role: 'catalogue', table: '' });
}
