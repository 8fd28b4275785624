import { hasManySources, hasManyTargets, type RelationshipDefinition } from '../model/definition';
import type { End } from '../model/model';
import { lowerFirst, pascalCase } from '../model/names';

/** Structr's name for the attribute at one end: `hasTasks` on the source, `projectHas` on the target. */
export function defaultAttributeName(
  end: End,
  { relationshipType, cardinality }: Pick<RelationshipDefinition, 'relationshipType' | 'cardinality'>,
  relatedType: string,
  isTaken: (name: string) => boolean,
): string {
  const verb = pascalCase(relationshipType.toLowerCase());
  const single = lowerFirst(end === 'source' ? verb + relatedType : relatedType + verb);
  const toMany = end === 'source' ? hasManyTargets(cardinality) : hasManySources(cardinality);
  const name = toMany ? structrPlural(single) : single;
  return isTaken(name) ? name + (end === 'source' ? 'Out' : 'In') : name;
}

function structrPlural(name: string): string {
  if (name.endsWith('y')) return `${name.slice(0, -1)}ies`;
  return name.endsWith('s') ? name : `${name}s`;
}
