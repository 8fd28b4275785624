import { addAttributes } from './build-attributes';
import { openType, type OpenType } from './build-types';
import { addViews } from './build-views';
import {
  builtInAttribute,
  builtInType,
  builtInView,
  column,
  EMPTY_DEFINITION,
  identityAttributes,
  type RelationshipSpec,
} from './built-in';
import { hasManySources, hasManyTargets } from './definition';
import { derivedId } from './ids';
import {
  type End,
  opposite,
  type Protection,
  type Relationship,
  type RelationshipRole,
  type RemoteAttribute,
  type TypeModel,
} from './model';
import { assertName } from './names';
import { InvalidModel } from './problem';

const PROTECTIONS: Partial<Record<RelationshipRole, Protection>> = {
  ownership: 'accessControl',
  accessEntries: 'fixed',
};

export function buildRelationship(
  spec: RelationshipSpec,
  types: ReadonlyMap<string, TypeModel>,
): Relationship {
  const source = types.get(spec.sourceId);
  const target = types.get(spec.targetId);
  if (!source || !target) {
    throw new InvalidModel(
      'unknown_type',
      { type: spec.relationshipType },
      'a type at its end does not exist',
    );
  }
  const name = source.name + spec.relationshipType + target.name;
  if (!spec.builtIn) assertName('relationship', spec.relationshipType, { type: name });
  return {
    id: spec.id,
    name,
    definition: spec,
    role: spec.builtIn?.role ?? 'links',
    source,
    target,
    // Foreign keys name the tables at both ends, so other ends mean another link table.
    table: spec.builtIn?.table ?? `l_${derivedId(spec.id, source.table, target.table)}`,
  };
}

export function remoteAttributesAtEnds(relationship: Relationship): RemoteAttribute[] {
  const { sourceName, targetName, cardinality } = relationship.definition;
  const builtIn = relationship.role !== 'links';
  const attributeAt = (end: End, name: string, toMany: boolean): RemoteAttribute => ({
    category: 'remote',
    id: derivedId(relationship.id, end),
    name,
    declaredBy: relationship[end],
    builtIn,
    protection: PROTECTIONS[relationship.role],
    relationship,
    end,
    related: relationship[opposite(end)],
    toMany,
  });
  return [
    attributeAt('source', targetName, hasManyTargets(cardinality)),
    attributeAt('target', sourceName, hasManySources(cardinality)),
  ].filter(({ name }) => !builtIn || name !== '');
}

/** The type under which a relationship's links are objects of their own. */
export function buildLinkType(relationship: Relationship): OpenType {
  const { id, name, table, definition } = relationship;
  const spec = builtInType(name, { storage: 'links', table, adminOnly: false }, { id });
  const type = Object.assign(openType(spec, undefined, undefined, EMPTY_DEFINITION), { relationship });
  const relType = {
    source: { from: 'constant', value: definition.relationshipType },
    protection: 'fixed',
  } as const;
  const attributes = [
    ...identityAttributes(id),
    builtInAttribute(id, 'relType', 'String', relType),
    builtInAttribute(id, 'sourceId', 'String', column('source_id')),
    builtInAttribute(id, 'targetId', 'String', column('target_id')),
  ];
  addAttributes(type, attributes, []);
  const names = attributes.map((attribute) => attribute.name);
  addViews(type, [builtInView(id, 'public', names), builtInView(id, 'ui', names)], []);
  return type;
}
