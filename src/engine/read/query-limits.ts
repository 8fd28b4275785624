import { LimitExceeded } from '../../operation/errors';
import { type Filter, partsOf } from '../../operation/filter';
import { assertWithin, type Limits } from '../../operation/limits';
import type { Query } from '../../operation/selection';

// SQLite refuses long patterns, and a cursor's condition grows with the sort keys.
const MAX_SEARCH_TEXT = 1000;
const MAX_SORT_KEYS = 16;
const SEARCH_TEXT_PER_CONDITION = 50;

/** Refuses a query whose SQL would be too large for a database to plan. Returns its number of conditions. */
export function assertQueryWithinLimits(
  { filter, order }: Pick<Query, 'filter' | 'order'>,
  limits: Limits,
): number {
  const conditions = countConditions(filter, 0, limits);
  assertWithin(limits, 'maxFilterConditions', conditions);
  if (order.length > MAX_SORT_KEYS) {
    throw new LimitExceeded(
      'maxSortKeys',
      MAX_SORT_KEYS,
      `A list can be sorted by at most ${MAX_SORT_KEYS} keys`,
    );
  }
  for (const { path } of order) assertWithin(limits, 'maxFilterDepth', path.length);
  return conditions;
}

function countConditions(filter: Filter, relationsCrossed: number, limits: Limits): number {
  const depth = relationsCrossed + (filter.kind === 'linked' ? 1 : 0);
  assertWithin(limits, 'maxFilterDepth', depth);
  if (filter.kind === 'text' && filter.text.length > MAX_SEARCH_TEXT) {
    const message = `The text to search in ${filter.attribute.name} may have at most ${MAX_SEARCH_TEXT} characters`;
    throw new LimitExceeded('maxSearchText', MAX_SEARCH_TEXT, message);
  }
  if (filter.kind === 'text') return Math.ceil((filter.text.length || 1) / SEARCH_TEXT_PER_CONDITION);
  const parts = partsOf(filter);
  const own = 'attribute' in filter || parts.length === 0 ? 1 : 0;
  return parts.reduce((sum, part) => sum + countConditions(part, depth, limits), own);
}
