import { editableTypesOf } from '../../model/build-types';
import { type CatalogueTypeName, PROPAGATION_KEYS, STRUCTR_WORDS } from '../../model/catalogue-types';
import { groupBy } from '../../model/collections';
import { CASCADES, hasManySources, hasManyTargets, type ViewDefinition } from '../../model/definition';
import type { Value } from '../../model/kinds';
import type { Model } from '../../model/model';
import { RIGHTS } from '../../model/permissions';

/** A part of the schema under Structr's names. A remote attribute holds an id or a list of ids. */
export interface CatalogueRecord {
  readonly id: string;
  readonly type: string;
  readonly [attribute: string]: Value;
}

export function catalogueRecordsOf(model: Model): CatalogueRecord[] {
  const { attributes, views, methods, relationships, typeGrants } = model.definition;
  const record = (
    type: CatalogueTypeName,
    fields: { id: string } & Record<string, Value>,
  ): CatalogueRecord => ({ ...fields, type });
  const members = {
    schemaProperties: groupBy(attributes, ({ typeId }) => typeId),
    schemaViews: groupBy(views, ({ typeId }) => typeId),
    schemaMethods: groupBy(methods, ({ typeId }) => typeId),
    schemaGrants: groupBy(typeGrants, ({ typeId }) => typeId),
    relatedTo: groupBy(relationships, ({ sourceId }) => sourceId),
    relatedFrom: groupBy(relationships, ({ targetId }) => targetId),
  };
  const memberIdsOf = (typeId: string): Record<string, string[]> =>
    Object.fromEntries(
      Object.entries(members).map(([key, byType]) => [key, (byType.get(typeId) ?? []).map(({ id }) => id)]),
    );

  return [
    ...editableTypesOf(model.definition).map(({ builtIn, parentId, ...type }) =>
      record('SchemaNode', {
        ...type,
        isBuiltinType: builtIn !== undefined,
        extendsClass: parentId,
        inheritedTraits: parentId === null ? [] : [model.typesById.get(parentId)?.name ?? parentId],
        ...memberIdsOf(type.id),
      }),
    ),
    ...attributes.map(({ typeId, kind, ...attribute }) =>
      record('SchemaProperty', { ...attribute, schemaNode: typeId, propertyType: kind }),
    ),
    ...views.map((view) => {
      const { own, others } = splitViewAttributes(model, view);
      return record('SchemaView', {
        id: view.id,
        name: view.name,
        schemaNode: view.typeId,
        sortOrder: view.sortOrder,
        schemaProperties: own.map(({ id }) => id),
        nonGraphProperties: others.length > 0 ? others.join(', ') : null,
      });
    }),
    ...relationships.map(({ cardinality, sourceName, targetName, hiddenAttributes, ...relationship }) =>
      record('SchemaRelationshipNode', {
        ...relationship,
        name: model.typesById.get(relationship.id)?.name ?? null,
        sourceNode: relationship.sourceId,
        targetNode: relationship.targetId,
        sourceMultiplicity: hasManySources(cardinality) ? '*' : '1',
        targetMultiplicity: hasManyTargets(cardinality) ? '*' : '1',
        sourceJsonName: sourceName,
        targetJsonName: targetName,
        cascadingDeleteFlag: CASCADES.indexOf(relationship.cascadingDelete),
        autocreationFlag: CASCADES.indexOf(relationship.autocreation),
        ...Object.fromEntries(PROPAGATION_KEYS.map((key) => [key, STRUCTR_WORDS[relationship[key]]])),
        propertyMask: hiddenAttributes.join(', ') || null,
      }),
    ),
    ...methods.map(({ typeId, parameters, ...method }) =>
      record('SchemaMethod', { ...method, schemaNode: typeId, parameters: JSON.stringify(parameters) }),
    ),
    ...typeGrants.map(({ id, typeId, principalId, rights }) =>
      record('SchemaGrant', {
        id,
        schemaNode: typeId,
        principal: principalId,
        allowRead: Boolean(rights & RIGHTS.read),
        allowWrite: Boolean(rights & RIGHTS.write),
        allowDelete: Boolean(rights & RIGHTS.delete),
        allowAccessControl: Boolean(rights & RIGHTS.accessControl),
      }),
    ),
  ];
}

/** Structr lists a view's `SchemaProperty` objects apart from its built-in and remote attributes. */
export function splitViewAttributes(
  model: Model,
  view: ViewDefinition,
): { own: { id: string; name: string }[]; others: string[] } {
  const type = model.typesById.get(view.typeId);
  const own = view.attributes
    .flatMap((name) => type?.attributes.get(name) ?? [])
    .filter(({ category, builtIn }) => category === 'local' && !builtIn);
  return { own, others: view.attributes.filter((name) => !own.some((attribute) => attribute.name === name)) };
}
