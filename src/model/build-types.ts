import { EXTENSIBLE_TYPES, NODE_TYPE, RESOURCE_ACCESS_TYPE, type TypeSpec } from './built-in';
import { CATALOGUE_TYPES } from './catalogue-types';
import type { SchemaDefinition, TypeDefinition } from './definition';
import type { Attribute, HookName, Method, RequiredLink, TypeModel, UniqueKey } from './model';
import { assertName } from './names';
import { InvalidModel } from './problem';

/** A type while the model is being built. */
export interface OpenType extends TypeModel {
  readonly parent: OpenType | undefined;
  readonly lineage: OpenType[];
  readonly family: OpenType[];
  readonly attributes: Map<string, Attribute>;
  readonly views: Map<string, readonly Attribute[]>;
  readonly methods: Map<string, Method>;
  readonly hooks: Record<HookName, Method[]>;
  readonly uniqueKeys: UniqueKey[];
  readonly requiredLinks: RequiredLink[];
}

/** The built-in types that a schema may edit, as edited, and then the schema's own. */
export function editableTypesOf(definition: SchemaDefinition): TypeSpec[] {
  const stored = new Map(definition.types.map((type) => [type.id, type]));
  const builtIn = EXTENSIBLE_TYPES.map((type) => withStoredSettings(type, stored.get(type.id)));
  return [...builtIn, ...definition.types.filter(({ id }) => !builtIn.some((type) => type.id === id))];
}

function withStoredSettings(type: TypeSpec, stored: TypeDefinition | undefined): TypeSpec {
  if (stored === undefined) return type;
  if (
    stored.name !== type.name ||
    stored.parentId !== type.parentId ||
    stored.isAbstract !== type.isAbstract
  ) {
    const reason = 'a built-in type keeps its name, its parent and whether it is abstract';
    throw new InvalidModel('is_built_in', { type: type.name }, reason);
  }
  return { ...stored, builtIn: type.builtIn };
}

/** Builds every type without its members, by id. A parent always comes before its subtypes. */
export function buildTypes(definition: SchemaDefinition): Map<string, OpenType> {
  const editable = new Map(editableTypesOf(definition).map((type) => [type.id, type]));
  const node = openType(NODE_TYPE, undefined, undefined, definition);
  const types = new Map([[node.id, node]]);

  function build(spec: TypeSpec, descendants: readonly TypeSpec[]): OpenType {
    const built = types.get(spec.id);
    if (built) return built;
    assertName('type', spec.name, { type: spec.name });
    if (descendants.includes(spec)) {
      throw new InvalidModel('inheritance_cycle', { type: spec.name }, 'a type cannot inherit from itself');
    }
    const parentSpec = spec.parentId === null ? undefined : editable.get(spec.parentId);
    if (spec.parentId !== null && !parentSpec) {
      throw new InvalidModel('unknown_type', { type: spec.name }, 'its parent type does not exist');
    }
    const parent = parentSpec && build(parentSpec, [...descendants, spec]);
    const type = openType(spec, parent, node, definition);
    types.set(type.id, type);
    return type;
  }

  for (const spec of [RESOURCE_ACCESS_TYPE, ...CATALOGUE_TYPES, ...editable.values()]) build(spec, []);
  return types;
}

export function openType(
  spec: TypeSpec,
  parent: OpenType | undefined,
  node: OpenType | undefined,
  definition: SchemaDefinition,
): OpenType {
  const storage = spec.builtIn?.storage ?? 'objects';
  const ownGrants = definition.typeGrants.filter(({ typeId }) => typeId === spec.id);
  const type: OpenType = {
    id: spec.id,
    name: spec.name,
    definition: spec,
    storage,
    table: spec.builtIn?.table ?? parent?.table ?? `t_${spec.id}`,
    builtIn: spec.builtIn !== undefined,
    adminOnly: spec.builtIn?.adminOnly ?? false,
    parent,
    lineage: [],
    family: [],
    attributes: new Map(),
    views: new Map(),
    methods: new Map(),
    hooks: { onCreate: [], onSave: [], onDelete: [], afterCreate: [], afterSave: [], afterDelete: [] },
    uniqueKeys: [],
    requiredLinks: [],
    typeGrants: ownGrants.length > 0 ? ownGrants : (parent?.typeGrants ?? []),
  };
  const base = parent ?? (storage === 'objects' ? node : undefined);
  type.lineage.push(type, ...(base?.lineage ?? []));
  for (const ancestor of type.lineage) ancestor.family.push(type);
  return type;
}
