import { ViewScope } from '../../access/view-scope';
import { type Attribute, declarationsOf, type TypeModel } from '../../model/model';
import type { Draft } from './draft';
import { membersOf } from './output-schemas';
import { listOf, objectOf, orNull, type Schema } from './specification';
import { described, formatNote, inputValue } from './value-schemas';

export type Purpose = 'create' | 'update' | 'upsert';

/**
 * The attributes that a caller may send. A grant for writing does not tell which there are, so those of the
 * application are listed only where a granted view shows them.
 */
export function inputSchema(draft: Draft, type: TypeModel, purpose: Purpose, label = type.name): Schema {
  return draft.component('schemas', `${label}-${purpose}`, () => {
    const { gate } = draft;
    const scope = new ViewScope(gate, { type, ledBy: [], nested: false, ownGrants: 'single' });
    const listed = [...type.attributes.values()].filter(
      (attribute) =>
        isWritable(attribute, gate.isOpenToAll) &&
        (gate.isOpenToAll || attribute.builtIn || scope.viewsShowing(type, attribute).length > 0),
    );
    const subtypes = membersOf(draft, type).filter(
      (member) => member !== type && gate.passes({ kind: 'objects', type: member, single: false }, 'POST'),
    );
    const choosesType = purpose !== 'update' && subtypes.length > 0;
    const properties = {
      ...(purpose !== 'update' && type.storage !== 'links' && { id: draft.id }),
      ...(choosesType && { type: { type: 'string', enum: subtypes.map((member) => member.name) } }),
      ...Object.fromEntries(listed.map((attribute) => [attribute.name, attributeInput(draft, attribute)])),
    };
    // A hook may fill in what is missing.
    const mustBeWhole = purpose === 'create' && type.hooks.onCreate.length === 0;
    const required = mustBeWhole ? listed.filter(isRequired).map((attribute) => attribute.name) : [];
    const isComplete = gate.isOpenToAll && type.family.length === 1 && type.storage !== 'catalogue';
    return { ...objectOf(properties, required), ...(!isComplete && { additionalProperties: true }) };
  });
}

export function attributeInput(draft: Draft, attribute: Attribute): Schema {
  if (attribute.category === 'remote')
    return attribute.toMany ? linksSchema(draft) : orNull(linkSchema(draft));
  const { kind, definition } = attribute;
  const value = inputValue(kind);
  const fallback = definition.defaultValue === null ? undefined : `The default is ${definition.defaultValue}`;
  return described(
    isRequired(attribute) ? value : orNull(value),
    definition.description,
    formatNote(kind),
    fallback,
  );
}

export function isWritable(attribute: Attribute, isAdmin: boolean): boolean {
  const { protection } = attribute;
  if (attribute.category === 'local' && attribute.source.from === 'function' && !attribute.source.write)
    return false;
  if (protection === 'readOnly' || protection === 'adminOnly') return isAdmin;
  return protection !== 'system' && protection !== 'fixed';
}

function isRequired(attribute: Attribute): boolean {
  return (
    attribute.category === 'local' &&
    attribute.source.from === 'column' &&
    attribute.defaultValue === null &&
    declarationsOf(attribute).some(({ definition }) => definition.notNull)
  );
}

function linkSchema(draft: Draft): Schema {
  return draft.component('schemas', 'link', () => ({
    description:
      'An id, or an object: with an id or a unique attribute to link and update, or else a new one',
    anyOf: [draft.id, { type: 'object', additionalProperties: true }],
  }));
}

function linksSchema(draft: Draft): Schema {
  return draft.component('schemas', 'links', () => {
    const list = listOf(linkSchema(draft));
    return {
      description: 'A list replaces the links, and an object changes them in part',
      anyOf: [list, objectOf({ set: list, add: list, remove: list }), { type: 'null' }],
    };
  });
}
