import { LRUCache } from 'lru-cache';
import { isStored, type TypeModel } from '../../model/model';
import { type Filter, isEverything, matchesById } from '../../operation/filter';
import type { Query } from '../../operation/selection';
import { indexedAttributesOf } from '../../store/layout';
import { integerLiteral, name, sql } from '../../store/sql';
import { isTransaction } from '../write/transaction';
import { Planner } from './planner';
import type { ReadScope } from './scope';
import { type Sift, Sifts } from './sifts';

/**
 * How a list finds the rows that its caller may read. All give the same answer.
 *
 * - `plain`: the rights are one more condition, and the database chooses;
 * - `gather`: collect the ids of all readable objects, and look their rows up. For a user who sees little;
 * - `scan`: take rows in the list's order and test each, up to a window. For a user who sees much;
 * - `sift`: like a scan, but the window is taken before the filter. For the page of a plain list that many rows match.
 */
export type ListPlan =
  { readonly kind: 'plain' | 'gather' } | { readonly kind: 'scan'; readonly window: number } | Sift;

export const PLAIN: ListPlan = { kind: 'plain' };
export const GATHER: ListPlan = { kind: 'gather' };

const SMALL_TABLE = 1000;
const SMALL_REACH = 200;
// Testing a row takes about as long as gathering this many.
const TEST_COST = 5;

/** Chooses plans from rough sizes. An outdated size makes a list slower, and never wrong. */
export class ListPlans {
  private readonly tableSizes = new LRUCache<string, number>({ max: 2000, ttl: 2000 });
  private readonly reaches = new LRUCache<string, { count: number; cap: number }>({
    max: 20_000,
    ttl: 30_000,
  });

  private readonly sifts = new Sifts();

  /** `forced` lets tests try each plan on a few rows. */
  constructor(private readonly forced?: ListPlan) {}

  /** `rows` is how far down the list the reader goes. */
  async choose(scope: ReadScope, type: TypeModel, filter: Filter, rows: number): Promise<ListPlan> {
    const { caller } = scope;
    if (caller.kind !== 'user') return PLAIN;
    const planner = new Planner(scope, true);
    if (!planner.rights.canGather(type) || planner.rowFor(type, filter).candidates) return PLAIN;
    if (this.forced) return this.forced.kind === 'sift' ? PLAIN : this.forced;
    const size = this.tableSizes.get(type.table) ?? (await this.measureTable(scope, type));
    if (size < SMALL_TABLE) return PLAIN;

    // A scan tests rows x size / reach rows, and gathering handles reach of them.
    const breakEven = 2 ** Math.round(Math.log2(TEST_COST * rows * size) / 2);
    const most = hasIndexedStart(type, filter) ? SMALL_REACH : breakEven;
    const key = `${caller.id} ${type.id}`;
    let reach = this.reaches.get(key);
    if (!reach || (reach.count === reach.cap && reach.cap < most)) {
      reach = { count: await countReach(planner, type, most), cap: most };
      this.reaches.set(key, reach);
    }
    if (reach.count < most) return GATHER;
    if (!planner.rights.inherits(type)) return PLAIN;
    return planner.rights.canProbe(type)
      ? { kind: 'scan', window: Math.min(Math.max(breakEven, 4 * rows), Number.MAX_SAFE_INTEGER) }
      : GATHER;
  }

  /** For a page of a list whose plan is plain. */
  siftFor(scope: ReadScope, type: TypeModel, query: Query, rows: number): Sift | undefined {
    if (this.forced?.kind === 'sift') return this.forced;
    // A transaction would conflict with every writer of the rows that it passes over.
    if (query.limit === undefined || isEverything(query.filter) || isTransaction(scope)) return undefined;
    const planner = new Planner(scope);
    if (type.storage !== 'objects' || planner.rowFor(type, query.filter).candidates) return undefined;
    return this.sifts.choose(planner, type, query, rows);
  }

  private async measureTable({ reader }: ReadScope, { table }: TypeModel): Promise<number> {
    const [row] = await reader.all(sql`/* estimate */ ${reader.dialect.roughSize(name(table))}`);
    const size = Number(row?.size ?? 0);
    this.tableSizes.set(table, size);
    return size;
  }
}

async function countReach(planner: Planner, type: TypeModel, cap: number): Promise<number> {
  const ids = planner.rights.readableIds(type);
  const [row] = await planner.run(
    sql`/* estimate */ SELECT COUNT(*) AS total FROM (SELECT 1 FROM (${ids}) ids LIMIT ${integerLiteral(cap)}) capped`,
  );
  return Number(row?.total);
}

/** Whether an index leads to the rows that pass, of which there may be far fewer than the user sees. */
function hasIndexedStart(type: TypeModel, filter: Filter): boolean {
  if (filter.kind === 'and') return filter.filters.some((part) => hasIndexedStart(type, part));
  if (filter.kind === 'linked')
    return matchesById(filter.filter) || hasIndexedStart(filter.attribute.related, filter.filter);
  return (
    filter.kind === 'in' && isStored(filter.attribute) && indexedAttributesOf(type).includes(filter.attribute)
  );
}
