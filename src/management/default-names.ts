import { hasManySources, hasManyTargets, type RelationshipDefinition } from '../model/definition';
import { type End, opposite } from '../model/model';
import { lowerFirst, pascalCase } from '../model/names';
import type { SchemaDraft } from './schema-draft';

/** Structr's name for the attribute at one end: `hasTasks` on the source, `projectHas` on the target. */
export function defaultAttributeName(
  draft: SchemaDraft,
  {
    id,
    relationshipType,
    cardinality,
  }: Pick<RelationshipDefinition, 'id' | 'relationshipType' | 'cardinality'>,
  typeIds: Readonly<Record<End, string>>,
  end: End,
): string {
  const relatedType = draft.types.require(typeIds[opposite(end)]).name;
  const verb = pascalCase(relationshipType.toLowerCase());
  const single = lowerFirst(end === 'source' ? verb + relatedType : relatedType + verb);
  const toMany = end === 'source' ? hasManyTargets(cardinality) : hasManySources(cardinality);
  const name = toMany ? structrPlural(single) : single;
  return hasAttribute(draft, typeIds[end], name, id) ? name + (end === 'source' ? 'Out' : 'In') : name;
}

function hasAttribute(
  { model, attributes, relationships }: SchemaDraft,
  typeId: string,
  name: string,
  exceptRelationship: string,
): boolean {
  const inherited = model.typesById.get(typeId)?.lineage[1] ?? model.node;
  return (
    inherited.attributes.has(name) ||
    attributes.all.some((attribute) => attribute.typeId === typeId && attribute.name === name) ||
    relationships.all.some(
      ({ id, sourceId, targetId, sourceName, targetName }) =>
        id !== exceptRelationship &&
        ((sourceId === typeId && targetName === name) || (targetId === typeId && sourceName === name)),
    )
  );
}

function structrPlural(name: string): string {
  if (name.endsWith('y')) return `${name.slice(0, -1)}ies`;
  return name.endsWith('s') ? name : `${name}s`;
}
