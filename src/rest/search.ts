import { isId } from '../model/ids';
import type { Scalar } from '../model/kinds';
import {
  type Attribute,
  isSearchable,
  type LocalAttribute,
  type RemoteAttribute,
  type TypeModel,
} from '../model/model';
import { InvalidValue, quote } from '../model/problem';
import { badRequest, invalidValue } from '../operation/errors';
import { allOf, anyOf, type Comparison, EVERYTHING, type Filter, idIn, not } from '../operation/filter';

export interface AttributePath {
  readonly path: readonly RemoteAttribute[];
  readonly attribute: Attribute;
}

const MAX_PATH_LENGTH = 64;

/** Resolves `name` or `project.name`. */
export function resolvePath(type: TypeModel, key: string): AttributePath | undefined {
  const names = key.split('.');
  if (names.length > MAX_PATH_LENGTH) return undefined;
  const path: RemoteAttribute[] = [];
  for (const name of names) {
    const attribute = (path.at(-1)?.related ?? type).attributes.get(name);
    if (attribute && path.length === names.length - 1) return { path, attribute };
    if (attribute?.category !== 'remote') return undefined;
    path.push(attribute);
  }
  return undefined;
}

/** The filter for one `key=value` of a URL. */
export function searchFilter(type: TypeModel, key: string, text: string, loose: boolean): Filter {
  const problem = { type: type.name, property: key };
  const resolved = resolvePath(type, key);
  if (!resolved) throw badRequest(`Unknown search key ${key}`, { ...problem, token: 'unknown_search_key' });
  const { path, attribute } = resolved;
  if (attribute.category === 'local' && !isSearchable(attribute)) {
    const message = `${type.name}.${key} is a ${attribute.definition.kind} attribute that the database cannot search`;
    throw badRequest(message, { ...problem, token: 'not_searchable' });
  }
  try {
    const last =
      attribute.category === 'local' ? valueFilter(attribute, text, loose) : linkFilter(attribute, text);
    return path.reduceRight((filter, step): Filter => ({ kind: 'linked', attribute: step, filter }), last);
  } catch (error) {
    throw error instanceof InvalidValue ? invalidValue(type.name, key, error) : error;
  }
}

/** `a;b` means either and `a,b` means both. As in Structr, no value may have both marks. */
function combine(text: string, commaSeparates: boolean, matchingAny: (terms: string[]) => Filter): Filter {
  if (text.includes(',') && text.includes(';')) {
    throw new InvalidValue(
      'invalid_search_value',
      commaSeparates
        ? 'must be searched with either "," (all) or ";" (any), not both'
        : 'cannot be searched with both "," and ";"; ask for a text with a comma on its own',
    );
  }
  return commaSeparates && text.includes(',')
    ? allOf(text.split(',').map((term) => matchingAny([term])))
    : matchingAny(text.split(';'));
}

function linkFilter(attribute: RemoteAttribute, text: string): Filter {
  const hasLink: Filter = { kind: 'linked', attribute, filter: EVERYTHING };
  if (text === '[]') return hasLink;
  return combine(text, true, (terms) => {
    const ids = terms.filter((term) => term !== '');
    const stray = ids.find((id) => !isId(id));
    if (stray !== undefined)
      throw new InvalidValue('must_be_id', `must be searched by id, not by ${quote(stray)}`);
    const linked: Filter[] =
      ids.length > 0 ? [{ kind: 'linked', attribute, filter: idIn(attribute.related, ids) }] : [];
    return anyOf(ids.length < terms.length ? [...linked, not(hasLink)] : linked);
  });
}

function valueFilter(attribute: LocalAttribute, text: string, loose: boolean): Filter {
  const { kind, name } = attribute;
  const onValues = (filter: Filter): Filter =>
    kind.isArray ? { kind: 'element', attribute, filter } : filter;
  if (text === '[]') return not(emptyFilter(attribute));
  if (text.startsWith('[') && text.endsWith(']')) return onValues(rangeFilter(attribute, text.slice(1, -1)));

  const bySubstring = loose && kind.element === 'String' && name !== 'id' && name !== 'type';
  // One value cannot equal two texts, so there a comma is part of the text.
  return combine(text, kind.isArray || bySubstring, (terms) => {
    const values = terms.flatMap((term) => (term === '' ? [] : (parseTerm(attribute, term) ?? [])));
    const matches: Filter = bySubstring
      ? anyOf(values.map((value) => ({ kind: 'text', attribute, match: 'contains', text: String(value) })))
      : { kind: 'in', attribute, values };
    return anyOf([
      ...(values.length > 0 ? [onValues(matches)] : []),
      ...(values.length < terms.length ? [emptyFilter(attribute)] : []),
    ]);
  });
}

function emptyFilter(attribute: LocalAttribute): Filter {
  const isNull: Filter = { kind: 'null', attribute };
  if (attribute.kind.name === 'String') return anyOf([isNull, { kind: 'in', attribute, values: [''] }]);
  return attribute.kind.name === 'Boolean'
    ? anyOf([isNull, { kind: 'in', attribute, values: [false] }])
    : isNull;
}

function rangeFilter(attribute: LocalAttribute, range: string): Filter {
  const [low, high, extra] = range.split(' TO ').map((bound) => bound.trim());
  if (low === undefined || high === undefined || extra !== undefined) {
    throw new InvalidValue(
      'invalid_range',
      'must be searched with a range such as [1 TO 5], [ TO 5] or [1 TO ]',
    );
  }
  const bound = (comparison: Comparison, term: string): Filter[] => {
    const value = term === '' ? null : parseTerm(attribute, term);
    return value === null ? [] : [{ kind: 'compare', attribute, comparison, value }];
  };
  const bounds = [...bound('gte', low), ...bound('lte', high)];
  return bounds.length > 0 ? allOf(bounds) : not({ kind: 'null', attribute });
}

function parseTerm({ kind, normalize }: LocalAttribute, term: string): Scalar | null {
  // A "+" that was not escaped in the URL has become a space.
  const text = kind.element === 'Date' ? term.replace(/^(\d{4}-\d\d-\d\dT[\d:.]+) (?=\d)/, '$1+') : term;
  return kind.parseElement(normalize?.(text) ?? text);
}
