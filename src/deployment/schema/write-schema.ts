import { editableTypesOf } from '../../model/build-types';
import { groupBy, isRecord } from '../../model/collections';
import type { AttributeDefinition, MethodDefinition } from '../../model/definition';
import { linkedRelationshipsOf, type Model, remoteAttributesOf, type TypeModel } from '../../model/model';
import { splitNames } from '../../model/names';
import { isBlank, type JsonObject } from '../fields';
import type { CarriedMember, CarriedParts } from './carried-parts';
import { writeMethod } from './methods';
import { writeProperty } from './properties';
import { pointerTo, writeRelationship } from './relationships';

/** Takes code out of the JSON, and returns what stands there in its place. */
export type CodeSink = (path: string, code: string) => string;

/** The content of schema.json. Defaults are left out. */
export function writeSchema(
  model: Model,
  carried: CarriedParts,
  place: CodeSink = (_path, code) => code,
): JsonObject {
  const { definition } = model;
  const withCarriedKeys = (id: string, own: JsonObject): JsonObject => {
    const [kept = {}, live] = [carried.keys[id], withoutBlanks(own)];
    // What an array lost is part of its `items`.
    const items =
      isRecord(kept.items) && isRecord(live.items)
        ? { items: { ...kept.items, ...withoutBlanks(live.items) } }
        : {};
    return { ...kept, ...live, ...items };
  };
  const carriedIn = (typeId: string | null, section: CarriedMember['section']): [string, JsonObject][] =>
    carried.members
      .filter((one) => one.typeId === typeId && one.section === section)
      .map(({ name, value }) => [name, value]);
  const codeAt = (path: string, code: string | null): string | null => code && place(path, code);

  function methodsOf(type: TypeModel | undefined): [string, JsonObject][] {
    const folder = type ? `${type.name}/methods` : '_globalMethods';
    const write = (method: MethodDefinition): JsonObject =>
      withCarriedKeys(method.id, {
        ...writeMethod(method),
        source: codeAt(`${folder}/${method.name}`, method.source),
      });
    const own = definition.methods.filter(({ typeId }) => typeId === (type?.id ?? null));
    return [
      ...own.map((method): [string, JsonObject] => [method.name, write(method)]),
      ...carriedIn(type?.id ?? null, 'methods'),
    ];
  }

  function propertyOf(type: TypeModel, attribute: AttributeDefinition): JsonObject {
    const source = type.attributes.get(attribute.name);
    const isToMany =
      source?.category === 'local' && 'through' in source.source && source.source.through.toMany;
    const path = `${type.name}/functions/${attribute.name}`;
    return withCarriedKeys(attribute.id, {
      ...writeProperty(attribute, type.name, isToMany),
      readFunction: codeAt(`${path}.readFunction`, attribute.readFunction),
      writeFunction: codeAt(`${path}.writeFunction`, attribute.writeFunction),
    });
  }

  function typeOf(type: TypeModel): JsonObject {
    const attributes = definition.attributes.filter(({ typeId }) => typeId === type.id);
    const views = definition.views.filter(({ typeId }) => typeId === type.id);
    const methods = [...groupBy(methodsOf(type), ([name]) => name)];
    const byView = (valueOf: (view: (typeof views)[number]) => unknown): JsonObject =>
      Object.fromEntries(
        views
          .map((view) => [view.name, valueOf(view) ?? undefined] as const)
          .filter(([, value]) => value !== undefined),
      );
    const members = withCarriedKeys(type.id, {
      description: type.definition.description,
      visibleToPublicUsers: type.definition.defaultVisibleToPublic,
      visibleToAuthenticatedUsers: type.definition.defaultVisibleToAuth,
      properties: Object.fromEntries([
        ...carriedIn(type.id, 'properties'),
        ...attributes.map((attribute) => [attribute.name, propertyOf(type, attribute)] as const),
        ...endsAt(type),
      ]),
      required: attributes
        .filter(({ notNull }) => notNull)
        .map(({ name }) => name)
        .sort(),
      views: byView(({ id, attributes: names }) => [
        ...new Set([...names, ...((carried.keys[id]?.attributes ?? []) as string[])]),
      ]),
      viewOrder: byView(
        ({ sortOrder }) =>
          splitNames(sortOrder)
            .filter((name) => name === sortOrder || type.attributes.has(name))
            .join() || null,
      ),
      viewIds: byView(({ id }) => id),
      methods: Object.fromEntries(
        methods.map(([name, all]) => [name, all.length > 1 ? all.map(([, one]) => one) : all[0]?.[1]]),
      ),
    });
    if (type.builtIn)
      return Object.keys(members).length > 0 ? { ...members, type: 'object', isBuiltinType: true } : {};
    const own = {
      id: type.id,
      type: 'object',
      isAbstract: type.definition.isAbstract,
      $extends: type.parent && pointerTo(type.parent.name),
    };
    return { ...members, ...withoutBlanks(own) };
  }

  const types = editableTypesOf(definition).flatMap(({ id }) => model.typesById.get(id) ?? []);
  const relationships = linkedRelationshipsOf(model).filter(({ id }) =>
    definition.relationships.some((one) => one.id === id),
  );
  return {
    definitions: withoutBlanks(
      Object.fromEntries([
        ...carriedIn(null, 'definitions'),
        ...types.map((type) => [type.name, typeOf(type)] as const),
        ...relationships.map((one) => [one.name, withCarriedKeys(one.id, writeRelationship(one))] as const),
      ]),
    ),
    methods: methodsOf(undefined)
      .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
      .map(([, method]) => method),
  };
}

/** They repeat what the relationships say, for people and programs that read one type. */
function endsAt(type: TypeModel): [string, JsonObject][] {
  return remoteAttributesOf(type)
    .filter(({ declaredBy, relationship }) => declaredBy === type && !('builtIn' in relationship.definition))
    .map(({ name, related, relationship, toMany }) => {
      const [$ref, $link] = [pointerTo(related.name), pointerTo(relationship.name)];
      return [name, toMany ? { type: 'array', items: { $ref }, $link } : { type: 'object', $ref, $link }];
    });
}

function withoutBlanks(fields: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => !isBlank(value)));
}
