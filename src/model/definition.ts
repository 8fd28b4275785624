import type { KindName } from './kinds';

/** The schema as plain data: what is stored, edited and diffed. `buildModel` turns it into a `Model`. */
export interface SchemaDefinition {
  readonly types: readonly TypeDefinition[];
  readonly attributes: readonly AttributeDefinition[];
  readonly relationships: readonly RelationshipDefinition[];
  readonly views: readonly ViewDefinition[];
  readonly methods: readonly MethodDefinition[];
  readonly typeGrants: readonly TypeGrantDefinition[];
  readonly settings: Settings;
}

export interface Settings {
  readonly structrCompatibility: boolean;
  readonly cors: readonly CorsSetting[];
}

/** Opens a path to pages from other origins. Lists are text with commas, as in the headers. */
export interface CorsSetting {
  readonly id: string;
  /** A path. With `*` at its end, all that start like it. */
  readonly requestUri: string;
  readonly acceptedOrigins: string | null;
  readonly allowMethods: string | null;
  readonly allowHeaders: string | null;
  readonly allowCredentials: string | null;
  readonly exposeHeaders: string | null;
  readonly maxAge: number | null;
}

export interface TypeDefinition {
  readonly id: string;
  readonly name: string;
  readonly parentId: string | null;
  readonly isAbstract: boolean;
  readonly description: string | null;
  readonly defaultVisibleToPublic: boolean;
  readonly defaultVisibleToAuth: boolean;
}

export const COMPUTED_KINDS = ['Function', 'Count', 'Notion', 'IdNotion'] as const;
export type AttributeKindName = KindName | (typeof COMPUTED_KINDS)[number];

export function isComputedKind(kind: AttributeKindName): kind is (typeof COMPUTED_KINDS)[number] {
  return COMPUTED_KINDS.some((computed) => computed === kind);
}

export interface AttributeDefinition {
  readonly id: string;
  readonly typeId: string;
  readonly name: string;
  readonly kind: AttributeKindName;
  readonly format: string | null;
  readonly defaultValue: string | null;
  readonly notNull: boolean;
  readonly unique: boolean;
  readonly compound: boolean;
  readonly indexed: boolean;
  readonly readOnly: boolean;
  readonly readFunction: string | null;
  readonly writeFunction: string | null;
  readonly typeHint: string | null;
  /** Carried for Structr, where it names the stored property. Columns are named after the id. */
  readonly dbName: string | null;
  readonly contentType: string | null;
  readonly description: string | null;
}

export const CARDINALITIES = ['ONE_TO_ONE', 'ONE_TO_MANY', 'MANY_TO_ONE', 'MANY_TO_MANY'] as const;
export type Cardinality = (typeof CARDINALITIES)[number];

export const DIRECTIONS = ['NONE', 'SOURCE_TO_TARGET', 'TARGET_TO_SOURCE', 'ALWAYS'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** In the order of Structr's numeric flags. */
export const CASCADES = [...DIRECTIONS, 'CONSTRAINT_BASED'] as const;
export type Cascade = (typeof CASCADES)[number];

export const PROPAGATION_MODES = ['ADD', 'KEEP', 'REMOVE'] as const;
export type PropagationMode = (typeof PROPAGATION_MODES)[number];

export interface RelationshipDefinition {
  readonly id: string;
  readonly sourceId: string;
  readonly targetId: string;
  readonly relationshipType: string;
  readonly cardinality: Cardinality;
  /** The attribute on the target type that holds the source. */
  readonly sourceName: string;
  /** The attribute on the source type that holds the target. */
  readonly targetName: string;
  readonly cascadingDelete: Cascade;
  /** Whose input may create the object at the other end. */
  readonly autocreation: Cascade;
  readonly permissionPropagation: Direction;
  readonly readPropagation: PropagationMode;
  readonly writePropagation: PropagationMode;
  readonly deletePropagation: PropagationMode;
  readonly accessControlPropagation: PropagationMode;
  /** Kept from whoever can read an object only through such links. */
  readonly hiddenAttributes: readonly string[];
}

export interface ViewDefinition {
  readonly id: string;
  readonly typeId: string;
  readonly name: string;
  readonly attributes: readonly string[];
  /** `alphabetic`, or a comma list of the attributes that come first. */
  readonly sortOrder: string | null;
}

export const METHOD_VERBS = ['POST', 'GET', 'PUT', 'PATCH', 'DELETE'] as const;

export interface MethodDefinition {
  readonly id: string;
  /** Null for a global method. */
  readonly typeId: string | null;
  readonly name: string;
  readonly source: string;
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  readonly httpVerb: (typeof METHOD_VERBS)[number];
  /** REST answers without the envelope. */
  readonly returnRawResult: boolean;
  readonly parameters: readonly ParameterDefinition[];
  readonly summary: string | null;
  readonly description: string | null;
  readonly tags: readonly string[];
}

export interface ParameterDefinition {
  readonly name: string;
  readonly parameterType: string | null;
  readonly description: string | null;
  readonly exampleValue: string | null;
}

export interface TypeGrantDefinition {
  readonly id: string;
  readonly typeId: string;
  readonly principalId: string;
  readonly rights: number;
}

export const TYPE_DEFAULTS = {
  parentId: null,
  isAbstract: false,
  description: null,
  defaultVisibleToPublic: false,
  defaultVisibleToAuth: false,
} satisfies Partial<TypeDefinition>;

export const ATTRIBUTE_DEFAULTS = {
  format: null,
  defaultValue: null,
  notNull: false,
  unique: false,
  compound: false,
  indexed: false,
  readOnly: false,
  readFunction: null,
  writeFunction: null,
  typeHint: null,
  dbName: null,
  contentType: null,
  description: null,
} satisfies Partial<AttributeDefinition>;

export const METHOD_DEFAULTS = {
  source: '',
  isStatic: false,
  isPrivate: false,
  httpVerb: 'POST',
  returnRawResult: false,
  parameters: [],
  summary: null,
  description: null,
  tags: [],
} satisfies Partial<MethodDefinition>;

export const RELATIONSHIP_DEFAULTS = {
  cardinality: 'MANY_TO_MANY',
  cascadingDelete: 'NONE',
  autocreation: 'NONE',
  permissionPropagation: 'NONE',
  readPropagation: 'REMOVE',
  writePropagation: 'REMOVE',
  deletePropagation: 'REMOVE',
  accessControlPropagation: 'REMOVE',
  hiddenAttributes: [],
} satisfies Partial<RelationshipDefinition>;

export function cardinalityOf(manySources: boolean, manyTargets: boolean): Cardinality {
  return `${manySources ? 'MANY' : 'ONE'}_TO_${manyTargets ? 'MANY' : 'ONE'}`;
}

export function hasManySources(cardinality: Cardinality): boolean {
  return cardinality.startsWith('MANY');
}

export function hasManyTargets(cardinality: Cardinality): boolean {
  return cardinality.endsWith('MANY');
}
