import { rootOf } from '../../model/model';
import type { ResultObject } from '../../operation/result';
import type { RelatedField } from '../../operation/selection';
import { and, integerLiteral, type Sql, sql } from '../../store/sql';
import type { ReadBudget } from './budget';
import { filterSql } from './filter-sql';
import { orderBy, sortKeysOf } from './order-sql';
import { Planner } from './planner';
import { Projection, wantedBy } from './projection';
import type { ReadScope } from './scope';

import type { Row } from '../../store/connection';

const MAX_HOLDERS_UNNUMBERED = 500;
const NONE: readonly ResultObject[] = [];

export type ObjectsById = Map<string, ResultObject>;

/** The objects that one field holds, for all its holders at once. */
export class FieldRead {
  /** Whether the database has to number each holder's objects, in order to cut the lists. */
  private isNumbered: boolean;
  private projection: Projection | undefined;

  constructor(
    private readonly scope: ReadScope,
    private readonly field: RelatedField,
    private readonly holders: readonly ResultObject[],
    private readonly children: ObjectsById,
    private readonly listLimit: number,
    private readonly budget: ReadBudget,
  ) {
    const { limit, offset } = field.query;
    this.isNumbered = limit !== undefined || offset > 0 || holders.length > MAX_HOLDERS_UNNUMBERED;
  }

  statement(): Sql {
    const { scope, holders, listLimit, budget } = this;
    const { attribute, query, selection } = this.field;
    const planner = new Planner(scope);
    // `owner` and `grantees` are declared for all tables at once; the holders say which one is meant.
    const { declaredBy } = attribute;
    const type = declaredBy === scope.model.node && holders[0] ? rootOf(holders[0].type) : declaredBy;
    const hop = planner.hopFrom({ type, attribute, ids: holders.map(({ id }) => id) });
    this.projection = new Projection(planner, hop.far, wantedBy(selection, hop.far.type));
    const columns = sql`${hop.holder} AS holder, ${this.projection.columns}`;
    const source = sql`FROM ${hop.from} WHERE ${and([planner.inTime(hop.far), filterSql(planner, hop.far, query.filter), hop.condition])}`;
    if (!attribute.toMany) return planner.statement(sql`SELECT ${columns} ${source}`);

    const order = orderBy(sortKeysOf(planner, hop.far, query.order));
    if (!this.isNumbered) {
      const most = integerLiteral(Math.min(listLimit + 1, budget.rowAllowance));
      return planner.statement(sql`SELECT ${columns} ${source} ${order} LIMIT ${most}`);
    }
    // One more than the list limit shows whether a list was cut.
    const last = query.offset + (query.limit ?? listLimit + 1);
    return planner.statement(sql`SELECT * FROM (
      SELECT ${columns}, ROW_NUMBER() OVER (PARTITION BY ${hop.holder} ${order}) AS place ${source}) numbered
      WHERE place > ${query.offset} AND place <= ${last} ORDER BY place LIMIT ${budget.rowAllowance}`);
  }

  /** False if there were too many rows to be sure that no list has to be cut. The next statement numbers them. */
  take(rows: readonly Row[]): boolean {
    const { toMany } = this.field.attribute;
    if (toMany && !this.isNumbered && rows.length > this.listLimit && this.holders.length > 1) {
      this.isNumbered = true;
      return false;
    }
    if (toMany) this.takeLists(rows);
    else this.takeSingles(rows);
    return true;
  }

  private takeSingles(rows: readonly Row[]): void {
    const { field, holders } = this;
    let links = 0;
    for (const holder of holders) holder.related.set(field, NONE);
    for (const row of rows) {
      const one = [this.childOf(row)];
      const places = String(row.holder).split(',');
      for (const place of places) holders[Number(place)]?.related.set(field, one);
      links += places.length;
    }
    this.budget.spendRows(links);
  }

  private takeLists(rows: readonly Row[]): void {
    const { field, holders, listLimit, budget } = this;
    budget.spendRows(rows.length);
    const limit = field.query.limit ?? listLimit;
    const lists = holders.map((holder) => {
      const list: ResultObject[] = [];
      holder.related.set(field, list);
      return list;
    });
    for (const row of rows) {
      const list = lists[row.holder as number] ?? [];
      if (list.length === limit) budget.cutAt = listLimit;
      else list.push(this.childOf(row));
    }
  }

  private childOf(row: Row): ResultObject {
    let child = this.children.get(row.id as string);
    if (!child) this.children.set(row.id as string, (child = (this.projection as Projection).objectOf(row)));
    return child;
  }
}
