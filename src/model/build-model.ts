import { addAttributes } from './build-attributes';
import { addComputedAttribute } from './build-computed';
import { addMethods, buildGlobalMethods } from './build-methods';
import { buildLinkType, buildRelationship, remoteAttributesAtEnds } from './build-relationships';
import { buildTypes, type OpenType } from './build-types';
import { addViews, distinctViewNames } from './build-views';
import { BUILT_IN_ATTRIBUTES, BUILT_IN_RELATIONSHIPS, BUILT_IN_VIEWS, builtInId } from './built-in';
import { CATALOGUE_ATTRIBUTES, CATALOGUE_RELATIONSHIPS, CATALOGUE_VIEWS } from './catalogue-types';
import { groupBy } from './collections';
import { isComputedKind, type SchemaDefinition } from './definition';
import { flowsOf } from './flows';
import { hasLinkTable, type Model, type TrustedSpec, type TypeModel } from './model';
import { InvalidModel } from './problem';

/** A table has room for 1,600 columns on PostgreSQL, and dropped ones keep counting. */
const MAX_ATTRIBUTES_PER_HIERARCHY = 500;

/** Checks a definition and resolves it. Throws `InvalidModel`, which names the type and attribute. */
export function buildModel(definition: SchemaDefinition, trusted: readonly TrustedSpec[] = []): Model {
  const types = buildTypes(definition);
  const relationships = [
    ...BUILT_IN_RELATIONSHIPS,
    ...CATALOGUE_RELATIONSHIPS,
    ...definition.relationships,
  ].map((spec) => buildRelationship(spec, types));

  const locals = byType([...BUILT_IN_ATTRIBUTES, ...CATALOGUE_ATTRIBUTES, ...definition.attributes]);
  const remotes = groupBy(relationships.flatMap(remoteAttributesAtEnds), ({ declaredBy }) => declaredBy.id);
  const builtInViews = byType([...BUILT_IN_VIEWS, ...CATALOGUE_VIEWS]);
  const definedViews = byType(definition.views);
  const linked = relationships.filter(hasLinkTable);
  for (const [name, twins] of groupBy(linked, (relationship) => relationship.name)) {
    if (twins.length === 1) continue;
    throw new InvalidModel(
      'duplicate_relationship_definition',
      { type: name },
      'this relationship already exists',
    );
  }
  for (const type of types.values())
    addAttributes(type, locals.get(type.id) ?? [], remotes.get(type.id) ?? []);
  const methods = groupBy(definition.methods, ({ typeId }) => typeId);
  const trustedOf = (name: string | null): TrustedSpec[] =>
    trusted.filter(({ typeName }) => typeName === name);
  for (const type of types.values()) {
    for (const attribute of locals.get(type.id) ?? [])
      if (isComputedKind(attribute.kind)) addComputedAttribute(type, attribute);
    addViews(type, builtInViews.get(type.id) ?? [], definedViews.get(type.id) ?? []);
    addMethods(type, methods.get(type.id) ?? [], trustedOf(type.name));
  }
  assertTablesHaveRoom(definition, types);

  const builtIn = (name: string): TypeModel => types.get(builtInId(name)) as TypeModel;
  const node = builtIn('Node');
  const all = [...types.values(), ...linked.map(buildLinkType)];
  assertDistinctNames(all);
  const addressable = all.filter((type) => type !== node);
  return {
    definition,
    trusted,
    types: new Map(addressable.map((type) => [type.name, type])),
    typesById: new Map(addressable.map((type) => [type.id, type])),
    relationships,
    globalMethods: buildGlobalMethods(methods.get(null) ?? [], trustedOf(null), all),
    flows: linked.flatMap(flowsOf),
    viewNames: distinctViewNames(all),
    node,
    principal: builtIn('Principal'),
    user: builtIn('User'),
    resourceAccess: builtIn('ResourceAccess'),
    abstractFile: builtIn('AbstractFile'),
    folder: builtIn('Folder'),
    file: builtIn('File'),
    localization: builtIn('Localization'),
    mailTemplate: builtIn('MailTemplate'),
  };
}

function byType<T extends { readonly typeId: string }>(members: readonly T[]): Map<string, T[]> {
  return groupBy(members, ({ typeId }) => typeId);
}

function assertDistinctNames(types: readonly OpenType[]): void {
  for (const [name, twins] of groupBy(types, (type) => type.name)) {
    if (twins.length === 1) continue;
    const holder = twins.some(({ storage }) => storage === 'links') ? 'a relationship' : 'a type';
    throw new InvalidModel('already_taken', { type: name }, `${holder} of this name already exists`);
  }
}

function assertTablesHaveRoom(definition: SchemaDefinition, types: ReadonlyMap<string, TypeModel>): void {
  const rootOf = (typeId: string): string | undefined => types.get(typeId)?.lineage.at(-2)?.name;
  for (const [root, attributes] of groupBy(definition.attributes, ({ typeId }) => rootOf(typeId))) {
    if (root === undefined || attributes.length <= MAX_ATTRIBUTES_PER_HIERARCHY) continue;
    const reason = `a type and its subtypes may declare at most ${MAX_ATTRIBUTES_PER_HIERARCHY} local attributes`;
    throw new InvalidModel('too_many_attributes', { type: root }, reason);
  }
}
