import type { Scalar } from '../../model/kinds';
import type { Attribute, LocalAttribute, RemoteAttribute, TypeModel } from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { badRequest, invalidValue } from '../../operation/errors';
import {
  allOf,
  anyOf,
  type Comparison,
  EVERYTHING,
  type Filter,
  not,
  type TextMatch,
} from '../../operation/filter';
import type { Order, Query } from '../../operation/selection';

/** Values that graphql-js has already coerced to their declared types. */
export type Arguments = Readonly<Record<string, unknown>>;

export function queryOf(type: TypeModel, args: Arguments): Query {
  return {
    filter: args.where ? whereFilter(type, args.where as Arguments) : EVERYTHING,
    order: ((args.orderBy ?? []) as Arguments[]).map((entry) => orderOf(type, entry, [])),
    offset: countIn(args, 'offset') ?? 0,
    limit: countIn(args, 'limit'),
  };
}

export function countIn(args: Arguments, name: string): number | undefined {
  const count = (args[name] ?? undefined) as number | undefined;
  if (count === undefined || count >= 0) return count;
  throw badRequest(`The argument ${name} must be 0 or more, not ${count}`, {
    property: name,
    token: 'invalid_parameter',
  });
}

function orderOf(type: TypeModel, entry: Arguments, path: readonly RemoteAttribute[]): Order {
  const [first, second] = Object.entries(entry).filter(([, value]) => value !== null);
  const attribute = first && type.attributes.get(first[0]);
  // GraphQL does not keep the order of an input object's keys.
  if (!attribute || second) {
    const message =
      'Each entry of orderBy must name exactly one attribute, as in [{ name: ASC }, { createdDate: DESC }]';
    throw badRequest(message, { type: type.name, property: 'orderBy', token: 'invalid_sort_key' });
  }
  if (attribute.category === 'remote')
    return orderOf(attribute.related, first[1] as Arguments, [...path, attribute]);
  return { path, attribute, descending: first[1] === 'DESC' };
}

function whereFilter(type: TypeModel, where: Arguments): Filter {
  return allOf(
    Object.entries(where).map(([key, value]) => {
      const attribute = type.attributes.get(key);
      try {
        return attribute
          ? attributeFilter(attribute, value as Arguments | null)
          : logicalFilter(type, key, present(value));
      } catch (error) {
        throw error instanceof InvalidValue ? invalidValue(type.name, key, error) : error;
      }
    }),
  );
}

function logicalFilter(type: TypeModel, key: string, value: unknown): Filter {
  if (key === 'isNull')
    throw new InvalidValue('invalid_search_value', 'must stand directly under a to-one attribute');
  if (key === 'NOT') return not(whereFilter(type, value as Arguments));
  return (key === 'AND' ? allOf : anyOf)((value as Arguments[]).map((part) => whereFilter(type, part)));
}

/** Dropping a null condition would silently widen the filter. */
function present<T>(value: T | null): T {
  if (value !== null) return value;
  throw new InvalidValue(
    'invalid_search_value',
    'cannot be filtered by null here; use isNull, or leave the condition out',
  );
}

function attributeFilter(attribute: Attribute, conditions: Arguments | null): Filter {
  if (attribute.category === 'remote' && !attribute.toMany)
    return toOneFilter(attribute, conditions ?? { isNull: true });
  return allOf(
    Object.entries(present(conditions)).map(([operator, operand]) => {
      if (attribute.category === 'remote') {
        return quantified(
          operator,
          whereFilter(attribute.related, present(operand) as Arguments),
          (filter) => ({ kind: 'linked', attribute, filter }),
        );
      }
      return attribute.kind.isArray
        ? arrayFilter(attribute, operator, present(operand))
        : valueFilter(attribute, operator, operand);
    }),
  );
}

function toOneFilter(attribute: RemoteAttribute, { isNull, ...where }: Arguments): Filter {
  const linked = (filter: Filter): Filter => ({ kind: 'linked', attribute, filter });
  const matching = linked(whereFilter(attribute.related, where));
  if (isNull === undefined || !present(isNull)) return matching;
  return allOf([not(linked(EVERYTHING)), ...(Object.keys(where).length > 0 ? [matching] : [])]);
}

function quantified(quantifier: string, filter: Filter, some: (filter: Filter) => Filter): Filter {
  if (quantifier === 'some') return some(filter);
  return not(some(quantifier === 'none' ? filter : not(filter)));
}

function arrayFilter(attribute: LocalAttribute, operator: string, operand: unknown): Filter {
  if (operator === 'isNull') return valueFilter(attribute, operator, operand);
  const conditions = operator === 'contains' ? { eq: operand } : (operand as Arguments);
  const onElement = allOf(
    Object.entries(conditions).map(([inner, value]) => valueFilter(attribute, inner, value)),
  );
  return quantified(operator === 'contains' ? 'some' : operator, onElement, (filter) => ({
    kind: 'element',
    attribute,
    filter,
  }));
}

function valueFilter(attribute: LocalAttribute, operator: string, operand: unknown): Filter {
  const { kind, normalize } = attribute;
  const scalarOf = (value: unknown): Scalar =>
    present(kind.parseElement(typeof value === 'string' && normalize ? normalize(value) : value));
  switch (operator) {
    case 'eq':
      return operand === null
        ? { kind: 'null', attribute }
        : { kind: 'in', attribute, values: [scalarOf(operand)] };
    case 'in':
      return { kind: 'in', attribute, values: (present(operand) as unknown[]).map(scalarOf) };
    case 'ne':
    case 'notIn':
      return not(valueFilter(attribute, operator === 'ne' ? 'eq' : 'in', operand));
    case 'isNull':
      return present(operand) ? { kind: 'null', attribute } : not({ kind: 'null', attribute });
    case 'contains':
    case 'startsWith':
    case 'endsWith':
      return {
        kind: 'text',
        attribute,
        match: operator satisfies TextMatch,
        text: String(present(kind.parseElement(operand))),
      };
    default:
      return { kind: 'compare', attribute, comparison: operator as Comparison, value: scalarOf(operand) };
  }
}
