import type { Value } from '../../model/kinds';
import type { ReadResult, ResultObject } from '../../operation/result';
import type { Row } from '../../store/connection';
import { and, integerLiteral, join, name, NOTHING, type Sql, sql, TRUE } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import type { ReadBudget } from './budget';
import { GATHER, type ListPlan, PLAIN } from './list-plans';
import { Listing, type Source } from './listing';
import { following, orderBy, rangesFollowing, reversed, sortKeysOf } from './order-sql';
import { Projection, wantedBy } from './projection';
import type { ReadRequest } from './read-objects';
import type { ReadScope } from './scope';

export interface Page extends Omit<ReadResult, 'total'> {
  /** The answer to the statement that was sent along. */
  readonly alongRow: Row | undefined;
}

export async function readPage(
  scope: ReadScope,
  source: Source,
  plan: ListPlan,
  request: ReadRequest,
  limit: number,
  budget: ReadBudget,
  along?: Sql,
): Promise<Page> {
  const { query, keyset, selection, withVersion, withHidden } = request;
  const listing = new Listing(scope, source, plan);
  const { planner, row } = listing;
  const asked = wantedBy(selection, row.type);
  const wanted =
    withVersion || withHidden
      ? {
          ...asked,
          version: asked.version || withVersion === true,
          watched: withHidden ? ('all' as const) : asked.watched,
        }
      : asked;
  const projection = new Projection(planner, row, wanted);
  const keys = request.id === undefined ? sortKeysOf(planner, row, query.order) : [];
  const positions = keyset
    ? keys.map(({ expression, kind }, index) => sql`${selectable(expression, kind)} AS ${name(`k${index}`)}`)
    : [];
  const columns = keyset ? join([projection.columns, ...positions]) : projection.columns;
  const [ahead, behind] = keyset?.fromEnd ? [reversed(keys), keys] : [keys, reversed(keys)];
  const [start, end] = keyset?.fromEnd ? [keyset.before, keyset.after] : [keyset?.after, keyset?.before];
  const order = keys.length > 0 ? orderBy(ahead) : NOTHING;
  // The same statement serves every page of a list, but the planner has to know its size.
  const most = Math.min(limit + 1, budget.rowAllowance);
  const offset = query.offset > 0 ? sql`OFFSET ${query.offset}` : NOTHING;
  const paging = keys.length > 0 ? sql`LIMIT ${integerLiteral(most)} ${offset}` : NOTHING;

  let found: Row[] = [];
  let alongRow: Row | undefined;
  // Gathering seeks in no index, and would do all its work again for a second range.
  const ranges = !start
    ? [TRUE]
    : plan.kind === 'gather'
      ? [following(planner, ahead, start)]
      : rangesFollowing(planner, ahead, start);
  for (const started of ranges) {
    const range = end ? and([started, following(planner, behind, end)]) : started;
    const statement = listing.page(sql`SELECT ${columns} ${listing.rows(range, order)} ${paging}`);
    const [rows = [], alongRows] = await scope.reader.allOf(
      along && !alongRow ? [statement, along] : [statement],
    );
    found = found.length > 0 ? found.concat(rows) : rows;
    alongRow ??= alongRows?.[0];
    if (found.length >= most) break;
    if (plan.kind === 'scan' && !(await listing.fitsWindow(range)))
      return readPage(scope, source, GATHER, request, limit, budget);
    if (plan.kind === 'sift') {
      plan.report?.(false);
      return { ...(await readPage(scope, source, PLAIN, request, limit, budget)), alongRow };
    }
  }
  if (plan.kind === 'sift') plan.report?.(true);

  const hasMore = found.length > limit;
  if (hasMore) found.length = limit;
  budget.spendRows(found.length);
  if (keyset?.fromEnd) found.reverse();
  const positionOf = (one: Row): Value[] => keys.map(({ kind }, index) => decode(one[`k${index}`], kind));
  const objects: ResultObject[] = found.map((one) => projection.objectOf(one));
  return { objects, hasMore, positions: keyset ? found.map(positionOf) : [], alongRow };
}
