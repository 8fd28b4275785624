import { allOf, idIn, isEverything } from '../../operation/filter';
import type { ReadOperation } from '../../operation/operation';
import type { ReadResult } from '../../operation/result';
import type { ReadBudget } from './budget';
import { heldWithin, tableTypeOf } from './find';
import { GATHER, type ListPlan, PLAIN } from './list-plans';
import { Listing, type Source } from './listing';
import { Planner } from './planner';
import { readPage } from './read-page';
import { readRelated } from './read-related';
import type { ReadScope } from './scope';

export type ReadRequest = Omit<ReadOperation, 'kind' | 'endpoint' | 'verb'>;

const NOTHING_FOUND: ReadResult = { objects: [], hasMore: false, total: 0, positions: [] };

/** Reads with one statement for the objects, one for each remote attribute selected, and one to count. */
export async function readObjects(
  scope: ReadScope,
  request: ReadRequest,
  budget: ReadBudget,
): Promise<ReadResult> {
  const { id, within, query, selection, keyset } = request;
  budget.spendQuery(query);
  const held = within && (await heldWithin(scope, within));
  const type = id === undefined ? request.type : await tableTypeOf(scope, request.type, id);
  if (!type) return NOTHING_FOUND;

  const filter = id === undefined ? query.filter : allOf([idIn(type, [id]), query.filter]);
  const source = { type, held, filter };
  const listLimit = request.listLimit ?? budget.limits.maxListSize;
  const limit = query.limit ?? listLimit;
  const { listPlans } = scope.request;
  const isList = !held && id === undefined;
  const rows = query.offset + limit + 1;
  const plan = isList ? await listPlans.choose(scope, type, filter, rows) : PLAIN;
  const sift = isList && plan === PLAIN ? listPlans.siftFor(scope, type, query, rows) : undefined;
  const bound = request.count === 'bounded' ? listLimit : undefined;
  // A page of a chosen size is seldom the last, so its count travels with it.
  const countsAlong = request.count && plan === PLAIN && query.limit !== undefined;
  const along = countsAlong ? new Listing(scope, source, plan).count(bound) : undefined;
  const { objects, hasMore, positions, alongRow } = await readPage(
    scope,
    source,
    sift ?? plan,
    request,
    limit,
    budget,
    along,
  );
  if (hasMore && query.limit === undefined) budget.cutAt = listLimit;
  await readRelated(scope, selection, objects, listLimit, budget);
  // A rendered view shrinks objects that repeat, so its size is known only once it is rendered.
  if (request.shape !== 'rendered') budget.spendExpanded(objects, selection);

  if (!request.count) return { objects, hasMore, positions, total: undefined };
  const endsHere =
    !hasMore && !keyset?.after && !keyset?.before && (objects.length > 0 || query.offset === 0);
  let total = query.offset + objects.length;
  if (!endsHere) total = alongRow ? Number(alongRow.total) : await count(scope, source, plan, bound);
  return { objects, hasMore, positions, total: bound !== undefined && total > bound ? undefined : total };
}

async function count(
  scope: ReadScope,
  source: Source,
  plan: ListPlan,
  bound: number | undefined,
): Promise<number> {
  if (bound !== undefined && plan.kind === 'scan' && isEverything(source.filter)) {
    const planner = new Planner(scope, true);
    const proof = planner.rights.surelyReadsMore(source.type, bound);
    if (proof && (await planner.run(proof)).length > 0) return Infinity;
  }
  const [row] = await scope.reader.all((await wholeListing(scope, source, plan)).count(bound));
  return Number(row?.total);
}

/** A listing that yields every readable row, which a scan does only if its window holds them. */
export async function wholeListing(scope: ReadScope, source: Source, plan: ListPlan): Promise<Listing> {
  const isWhole =
    plan.kind !== 'scan' ||
    (!isEverything(source.filter) && (await new Listing(scope, source, plan).fitsWindow()));
  return new Listing(scope, source, isWhole ? plan : GATHER);
}
