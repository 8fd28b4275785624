import type { RowRef } from '../../access/own-rights';
import type { TypeModel } from '../../model/model';
import { allOf, type Filter, idIn } from '../../operation/filter';
import type { ReadOperation } from '../../operation/operation';
import type { ReadResult } from '../../operation/result';
import { and, join, name, NOTHING, type Sql, sql, TRUE } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import type { ReadBudget } from './budget';
import { filterSql } from './filter-sql';
import { heldWithin, tableTypeOf } from './find';
import { following, orderBy, reversed, sortKeysOf } from './order-sql';
import { type Held, Planner } from './planner';
import { Projection, wantedBy } from './projection';
import { readRelated } from './read-related';
import type { ReadScope } from './scope';

export type ReadRequest = Omit<ReadOperation, 'kind' | 'endpoint' | 'verb'>;

interface Source {
  readonly type: TypeModel;
  readonly filter: Filter;
  readonly held: Held | undefined;
}

const NOTHING_FOUND: ReadResult = { objects: [], hasMore: false, total: 0, positions: [] };

/** Reads with one statement for the objects, one for each remote attribute selected, and one to count. */
export async function readObjects(
  scope: ReadScope,
  request: ReadRequest,
  budget: ReadBudget,
): Promise<ReadResult> {
  const { id, within, query, selection } = request;
  budget.spendQuery(query);
  const held = await heldWithin(scope, within);
  const type = id === undefined ? request.type : await tableTypeOf(scope, request.type, id);
  if (!type) return NOTHING_FOUND;

  const source = {
    type,
    held,
    filter: id === undefined ? query.filter : allOf([idIn(type, [id]), query.filter]),
  };
  const listLimit = request.listLimit ?? budget.limits.maxListSize;
  const page = await readPage(scope, source, request, query.limit ?? listLimit, budget);
  if (page.hasMore && query.limit === undefined) budget.cutAt = listLimit;
  await readRelated(scope, selection, page.objects, listLimit, budget);
  // A rendered view shrinks objects that repeat, so its size is known only once it is rendered.
  if (request.shape !== 'rendered') budget.spendExpanded(page.objects, selection);

  if (!request.count) return { ...page, total: undefined };
  const isWholeList = query.limit === undefined && query.offset === 0 && !request.keyset;
  if (isWholeList && !page.hasMore) return { ...page, total: page.objects.length };
  return {
    ...page,
    total: await count(scope, source, request.count === 'bounded' ? listLimit : undefined),
  };
}

async function readPage(
  scope: ReadScope,
  source: Source,
  request: ReadRequest,
  limit: number,
  budget: ReadBudget,
): Promise<Omit<ReadResult, 'total'>> {
  const { query, keyset } = request;
  const planner = new Planner(scope);
  const row = planner.rowFor(source.type, source.filter, source.held);
  const wanted = wantedBy(request.selection, row.type);
  const projection = new Projection(planner, row, {
    ...wanted,
    version: wanted.version || request.withVersion === true,
    watched: request.withHidden ? 'all' : wanted.watched,
  });
  const keys = sortKeysOf(planner, row, query.order);
  const positionKeys = keyset ? keys : [];
  const columns = [
    projection.columns,
    ...positionKeys.map(
      ({ expression, kind }, index) => sql`${selectable(expression, kind)} AS ${name(`k${index}`)}`,
    ),
  ];
  const conditions = [
    keyset?.after ? following(planner, keys, keyset.after) : TRUE,
    keyset?.before ? following(planner, reversed(keys), keyset.before) : TRUE,
    matching(planner, row, source),
  ];
  const paging = sql`${orderBy(keyset?.fromEnd ? reversed(keys) : keys)}
    LIMIT ${Math.min(limit + 1, budget.rowAllowance)} OFFSET ${query.offset}`;
  const found = await planner.run(sql`SELECT ${join(columns)} FROM ${planner.from(row)}
    WHERE ${and(conditions)} ${request.id === undefined ? paging : NOTHING}`);

  const rows = found.slice(0, limit);
  budget.spendRows(rows.length);
  if (keyset?.fromEnd) rows.reverse();
  return {
    objects: rows.map((one) => projection.objectOf(one)),
    hasMore: found.length > limit,
    positions: keyset ? rows.map((one) => keys.map(({ kind }, index) => decode(one[`k${index}`], kind))) : [],
  };
}

async function count(
  scope: ReadScope,
  source: Source,
  bound: number | undefined,
): Promise<number | undefined> {
  const planner = new Planner(scope);
  const row = planner.rowFor(source.type, source.filter, source.held);
  const matches = sql`SELECT 1 FROM ${planner.from(row)} WHERE ${matching(planner, row, source)}
    ${bound === undefined ? NOTHING : sql`LIMIT ${bound + 1}`}`;
  const [result] = await planner.run(sql`SELECT COUNT(*) AS total FROM (${matches}) matches`);
  const total = Number(result?.total);
  return bound !== undefined && total > bound ? undefined : total;
}

function matching(planner: Planner, row: RowRef, { filter, held }: Source): Sql {
  return and([
    planner.inTime(row),
    filterSql(planner, row, filter),
    planner.isHeld(row.alias, held),
    planner.visible(row),
  ]);
}
