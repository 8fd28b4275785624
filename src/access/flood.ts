import { chunksOf, distinct } from '../model/collections';
import { type Flow, flowsInto, flowsUpstream, giverOf, needBefore, receiverOf } from '../model/flows';
import { attributeAt, isA, type TypeModel } from '../model/model';
import { ALL_RIGHTS } from '../model/permissions';
import type { CommonTables } from '../store/common-tables';
import type { Branch, Dialect } from '../store/dialect';
import { and, integerLiteral, join, name, type Sql, sql } from '../store/sql';
import { linkColumnOf, PRINCIPAL_TABLE } from '../store/tables';
import { type HomeOf, homesOf } from './homes';
import type { OwnRights } from './own-rights';

// SQLite takes 500 terms in one compound query.
const TERMS_PER_UNION = 100;
const MAX_ENTRIES_COUNTED = 10_000;

/** Follows the flows down from everything on which a user has rights of their own, to the objects of one type. */
export class Flood {
  private readonly flows: readonly Flow[];
  private readonly inner: readonly Flow[];
  /** These often lead to most of the objects. Nothing flows on from there, so they stay out of the recursion. */
  private readonly last: readonly Flow[];
  private readonly endsInside: boolean;
  private readonly homeOf: HomeOf;

  constructor(
    all: readonly Flow[],
    private readonly type: TypeModel,
    private readonly need: number,
    private readonly own: OwnRights,
    private readonly dialect: Dialect,
    private readonly tables: CommonTables,
  ) {
    const direct = flowsInto(all, type, need);
    const above = new Set(
      direct.flatMap((flow) => flowsUpstream(all, giverOf(flow), needBefore(flow, need))),
    );
    this.flows = all.filter((flow) => above.has(flow) || direct.includes(flow));
    this.inner = this.flows.filter((flow) => above.has(flow));
    this.last = direct.filter((flow) => !above.has(flow));
    this.endsInside = this.last.length < direct.length;
    this.homeOf = homesOf(this.flows, type);
  }

  /** Queries whose column `id` lists, with repeats, the objects in the type's table that inherit what is needed. */
  reached(): Sql[] {
    const { type, need, dialect } = this;
    const given = this.last.map(
      (flow) =>
        sql`SELECT id FROM (${dialect.forEachRow(sql`${this.table()} here`, [this.stepDown(flow, need)])}) given`,
    );
    if (!this.endsInside) return given;
    const isMet = sql`home = ${this.homeOf(type)} AND (rights & ${integerLiteral(need)}) <> 0`;
    return [sql`SELECT id FROM ${this.table()} WHERE ${isMet}`, ...given];
  }

  /**
   * A query with a row only if more than so many objects are reached, and often with none even then. It counts links
   * alone: each leads to another object, and each of the user's access entries can keep one of those from inheriting.
   */
  surelyExceeds(bound: number): Sql | undefined {
    const { type, dialect } = this;
    const flow = this.last.find(
      (one) => !attributeAt(one.relationship, one.to).toMany && isA(receiverOf(one), type),
    );
    if (!flow || type.table === PRINCIPAL_TABLE) return undefined;
    const givers = dialect.distinctIds(
      sql`SELECT id FROM ${this.table()} here WHERE ${this.passes(flow, this.need)}`,
    );
    const links = dialect.forEachRow(sql`(${givers}) here`, [{ columns: [sql`1`], ...linksDown(flow) }]);
    const most = integerLiteral(MAX_ENTRIES_COUNTED);
    const entries = sql`(SELECT COUNT(*) FROM (${this.own.entries()} LIMIT ${most}) counted)`;
    return sql`SELECT 1 FROM (${links} LIMIT 1 OFFSET ${integerLiteral(bound)} + ${entries}) beyond WHERE ${entries} < ${most}`;
  }

  private table(): Sql {
    const { flows, inner, homeOf } = this;
    const query = (self: Sql): Sql => {
      const starts = distinct(flows.map(giverOf)).flatMap((giver) =>
        this.own
          .holdings(giver)
          .map(
            ({ id, rights, from, condition }) =>
              sql`SELECT ${id} AS id, ${homeOf(giver)} AS home, ${rights} AS rights FROM ${from} WHERE ${condition}`,
          ),
      );
      const steps = inner.map((flow) => this.stepDown(flow, ALL_RIGHTS));
      const all = join(
        [
          ...chunksOf(starts, TERMS_PER_UNION).map(
            (chunk) => sql`SELECT * FROM (${join(chunk, ' UNION ALL ')}) starts`,
          ),
          ...(steps.length > 0 ? [this.dialect.forEachRow(sql`${self} here`, steps)] : []),
        ],
        ' UNION ',
      );
      // What is near the type comes first, for a statement that stops early.
      return steps.length > 0 ? sql`${all} ${this.dialect.recursionOrder(2)}` : all;
    };
    return this.tables.define(
      ['flood', this.type.table, ...flows, 'through', ...inner],
      sql`id, home, rights`,
      query,
      true,
    );
  }

  private stepDown(flow: Flow, wanted: number): Branch {
    const receiver = name('link', linkColumnOf(flow.to));
    const { from, condition } = linksDown(flow);
    const isSpecific = this.last.includes(flow)
      ? this.own.isAmongSpecific(receiverOf(flow), receiver)
      : this.own.isSpecific(receiverOf(flow), receiver, 'entry');
    return {
      columns: [
        sql`${receiver} AS id`,
        sql`${this.homeOf(receiverOf(flow))} AS home`,
        sql`${passedBy(flow)} AS rights`,
      ],
      from,
      condition: and([this.passes(flow, wanted), condition, sql`NOT (${isSpecific})`]),
    };
  }

  private passes(flow: Flow, wanted: number): Sql {
    return sql`here.home = ${this.homeOf(giverOf(flow))} AND (${passedBy(flow)} & ${integerLiteral(wanted)}) <> 0`;
  }
}

function passedBy({ add, keep }: Flow): Sql {
  return sql`(${integerLiteral(add)} | (here.rights & ${integerLiteral(keep)}))`;
}

function linksDown({ relationship, from }: Flow): Omit<Branch, 'columns'> {
  return {
    from: sql`${name(relationship.table)} link`,
    condition: sql`${name('link', linkColumnOf(from))} = here.id`,
  };
}
