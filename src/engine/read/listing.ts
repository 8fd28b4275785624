import type { RowRef } from '../../access/own-rights';
import type { TypeModel } from '../../model/model';
import { type Filter, isEverything } from '../../operation/filter';
import { and, integerLiteral, name, NOTHING, type Sql, sql, TRUE } from '../../store/sql';
import { belongsTo } from '../../store/tables';
import { filterSql } from './filter-sql';
import type { ListPlan } from './list-plans';
import { type Held, Planner } from './planner';
import type { ReadScope } from './scope';

export interface Source {
  readonly type: TypeModel;
  readonly filter: Filter;
  readonly held: Held | undefined;
}

/** One statement over the readable rows of a source, by one plan. */
export class Listing {
  readonly planner: Planner;
  readonly row: RowRef;

  constructor(
    scope: ReadScope,
    private readonly source: Source,
    private readonly plan: ListPlan,
  ) {
    this.planner = new Planner(scope, plan.kind === 'gather' || plan.kind === 'scan');
    const row = this.planner.rowFor(source.type, source.filter, source.held);
    this.row = plan.kind === 'scan' ? { ...row, isProbed: true } : row;
  }

  /** From FROM to ORDER BY. A scan or sift yields only the readable rows within its window. */
  rows(range: Sql = TRUE, order: Sql = NOTHING): Sql {
    const { planner, row, plan } = this;
    const { dialect, rights } = planner;
    // Both databases pass the rows of a subquery on in order, and stop testing once the page is full.
    const firstRows = (condition: Sql, count: number): Sql =>
      sql`(SELECT * FROM ${planner.from(row)} WHERE ${condition} ${order} LIMIT ${integerLiteral(count)}) ${name(row.alias)}`;
    switch (plan.kind) {
      case 'plain':
        return sql`FROM ${planner.from(row)} WHERE ${and([this.matches(range), rights.readable(row)])} ${order}`;
      case 'scan':
        return sql`FROM ${firstRows(this.matches(range), plan.window)} WHERE ${and([planner.inTime(row), rights.readable(row)])}`;
      case 'sift':
        // The planner cannot look into a CASE, so it keeps one plan for all values.
        return sql`FROM ${firstRows(and([planner.inTime(row), range, belongsTo(row.type, row.alias)]), plan.window)}
          WHERE CASE WHEN ${this.matches(TRUE)} THEN ${rights.readable(row)} END`;
      case 'gather': {
        const [table, alias] = [name(row.type.table), name(row.alias)];
        // A sort needs all rows anyway, and they are found faster all at once. Anything else may stop early.
        const from =
          order === NOTHING
            ? sql`(${this.distinctIds()}) ids ${dialect.joinRow(table, alias, sql`ids.id`)}`
            : sql`${dialect.rowsAmong(table, rights.readableIds(row.type))} ${alias}`;
        return sql`FROM ${from} WHERE ${this.matches(range)} ${order}`;
      }
    }
  }

  /** Whether to sort the matches or to follow an index until the page is full depends on how many the filter lets pass. */
  page(query: Sql): Sql {
    const { planner, row, plan, source } = this;
    const statement = planner.statement(query);
    const isSettled =
      plan.kind === 'gather' ||
      plan.kind === 'sift' ||
      isEverything(source.filter) ||
      (row.candidates && !source.held);
    return isSettled ? statement : planner.dialect.plannedAnew(statement);
  }

  /** It stops counting past the bound. */
  count(bound: number | undefined): Sql {
    const { source, plan } = this;
    const needsNoRow = plan.kind === 'gather' && isEverything(source.filter) && !source.type.parent;
    const rows = needsNoRow ? sql`FROM (${this.distinctIds()}) ids` : this.rows();
    const limit = bound === undefined ? NOTHING : sql`LIMIT ${integerLiteral(bound + 1)}`;
    return this.planner.statement(sql`SELECT COUNT(*) AS total FROM (SELECT 1 ${rows} ${limit}) matches`);
  }

  /** Whether a scan's window holds every row that matches, readable or not. */
  async fitsWindow(range: Sql = TRUE): Promise<boolean> {
    const { planner, row, plan } = this;
    if (plan.kind !== 'scan') return true;
    const beyond = await planner.run(
      sql`SELECT 1 FROM ${planner.from(row)} WHERE ${this.matches(range)} LIMIT 1 OFFSET ${integerLiteral(plan.window)}`,
    );
    return beyond.length === 0;
  }

  private matches(range: Sql): Sql {
    const { planner, row, source } = this;
    return and([
      planner.inTime(row),
      range,
      filterSql(planner, row, source.filter),
      planner.isHeld(row.alias, source.held),
      belongsTo(row.type, row.alias),
    ]);
  }

  private distinctIds(): Sql {
    return this.planner.dialect.distinctIds(this.planner.rights.readableIds(this.row.type));
  }
}
