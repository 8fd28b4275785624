import type { MethodDefinition } from '../../model/definition';
import {
  type LocalAttribute,
  type Model,
  objectTypesOf,
  type Relationship,
  type RemoteAttribute,
  type TypeModel,
} from '../../model/model';
import { permissionsOf } from '../../model/permissions';
import type {
  SchemaAttribute,
  SchemaGrant,
  SchemaMethod,
  SchemaRelationship,
  SchemaRemoteAttribute,
  SchemaType,
  SchemaView,
} from './schema-outputs';

export function describeTypes(model: Model): SchemaType[] {
  return objectTypesOf(model)
    .filter(({ adminOnly }) => !adminOnly)
    .map((type) => describeType(model, type));
}

function describeType(model: Model, type: TypeModel): SchemaType {
  const attributes = [...type.attributes.values()];
  const own = attributes.filter(({ declaredBy }) => declaredBy === type);
  return {
    ...type.definition,
    parent: type.parent?.name ?? null,
    isBuiltIn: type.builtIn,
    localAttributes: own.filter((attribute) => attribute.category === 'local').map(describeLocal),
    remoteAttributes: own.filter((attribute) => attribute.category === 'remote').map(describeRemote),
    inheritedAttributes: attributes
      .filter(({ declaredBy }) => declaredBy !== type)
      .map((attribute) => ({
        name: attribute.name,
        declaredBy: attribute.declaredBy.name,
        local: attribute.category === 'local' ? describeLocal(attribute) : null,
        remote: attribute.category === 'remote' ? describeRemote(attribute) : null,
      })),
    views: describeViews(model, type),
    methods: [...type.methods.values(), ...Object.values(type.hooks).flat()]
      .filter(({ implementation }) => !implementation)
      .map(({ definition }) => describeMethod(model, definition)),
    grants: describeGrants(model, type),
  };
}

function describeLocal({ definition, declaredBy, builtIn }: LocalAttribute): SchemaAttribute {
  return { ...definition, declaredBy: declaredBy.name, isBuiltIn: builtIn };
}

function describeRemote({
  name,
  declaredBy,
  related,
  toMany,
  end,
  relationship,
}: RemoteAttribute): SchemaRemoteAttribute {
  return {
    name,
    declaredBy: declaredBy.name,
    relatedType: related.name,
    toMany,
    isOutgoing: end === 'source',
    relationship: describeRelationship(relationship),
  };
}

export function describeRelationship({
  definition,
  name,
  role,
  source,
  target,
}: Relationship): SchemaRelationship {
  return { ...definition, name, isBuiltIn: role !== 'links', source: source.name, target: target.name };
}

function describeViews({ definition }: Model, type: TypeModel): SchemaView[] {
  return [...type.views].map(([name, attributes]) => {
    const own = definition.views.find((view) => view.typeId === type.id && view.name === name);
    return {
      id: own?.id ?? null,
      name,
      attributes: attributes.map((attribute) => attribute.name),
      ownAttributes: own?.attributes ?? [],
      sortOrder: own?.sortOrder ?? null,
    };
  });
}

export function describeMethods(model: Model): SchemaMethod[] {
  return model.definition.methods.map((definition) => describeMethod(model, definition));
}

function describeMethod({ typesById }: Model, definition: MethodDefinition): SchemaMethod {
  return { ...definition, declaredBy: typesById.get(definition.typeId ?? '')?.name ?? null };
}

function describeGrants({ definition }: Model, type: TypeModel): SchemaGrant[] {
  return definition.typeGrants
    .filter(({ typeId }) => typeId === type.id)
    .map(({ id, principalId, rights }) => ({
      id,
      schemaType: type.name,
      principal: principalId,
      permissions: permissionsOf(rights),
    }));
}
