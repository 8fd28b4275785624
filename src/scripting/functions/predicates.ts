import { isId } from '../../model/ids';
import {
  type Attribute,
  isSearchable,
  isSortable,
  type LocalAttribute,
  type TypeModel,
} from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { invalidValue } from '../../operation/errors';
import {
  allOf,
  anyOf,
  type Comparison,
  EVERYTHING,
  type Filter,
  idIn,
  not,
  type TextMatch,
} from '../../operation/filter';
import { isMap } from '../../operation/script-value';
import { type Order, type Query, WHOLE_LIST } from '../../operation/selection';
import { isNothing, isTrue, listOf, numberOf, plainOf, Predicate, ScriptError, textOf } from '../values';
import { define, type ScriptFunction } from './script-function';

const DEFAULT_PAGE_SIZE = 10;
const TEXT_MATCHES: Readonly<Record<string, TextMatch>> = {
  contains: 'contains',
  starts_with: 'startsWith',
  ends_with: 'endsWith',
};

function predicate(signature: string, description: string, predicatesFrom?: number): ScriptFunction {
  const operator = signature.replace(/\(.*/, '');
  return define(signature, description, (_run, ...operands) => new Predicate(operator, operands), {
    predicatesFrom,
  });
}

export const PREDICATES = [
  predicate('equals(key, value?)', 'The attribute has the value, or passes a `range` or comparison.'),
  predicate('contains(key, value?)', 'Text has the substring in any case, or a list has the item.'),
  predicate('starts_with(key, text?)', 'Text starts with it, in any case.'),
  predicate('ends_with(key, text?)', 'Text ends with it, in any case.'),
  predicate('empty(key?)', 'The attribute is null or empty.'),
  predicate(
    'range(from, to, includeFrom?, includeTo?)',
    'As the value for a key. Null leaves an end open; both ends are included by default.',
  ),
  ...['lt', 'lte', 'gt', 'gte'].map((name) =>
    predicate(`${name}(value)`, `As the value for a key: \`${name}\` in GraphQL's filters.`),
  ),
  predicate('and(...predicates)', 'All hold.', 0),
  predicate('or(...predicates)', 'One holds.', 0),
  predicate('not(...predicates)', 'They do not all hold.', 0),
  predicate('sort(key, descending?)', 'Orders the result. It can be repeated.'),
  predicate(
    'page(number, size?)',
    `One page of the result, counted from 1. The default size is ${DEFAULT_PAGE_SIZE}.`,
  ),
];

/** The arguments of `find`: maps, keys with values, and predicates, in any mix. */
export function queryFrom(type: TypeModel, args: readonly unknown[], isInexact: boolean): Query {
  const builder = new QueryBuilder(type, isInexact);
  return {
    ...WHOLE_LIST,
    filter: allOf(builder.conditions(args, undefined)),
    order: builder.order,
    ...builder.page,
  };
}

class QueryBuilder {
  readonly order: Order[] = [];
  page: Pick<Query, 'offset' | 'limit'> | undefined;

  constructor(
    private readonly type: TypeModel,
    private readonly isInexact: boolean,
  ) {}

  /** `key` is set where the arguments stand as the value of that key. */
  conditions(args: readonly unknown[], key: string | undefined): Filter[] {
    const filters: Filter[] = [];
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      if (arg instanceof Predicate) filters.push(...this.ofPredicate(arg, key));
      else if (isMap(arg))
        filters.push(...Object.entries(arg).map(([name, value]) => this.matching(name, value)));
      else if (Array.isArray(arg)) filters.push(...this.conditions(arg, key));
      else if (typeof arg === 'string' && index + 1 < args.length)
        filters.push(this.matching(arg, args[++index]));
      else if (arg !== null) throw new ScriptError('expected a map, names and values in turn, or predicates');
    }
    return filters;
  }

  private ofPredicate({ operator, operands }: Predicate, key: string | undefined): Filter[] {
    if (operator === 'and' || operator === 'or' || operator === 'not') {
      const parts = this.conditions(operands, key);
      return [operator === 'or' ? anyOf(parts) : operator === 'and' ? allOf(parts) : not(allOf(parts))];
    }
    if (operator === 'sort' || operator === 'page') {
      this.arrange(operator, operands);
      return [];
    }
    const takesKey = operator === 'equals' || operator === 'empty' || operator in TEXT_MATCHES;
    const hasKey = takesKey && operands.length > (operator === 'empty' ? 0 : 1);
    const [name, values] = hasKey ? [textOf(operands[0]), operands.slice(1)] : [key, operands];
    if (name === undefined) throw new ScriptError(`the predicate ${operator} needs a key`);
    return [
      operator === 'equals'
        ? this.matching(name, values[0])
        : this.onAttribute(name, (attribute) => test(attribute, operator, values)),
    ];
  }

  private arrange(operator: 'sort' | 'page', [first, second]: readonly unknown[]): void {
    if (operator === 'sort') {
      const attribute = this.type.attributes.get(textOf(first));
      if (!attribute || !isSortable(attribute))
        throw new ScriptError(`${this.type.name} cannot be sorted by ${textOf(first)}`);
      this.order.push({ path: [], attribute, descending: isTrue(second) });
      return;
    }
    const [number, size] = [
      numberOf(first) ?? 0,
      isNothing(second) ? DEFAULT_PAGE_SIZE : (numberOf(second) ?? 0),
    ];
    if (
      ![number, size].every((count) => Number.isInteger(count) && count >= 1) ||
      !Number.isSafeInteger(number * size)
    ) {
      throw new ScriptError('page takes whole numbers from 1');
    }
    this.page = { offset: (number - 1) * size, limit: size };
  }

  private matching(name: string, value: unknown): Filter {
    if (value instanceof Predicate) return allOf(this.ofPredicate(value, name));
    const operator = this.isInexact && typeof value === 'string' ? 'contains' : 'equals';
    return this.onAttribute(name, (attribute) => test(attribute, operator, [value]));
  }

  private onAttribute(name: string, build: (attribute: Attribute) => Filter): Filter {
    const attribute = this.type.attributes.get(name);
    if (!attribute) throw new ScriptError(`${this.type.name} has no attribute ${name}`);
    if (!isSearchable(attribute))
      throw new ScriptError(`the database cannot search by ${this.type.name}.${name}`);
    try {
      return build(attribute);
    } catch (error) {
      throw error instanceof InvalidValue ? invalidValue(this.type.name, name, error) : error;
    }
  }
}

function test(attribute: Attribute, operator: string, operands: readonly unknown[]): Filter {
  const [value] = operands;
  const asksForNothing = operator === 'empty' || (operator === 'equals' && listOf(value).length === 0);
  if (attribute.category === 'remote') {
    if (asksForNothing) return not({ kind: 'linked', attribute, filter: EVERYTHING });
    const ids = listOf(plainOf(value));
    if ((operator !== 'equals' && operator !== 'contains') || ids.length === 0 || !ids.every(isId))
      throw new ScriptError(`${attribute.name} is matched by objects or ids`);
    return allOf(ids.map((id) => ({ kind: 'linked', attribute, filter: idIn(attribute.related, [id]) })));
  }
  const isNull: Filter = { kind: 'null', attribute };
  if (asksForNothing)
    return operator === 'empty' && attribute.kind.name === 'String'
      ? anyOf([isNull, { kind: 'in', attribute, values: [''] }])
      : isNull;
  if (!attribute.kind.isArray) return valueTest(attribute, operator, operands);
  const tests =
    operator === 'equals' || operator === 'contains'
      ? listOf(value).map((item) => valueTest(attribute, 'equals', [item]))
      : [valueTest(attribute, operator, operands)];
  return allOf(tests.map((filter) => ({ kind: 'element', attribute, filter })));
}

function valueTest(
  attribute: LocalAttribute,
  operator: string,
  [first, second, includeFirst = true, includeSecond = true]: readonly unknown[],
): Filter {
  const { kind, normalize } = attribute;
  const scalarOf = (given: unknown) =>
    kind.parseElement(typeof given === 'string' && normalize ? normalize(given) : plainOf(given));
  const bound = (comparison: Comparison, given: unknown): Filter => {
    const value = scalarOf(given);
    return value === null
      ? not({ kind: 'null', attribute })
      : { kind: 'compare', attribute, comparison, value };
  };
  if (operator === 'range')
    return allOf([
      bound(isTrue(includeFirst) ? 'gte' : 'gt', first),
      bound(isTrue(includeSecond) ? 'lte' : 'lt', second),
    ]);
  const value = scalarOf(first);
  const match = TEXT_MATCHES[operator];
  // Comparing with null finds nothing, rather than everything.
  if (value === null) return anyOf([]);
  if (match && kind.element === 'String') return { kind: 'text', attribute, match, text: String(value) };
  if (match || operator === 'equals') return { kind: 'in', attribute, values: [value] };
  if (!/^[lg]te?$/.test(operator)) throw new ScriptError(`there is no predicate ${operator}`);
  return { kind: 'compare', attribute, comparison: operator as Comparison, value };
}
