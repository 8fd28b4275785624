import { LRUCache } from 'lru-cache';
import { entryOf } from '../../model/collections';
import { type Attribute, isPassword, type TypeModel } from '../../model/model';
import { quote } from '../../model/problem';
import { renderedAttributes, summaryOf } from '../../model/views';
import { badRequest } from '../../operation/errors';
import { type Field, type Selection, uniformSelection, WHOLE_LIST } from '../../operation/selection';

/** The key of a `name` that is read only for the case that the object shrinks to its summary. */
export const SPARE_NAME = '';

// Keyed by type, so a schema change leaves the old selections to be collected.
const cache = new WeakMap<TypeModel, LRUCache<string, Selection>>();

/** The selection that renders a view, with nested objects down to `depth` levels below the top. */
export function viewSelection(type: TypeModel, view: string, depth: number, nested = false): Selection {
  const selections = entryOf(cache, type, () => new LRUCache<string, Selection>({ max: 200 }));
  return entryOf(selections, [view, depth, nested].join(), () => {
    const shared = new Map<Attribute, Field>();
    const fieldsOf = (member: TypeModel): Field[] => {
      const attributes = depth < 0 ? [] : renderedAttributes(member, view, nested);
      const fields = attributes.map((attribute) =>
        entryOf(shared, attribute, () => viewField(attribute, view, depth)),
      );
      const name = member.attributes.get('name');
      const needsSpare = nested && depth >= 0 && name?.category === 'local' && !attributes.includes(name);
      return needsSpare ? [...fields, { kind: 'value', key: SPARE_NAME, attribute: name }] : fields;
    };
    return { type, fields: new Map(type.family.map((member) => [member, fieldsOf(member)])) };
  });
}

function viewField(attribute: Attribute, view: string, depth: number): Field {
  const key = attribute.name;
  if (attribute.category === 'local') return { kind: 'value', key, attribute };
  const { related, toMany, relationship } = attribute;
  // A part of the schema names the type it belongs to, without repeating all of that type.
  const selection =
    relationship.role === 'catalogue' && !toMany
      ? summarySelection(related)
      : viewSelection(related, view, depth - 1, true);
  return {
    kind: 'related',
    key,
    attribute,
    selection,
    query: toMany && depth === 0 ? { ...WHOLE_LIST, limit: 0 } : WHOLE_LIST,
  };
}

export function summarySelection(type: TypeModel): Selection {
  return chosenSelection(
    type,
    summaryOf(type).map(({ name }) => name),
  );
}

/** Exactly the named attributes. Related objects appear as their summaries. */
export function chosenSelection(type: TypeModel, names: readonly string[]): Selection {
  const fields = [...new Set(names)].map((key): Field => {
    const attribute = type.attributes.get(key);
    if (!attribute || isPassword(attribute)) {
      throw badRequest(`${type.name} has no readable attribute ${quote(key)}`, {
        type: type.name,
        property: key,
        token: 'unknown_property',
      });
    }
    if (attribute.category === 'local') return { kind: 'value', key, attribute };
    return {
      kind: 'related',
      key,
      attribute,
      query: WHOLE_LIST,
      selection: summarySelection(attribute.related),
    };
  });
  return uniformSelection(type, fields);
}
