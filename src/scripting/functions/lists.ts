import { isMap, ObjectRef } from '../../operation/script-value';
import { identityOf, isNothing, isTrue, listOf, resolve, textOf } from '../values';
import { compare } from './logic';
import { define } from './script-function';

const PER_ITEM = { lazyFrom: 1 };

async function mapped(list: unknown, expression: unknown): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const item of listOf(list)) results.push((await resolve(expression, item)) ?? null);
  return results;
}

async function someIs(wanted: boolean, list: unknown, condition: unknown): Promise<boolean> {
  for (const item of listOf(list)) if (isTrue(await resolve(condition, item)) === wanted) return true;
  return false;
}

export const LISTS = [
  define(
    'each(list, expression)',
    'Evaluates the expression for each item, which is `data`.',
    (_run, list, expression) => mapped(list, expression).then(() => null),
    PER_ITEM,
  ),
  define(
    'map(list, expression)',
    'The results of the expression for each item.',
    (_run, list, expression) => mapped(list, expression),
    PER_ITEM,
  ),
  define(
    'filter(list, condition)',
    'The items for which the condition is true.',
    async (_run, list, condition) => {
      const verdicts = await mapped(list, condition);
      return listOf(list).filter((_item, index) => isTrue(verdicts[index]));
    },
    PER_ITEM,
  ),
  define(
    'any(list, condition)',
    'Whether it is true for some item.',
    (_run, list, condition) => someIs(true, list, condition),
    PER_ITEM,
  ),
  define(
    'all(list, condition)',
    'Whether it is true for every item.',
    async (_run, list, condition) => !(await someIs(false, list, condition)),
    PER_ITEM,
  ),
  define(
    'none(list, condition)',
    'Whether it is true for no item.',
    async (_run, list, condition) => !(await someIs(true, list, condition)),
    PER_ITEM,
  ),
  define(
    'reduce(list, start, expression)',
    'Folds a list. The result so far is `accumulator`.',
    async (_run, list, start, expression) => {
      let accumulator = start;
      for (const item of listOf(list)) accumulator = await resolve(expression, item, accumulator);
      return accumulator;
    },
    { lazyFrom: 2 },
  ),
  define('first(list)', 'The first item, or null.', (_run, list) => listOf(list)[0]),
  define(
    'size(list)',
    'The number of items. Null has none, and a single value one.',
    (_run, list) => listOf(list).length,
  ),
  define(
    'sort(list, key?, descending?)',
    'A sorted copy. Objects and maps are sorted by the key, which is `name` by default.',
    async (run, list, key, descending) => {
      const keyed: [unknown, unknown][] = [];
      for (const item of listOf(list)) {
        keyed.push([
          item,
          item instanceof ObjectRef || isMap(item)
            ? await run.member(item, isNothing(key) ? 'name' : textOf(key))
            : item,
        ]);
        run.assertTimeLeft();
      }
      return keyed
        .sort(([, a], [, b]) => compare(a, b) * (isTrue(descending) ? -1 : 1))
        .map(([item]) => item);
    },
  ),
  define(
    'complement(list, ...others)',
    'The list without the given items and lists.',
    (_run, list, ...others) => {
      const removed = new Set(others.flatMap(listOf).map(identityOf));
      return listOf(list).filter((item) => !removed.has(identityOf(item)));
    },
  ),
  define('merge_unique(...lists)', 'The items of all lists in order, each once.', (_run, ...lists) => [
    ...new Map(lists.flatMap(listOf).map((item) => [identityOf(item), item])).values(),
  ]),
];
