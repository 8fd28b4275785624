import { ViewScope } from '../../access/view-scope';
import { type Attribute, isSearchable, type TypeModel } from '../../model/model';
import type { Draft } from './draft';
import { COUNT, FLAG, listOf, type Parameter, type Reference, type Schema, TEXT } from './specification';

const OPTIONS = {
  _sort: [listOf(TEXT), 'Attributes to sort by, or paths through to-one attributes'],
  _order: [listOf({ type: 'string', enum: ['asc', 'desc'] }), 'Paired with _sort by position'],
  _pageSize: [COUNT, 'Without it, the list is cut at the list limit'],
  _page: [{ type: 'integer', minimum: 1 }, 'Counted from 1'],
  _forceResultCount: [FLAG, 'Count past the list limit'],
  _disableSoftLimit: [FLAG, 'Return objects past the list limit'],
  _loose: [FLAG, 'Text filters match substrings, and ignore case'],
  _outputNestingDepth: [COUNT, 'How many levels of related objects are rendered. The default is 3'],
  _serializeNulls: [FLAG, 'With false, null attributes are left out'],
  _groupBy: [listOf(TEXT), 'Attributes to group by, or paths through to-one attributes'],
  _by: [listOf(TEXT), 'The attributes of the one unique key to match by, or id to create under an unused id'],
  _allowDataLoss: [FLAG, 'Go ahead with a schema change that destroys values'],
} satisfies Record<string, [Schema, string]>;

export const RENDERING = ['_outputNestingDepth', '_serializeNulls'] as const;
export const LISTING = [
  '_sort',
  '_order',
  '_pageSize',
  '_page',
  '_forceResultCount',
  '_disableSoftLimit',
] as const;

export function options(draft: Draft, ...names: readonly (keyof typeof OPTIONS)[]): Reference[] {
  return names.map((name) => {
    const [schema, description] = OPTIONS[name];
    return draft.component('parameters', name, () => ({ name, in: 'query', description, schema }));
  });
}

/** What the gate lets the caller filter, sort and group by. `ledBy` is the view of the URL, if it has one. */
export function queryableAttributes({ gate }: Draft, type: TypeModel, ledBy: readonly string[]): Attribute[] {
  const scope = new ViewScope(gate, { type, ledBy, nested: false, ownGrants: 'list' });
  const isShown = (attribute: Attribute): boolean =>
    gate.isOpenToAll ||
    attribute.name === 'id' ||
    type.family.every((member) => scope.viewsShowing(member, attribute).length > 0);
  return [...type.attributes.values()].filter((attribute) => isSearchable(attribute) && isShown(attribute));
}

export function filters(draft: Draft, type: TypeModel, ledBy: readonly string[]): Reference[] {
  const attributes = queryableAttributes(draft, type, ledBy);
  return [...attributes.map((attribute) => filterBy(draft, attribute)), ...options(draft, '_loose')];
}

function filterBy(draft: Draft, attribute: Attribute): Reference {
  const { name } = attribute;
  const [kind, description, schema] = syntaxOf(attribute);
  return draft.component('parameters', `${name}-${kind}`, (): Parameter => ({
    name,
    in: 'query',
    description,
    schema,
  }));
}

function syntaxOf(attribute: Attribute): [kind: string, description: string, schema: Schema] {
  if (attribute.category === 'remote') return ['link', 'Linked to this id. If empty, not linked', TEXT];
  const { isArray, element } = attribute.kind;
  if (isArray) return ['list', 'Has the element: a;b for either, a,b for both', TEXT];
  if (element === 'Boolean') return ['flag', 'Has this value', FLAG];
  const description = 'Has this value: a;b for either, [a TO b] for a range. If empty, has none';
  return ['Integer', 'Long', 'Double'].includes(element)
    ? ['number', description, { type: ['number', 'string'] }]
    : ['text', description, TEXT];
}
