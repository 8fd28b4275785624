import type { Session } from '../engine/session';
import { hasManySources, hasManyTargets } from '../model/definition';
import {
  type Attribute,
  declarationsOf,
  linkedRelationshipsOf,
  type Relationship,
  type TypeModel,
} from '../model/model';
import { envelope, type RestResponse } from './envelope';
import type { RestRequest } from './rest-request';
import { methodNotAllowed, type SchemaRoute } from './route';

/** `/_schema`, `/_schema/Project` and `/_schema/Project/<view>`. */
export function describeSchema({ session, verb }: RestRequest, { type, view }: SchemaRoute): RestResponse {
  session.gate.assertPasses({ kind: 'schema', type }, verb);
  if (verb !== 'GET' && verb !== 'HEAD') throw methodNotAllowed(verb, ['GET', 'HEAD']);
  const startedAt = performance.now();
  const result = entriesFor(session, type, view);
  return envelope({
    result: JSON.stringify(result),
    count: result.length,
    queryMs: performance.now() - startedAt,
  });
}

function entriesFor(session: Session, type: TypeModel | undefined, view: string | undefined): object[] {
  if (type && view !== undefined) return (type.views.get(view) ?? []).map(describeAttribute);
  if (type) {
    const byName = (attributes: readonly Attribute[]): object =>
      Object.fromEntries(attributes.map((one) => [one.name, describeAttribute(one)]));
    return [
      {
        ...describeType(session, type),
        views: Object.fromEntries([...type.views].map(([name, attributes]) => [name, byName(attributes)])),
      },
    ];
  }
  const { types } = session.model;
  return [...types.values()]
    .filter(({ adminOnly }) => !adminOnly || session.gate.isOpenToAll)
    .map((one) => describeType(session, one));
}

function describeType(session: Session, type: TypeModel): object {
  const relationships = linkedRelationshipsOf(session.model);
  return {
    url: `/${type.name}`,
    type: type.name,
    name: type.name,
    className: type.name,
    extendsClass: type.parent?.name ?? null,
    isRel: type.storage === 'links',
    isAbstract: type.definition.isAbstract,
    isInterface: false,
    flags: session.gate.flagsOf({ kind: 'objects', type, single: false }),
    relatedTo: relationships.filter(({ source }) => type.lineage.includes(source)).map(describeRelationship),
    relatedFrom: relationships
      .filter(({ target }) => type.lineage.includes(target))
      .map(describeRelationship),
  };
}

function describeRelationship({ name, source, target, definition }: Relationship): object {
  return {
    type: name,
    relationshipType: definition.relationshipType,
    sourceType: source.name,
    targetType: target.name,
    sourceMultiplicity: hasManySources(definition.cardinality) ? '*' : '1',
    targetMultiplicity: hasManyTargets(definition.cardinality) ? '*' : '1',
  };
}

function describeAttribute(attribute: Attribute): object {
  const { name, protection, declaredBy } = attribute;
  const local = attribute.category === 'local' ? attribute : undefined;
  const remote = attribute.category === 'remote' ? attribute : undefined;
  const has = (flag: 'indexed' | 'unique' | 'compound' | 'notNull'): boolean =>
    local !== undefined && declarationsOf(local).some(({ definition }) => definition[flag]);
  const isCollection = local?.kind.isArray ?? remote?.toMany;
  return {
    jsonName: name,
    dbName: local?.definition.dbName ?? name,
    type: `${local?.kind.element ?? remote?.related.name}${isCollection ? '[]' : ''}`,
    format: local?.definition.format ?? null,
    defaultValue: local?.definition.defaultValue ?? null,
    contentType: local?.definition.contentType ?? null,
    readOnly: protection === 'system' || protection === 'fixed' || protection === 'readOnly',
    system: protection === 'system',
    indexed: has('indexed'),
    unique: has('unique'),
    compound: has('compound'),
    notNull: has('notNull'),
    isCollection,
    declaringClass: declaredBy.name,
    relatedType: remote?.related.name ?? null,
    relationshipType: remote?.relationship.definition.relationshipType ?? null,
  };
}
