import type {
  AttributeDefinition,
  MethodDefinition,
  RelationshipDefinition,
  SchemaDefinition,
  TypeDefinition,
  TypeGrantDefinition,
} from './definition';
import type { Flow } from './flows';
import type { Scalar, Value, ValueKind } from './kinds';

/** A checked schema with its references resolved. It never changes; a schema change builds a new one. */
export interface Model {
  readonly definition: SchemaDefinition;
  /** What the program registered, also for types that do not exist. It is no part of the definition. */
  readonly trusted: readonly TrustedSpec[];
  /** Every type that has a URL, by name. */
  readonly types: ReadonlyMap<string, TypeModel>;
  readonly typesById: ReadonlyMap<string, TypeModel>;
  readonly relationships: readonly Relationship[];
  readonly globalMethods: ReadonlyMap<string, Method>;
  readonly flows: readonly Flow[];
  readonly viewNames: ReadonlySet<string>;
  /** What all objects have in common. Its family is every object type, across tables. */
  readonly node: TypeModel;
  readonly principal: TypeModel;
  readonly user: TypeModel;
  readonly resourceAccess: TypeModel;
  readonly abstractFile: TypeModel;
  readonly folder: TypeModel;
  readonly file: TypeModel;
  readonly localization: TypeModel;
  readonly mailTemplate: TypeModel;
}

/** Where instances live: in an object table, in a link table, or in the schema itself. */
export type Storage = 'objects' | 'links' | 'catalogue';

export interface TypeModel {
  readonly id: string;
  readonly name: string;
  readonly definition: TypeDefinition;
  readonly storage: Storage;
  readonly table: string;
  readonly builtIn: boolean;
  readonly adminOnly: boolean;
  readonly parent: TypeModel | undefined;
  /** The type, then its ancestors from nearest to farthest. */
  readonly lineage: readonly TypeModel[];
  /** The type and all its descendants. */
  readonly family: readonly TypeModel[];
  /** Own and inherited attributes, by name. */
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly views: ReadonlyMap<string, readonly Attribute[]>;
  /** Own and inherited methods by name, apart from the hooks. */
  readonly methods: ReadonlyMap<string, Method>;
  /** In the order in which they run: the parents' first. */
  readonly hooks: Readonly<Record<HookName, readonly Method[]>>;
  readonly uniqueKeys: readonly UniqueKey[];
  readonly requiredLinks: readonly RequiredLink[];
  /** Its own type grants, or else those of the nearest ancestor that has some. */
  readonly typeGrants: readonly TypeGrantDefinition[];
  /** For a link type, the relationship whose links it lists. */
  readonly relationship?: Relationship;
}

export type Attribute = LocalAttribute | RemoteAttribute;

/** Who may change an attribute, where the `write` right does not settle it. */
export type Protection = 'system' | 'fixed' | 'readOnly' | 'adminOnly' | 'accessControl';

export type ValueSource =
  | { readonly from: 'column'; readonly column: string }
  | { readonly from: 'constant'; readonly value: Scalar }
  | { readonly from: 'typeName' | 'ownerId' }
  /** Worked out from the folders above a file. */
  | { readonly from: 'path' | 'exportFlags' }
  | { readonly from: 'count'; readonly through: RemoteAttribute }
  | { readonly from: 'function'; readonly read?: Script; readonly write?: Script }
  | NotionSource;

/** Attributes of the related objects, shown as if they were the object's own. */
export interface NotionSource {
  readonly from: 'notion';
  readonly through: RemoteAttribute;
  readonly keys: readonly StoredAttribute[];
  /** Whether writing a value that no related object has creates one. */
  readonly creates: boolean;
}

export interface Script {
  readonly source: string;
  /** How errors name it. */
  readonly label: string;
  /** Runs in place of the source. */
  readonly implementation?: TrustedSpec['implementation'];
}

/** A method in the code of the program that runs the server. */
export interface TrustedSpec {
  /** Null for a global method. */
  readonly typeName: string | null;
  readonly definition: MethodDefinition;
  /** Takes a run of the scripting layer. */
  readonly implementation: (run: never) => Promise<unknown>;
}

export const HOOK_NAMES = [
  'onCreate',
  'onSave',
  'onDelete',
  'afterCreate',
  'afterSave',
  'afterDelete',
] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface Method extends Script {
  readonly id: string;
  readonly name: string;
  readonly definition: MethodDefinition;
  /** Undefined for a global method. */
  readonly declaredBy: TypeModel | undefined;
  /** One without a kind takes any JSON. */
  readonly parameters: readonly { name: string; description: string | null; kind: ValueKind | undefined }[];
}

interface AttributeBase {
  readonly id: string;
  readonly name: string;
  readonly declaredBy: TypeModel;
  readonly builtIn: boolean;
  readonly protection: Protection | undefined;
}

export interface LocalAttribute extends AttributeBase {
  readonly category: 'local';
  readonly definition: AttributeDefinition;
  readonly kind: ValueKind;
  readonly source: ValueSource;
  /** Stored in place of null. */
  readonly defaultValue: Value;
  readonly normalize?: (text: string) => string;
  /** The earlier declaration of `name` that this one adds to. Its constraints still hold. */
  readonly redeclares: LocalAttribute | undefined;
}

export type StoredAttribute = LocalAttribute & { readonly source: { readonly from: 'column' } };

export type End = 'source' | 'target';

export interface RemoteAttribute extends AttributeBase {
  readonly category: 'remote';
  readonly relationship: Relationship;
  /** The end at which the object that has this attribute stands. */
  readonly end: End;
  readonly related: TypeModel;
  readonly toMany: boolean;
}

/** `ownership` and `accessEntries` read the tables of object rights as if they were link tables. */
export type RelationshipRole =
  'links' | 'membership' | 'folders' | 'ownership' | 'accessEntries' | 'catalogue';

export interface Relationship {
  readonly id: string;
  /** Source, relationship type and target: `ProjectHASTask`. */
  readonly name: string;
  readonly definition: RelationshipDefinition;
  readonly role: RelationshipRole;
  readonly source: TypeModel;
  readonly target: TypeModel;
  readonly table: string;
}

/** Attributes whose values together occur once in a type's family. */
export interface UniqueKey {
  readonly type: TypeModel;
  readonly attributes: readonly StoredAttribute[];
  /** In a compound key nulls count as equal; in a plain one they are exempt. */
  readonly compound: boolean;
}

/** A not-null attribute that stands for a remote one, which must therefore hold something. */
export interface RequiredLink {
  readonly attribute: LocalAttribute;
  readonly through: RemoteAttribute;
}

export function isA(type: TypeModel, ancestor: TypeModel): boolean {
  return type.lineage.includes(ancestor);
}

export function opposite(end: End): End {
  return end === 'source' ? 'target' : 'source';
}

/** The topmost type that shares a type's table. */
export function rootOf(type: TypeModel): TypeModel {
  return type.lineage.at(-2) ?? type;
}

export function isStored(attribute: Attribute): attribute is StoredAttribute {
  return attribute.category === 'local' && attribute.source.from === 'column';
}

export function isPassword(attribute: Attribute): boolean {
  return attribute.category === 'local' && attribute.kind.element === 'Password';
}

/** Whether the database can filter by an attribute. */
export function isSearchable(attribute: Attribute): boolean {
  if (attribute.category === 'remote') return true;
  return !attribute.kind.isSecret && attribute.kind.name !== 'Json' && attribute.source.from !== 'function';
}

export function isSortable(attribute: Attribute): attribute is LocalAttribute {
  return attribute.category === 'local' && !attribute.kind.isArray && isSearchable(attribute);
}

/** The attribute and the earlier declarations whose constraints it keeps. */
export function declarationsOf(attribute: LocalAttribute): LocalAttribute[] {
  return attribute.redeclares ? [attribute, ...declarationsOf(attribute.redeclares)] : [attribute];
}

export function storedAttributesOf(type: TypeModel): StoredAttribute[] {
  return [...type.attributes.values()].filter(isStored);
}

export function remoteAttributesOf(type: TypeModel): RemoteAttribute[] {
  return [...type.attributes.values()].filter((attribute) => attribute.category === 'remote');
}

/** Looks up an attribute that the code relies on. */
export function localAttribute(type: TypeModel, name: string): LocalAttribute {
  const attribute = type.attributes.get(name);
  if (attribute?.category !== 'local') throw new Error(`${type.name} has no local attribute ${name}`);
  return attribute;
}

/** The attribute through which objects at one end of a relationship hold their links. */
export function attributeAt(relationship: Relationship, end: End): RemoteAttribute {
  const { sourceName, targetName } = relationship.definition;
  const attribute = relationship[end].attributes.get(end === 'source' ? targetName : sourceName);
  if (attribute?.category !== 'remote')
    throw new Error(`${relationship.name} has no attribute at its ${end}`);
  return attribute;
}

/** The types whose instances are objects, as opposed to links and parts of the schema. */
export function objectTypesOf(model: Model): readonly TypeModel[] {
  return model.node.family.slice(1);
}

export function hasLinkTable({ role }: Relationship): boolean {
  return role === 'links' || role === 'membership' || role === 'folders';
}

export function linkedRelationshipsOf(model: Model): Relationship[] {
  return model.relationships.filter(hasLinkTable);
}
