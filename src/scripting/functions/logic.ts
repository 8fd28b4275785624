import { ObjectRef } from '../../operation/script-value';
import { identityOf, isEmpty, isNothing, isTrue, numberOf, resolve, textOf } from '../values';
import { timeOf } from './dates';
import { define } from './script-function';

function isEqual(a: unknown, b: unknown): boolean {
  if (isNothing(a) || isNothing(b)) return isNothing(a) && isNothing(b);
  if (a instanceof Date || b instanceof Date) return timeOf(a) === timeOf(b);
  if (typeof a === 'bigint' || typeof b === 'bigint') return textOf(a) === textOf(b);
  if (typeof a === 'number' || typeof b === 'number') return numberOf(a) === numberOf(b);
  return typeof a === 'string' || typeof b === 'string' || a instanceof ObjectRef
    ? textOf(a) === textOf(b)
    : identityOf(a) === identityOf(b);
}

function ordering(
  name: string,
  relation: string,
  holds: (sign: number) => boolean,
): ReturnType<typeof define> {
  return define(
    `${name}(a, b)`,
    `Whether a is ${relation} b, as dates, numbers or else text. False if one is null.`,
    (_run, a, b) => !isNothing(a) && !isNothing(b) && holds(compare(a, b)),
  );
}

/** Nulls come last. */
export function compare(a: unknown, b: unknown): number {
  if (isNothing(a) || isNothing(b)) return Number(isNothing(a)) - Number(isNothing(b));
  if (a instanceof Date || b instanceof Date) return timeOf(a) - timeOf(b);
  if (typeof a === 'bigint' || typeof b === 'bigint') {
    const [x = NaN, y = NaN] = [a, b].map((value) =>
      typeof value === 'bigint' ? value : (numberOf(value) ?? NaN),
    );
    return x < y ? -1 : x > y ? 1 : x >= y ? 0 : NaN;
  }
  if (typeof a === 'number' || typeof b === 'number') return (numberOf(a) ?? NaN) - (numberOf(b) ?? NaN);
  return Buffer.compare(Buffer.from(textOf(a)), Buffer.from(textOf(b)));
}

export const LOGIC = [
  define(
    'if(condition, then, otherwise?)',
    'One of two values. Only `true` and `"true"` are true.',
    (_run, condition, then, otherwise) => resolve(isTrue(condition) ? then : otherwise),
    { lazyFrom: 1 },
  ),
  define(
    'is(condition, then)',
    'The value, or null.',
    (_run, condition, then) => (isTrue(condition) ? resolve(then) : null),
    { lazyFrom: 1 },
  ),
  define('not(value)', 'Whether the value is not true.', (_run, value) => !isTrue(value)),
  define('and(...values)', 'Whether all are true.', (_run, ...values) => values.every(isTrue)),
  define('or(...values)', 'Whether one is true.', (_run, ...values) => values.some(isTrue)),
  define(
    'equal(a, b)',
    'Whether two values are equal. Text is converted to match a number, date or Boolean.',
    (_run, a, b) => isEqual(a, b),
  ),
  ordering('lt', 'less than', (sign) => sign < 0),
  ordering('lte', 'at most', (sign) => sign <= 0),
  ordering('gt', 'greater than', (sign) => sign > 0),
  ordering('gte', 'at least', (sign) => sign >= 0),
  define('empty(value)', 'Whether it is null, `""`, or an empty list or map.', (_run, value) =>
    isEmpty(value),
  ),
  define(
    'contains(textOrList, part)',
    'Whether text has a substring, or a list an item.',
    (_run, whole, part) =>
      Array.isArray(whole)
        ? whole.some((item) => isEqual(item, part))
        : !isNothing(whole) && !isNothing(part) && textOf(whole).includes(textOf(part)),
  ),
];
