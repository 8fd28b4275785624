import { type Flow, flowsInto, flowsUpstream, giverOf, needBefore, receiverOf } from '../model/flows';
import { attributeAt, type TypeModel } from '../model/model';
import { ALL_RIGHTS } from '../model/permissions';
import type { CommonTables } from '../store/common-tables';
import type { Branch, Dialect } from '../store/dialect';
import { and, FALSE, integerLiteral, join, name, or, type Sql, sql } from '../store/sql';
import { linkColumnOf } from '../store/tables';
import { Flood } from './flood';
import { type HomeOf, homesOf } from './homes';
import { type Candidates, MET, OPEN, type OwnRights, type RowRef } from './own-rights';

// Past these, writing the links out makes a statement larger than it saves.
const MAX_INLINE_DEPTH = 4;
const MAX_INLINE_FLOWS = 3;

// A probe that has not ended after so many objects leaves the answer to a flood.
const MAX_PROBED = 64;

/**
 * Whether rights reach a row along links, as SQL. There are four plans, and each takes time in line with the
 * links that it visits:
 *
 * - inline: nested lookups, where every object has one giver per relationship and there is no cycle;
 * - a walk against the flow, from the few rows that the statement is known to reach;
 * - a probe, which is a short walk for each row, where a statement tests few rows and does not know which;
 * - a flood with the flow, from everything on which the user has rights of their own.
 */
export class InheritedRights {
  constructor(
    private readonly flows: readonly Flow[],
    private readonly own: OwnRights,
    private readonly dialect: Dialect,
    private readonly tables: CommonTables,
  ) {}

  meet(row: RowRef, need: number, depth = 0): Sql {
    const direct = flowsInto(this.flows, row.type, need);
    if (direct.length === 0) return FALSE;
    if (row.candidates && !this.isInlineThroughout(row.type, need, depth))
      return this.walk(row, row.candidates, need);
    if (!this.mayInline(direct, need, depth))
      return row.isProbed
        ? this.probe(row.type, name(row.alias, 'id'), need, this.own.stateOf(row, need))
        : this.flood(row.type, name(row.alias, 'id'), need);
    const givers = direct.map((flow) => this.throughLink(row, flow, needBefore(flow, need), depth));
    return and([
      or(givers),
      sql`NOT ${this.own.isSpecific(row.type, name(row.alias, 'id'), `${row.alias}e`, row.isProbed)}`,
    ]);
  }

  /** Where a cycle runs through a to-many, each probe would meet a whole crowd. */
  canProbe(type: TypeModel, need: number): boolean {
    return flowsUpstream(this.flows, type, need).every(
      (flow) =>
        !attributeAt(flow.relationship, flow.to).toMany ||
        !flowsUpstream(this.flows, giverOf(flow), ALL_RIGHTS).includes(flow),
    );
  }

  floodTo(type: TypeModel, need: number): Flood {
    return new Flood(this.flows, type, need, this.own, this.dialect, this.tables);
  }

  private mayInline(direct: readonly Flow[], need: number, depth: number): boolean {
    const isPlain = (flow: Flow): boolean =>
      !attributeAt(flow.relationship, flow.to).toMany &&
      !flowsUpstream(this.flows, giverOf(flow), needBefore(flow, need)).includes(flow);
    return (
      depth < MAX_INLINE_DEPTH &&
      direct.length <= (depth === 0 ? MAX_INLINE_FLOWS : 1) &&
      direct.every(isPlain)
    );
  }

  private isInlineThroughout(type: TypeModel, need: number, depth: number): boolean {
    const direct = flowsInto(this.flows, type, need);
    if (direct.length === 0) return true;
    return (
      this.mayInline(direct, need, depth) &&
      direct.every((flow) => this.isInlineThroughout(giverOf(flow), needBefore(flow, need), depth + 1))
    );
  }

  private throughLink(row: RowRef, flow: Flow, need: number, depth: number): Sql {
    const giver = { type: giverOf(flow), alias: `${row.alias}g`, isProbed: row.isProbed };
    const { from, condition, giverId } = linksUp(flow, name(row.alias, 'id'), `${giver.alias}l`);
    const above = flowsInto(this.flows, giver.type, need);
    if (row.isProbed && !this.mayInline(above, need, depth + 1) && above.length > 0) {
      const isMet = this.probe(giver.type, giverId, need, this.own.stateAt(giver.type, giverId, need));
      return this.dialect.existsEach(sql`SELECT 1 FROM ${from} WHERE ${and([condition, isMet])}`);
    }
    const isMet = or([this.own.meet(giver, need), this.meet(giver, need, depth + 1)]);
    const query = sql`SELECT 1 FROM ${from} CROSS JOIN ${name(giver.type.table)} ${name(giver.alias)}
      WHERE ${and([condition, sql`${name(giver.alias, 'id')} = ${giverId}`, isMet])}`;
    return row.isProbed ? this.dialect.existsEach(query) : sql`EXISTS (${query})`;
  }

  private flood(type: TypeModel, id: Sql, need: number): Sql {
    return this.dialect.inSet(id, join(this.floodTo(type, need).reached(), ' UNION ALL '));
  }

  /** It starts from the object's own state, so it also holds where the user needs no link. */
  private probe(type: TypeModel, id: Sql, need: number, state: Sql): Sql {
    const flows = flowsUpstream(this.flows, type, need);
    const most = integerLiteral(MAX_PROBED);
    return sql`COALESCE((WITH RECURSIVE up (id, need, home, state) AS (
        SELECT ${id}, ${integerLiteral(need)}, ${homesOf(flows, type)(type)}, ${state}
        UNION ${this.dialect.forEachRow(sql`up here`, this.visitsUp(flows, type))} ${this.dialect.recursionLimit(MAX_PROBED)})
      SELECT CASE WHEN MAX(state) = ${MET} THEN TRUE WHEN COUNT(*) < ${most} THEN FALSE END
      FROM (SELECT state FROM up LIMIT ${most}) seen), ${this.flood(type, id, need)})`;
  }

  /** From each open place of a walk to its givers, as `id, need, home, state`. */
  private visitsUp(flows: readonly Flow[], start: TypeModel): Branch[] {
    const homeOf = homesOf(flows, start);
    return stepsUp(flows, homeOf, (giver, id, wanted) => [
      id,
      wanted,
      homeOf(giver),
      this.own.stateAt(giver, id, wanted),
    ]);
  }

  private walk(row: RowRef, candidates: Candidates, need: number): Sql {
    const flows = flowsUpstream(this.flows, row.type, need);
    const homeOf = homesOf(flows, row.type);
    const key = [candidates, need, ...flows];
    const visited = this.tables.define(['walk', ...key], sql`id, need, home, state`, (self) => {
      return sql`SELECT origin.id, ${integerLiteral(need)}, ${homeOf(row.type)}, ${this.own.stateOf({ type: row.type, alias: 'origin' }, need)}
        FROM ${name(row.type.table)} origin WHERE ${candidates.condition('origin')}
        UNION ${this.dialect.forEachRow(sql`${self} here`, this.visitsUp(flows, row.type))}`;
    });
    if (candidates.isSingle) return sql`EXISTS (SELECT 1 FROM ${visited} WHERE state = ${MET})`;

    // Several rows share the walk, so what it found is carried back down the links that it took.
    const placeOf = (id: Sql, wanted: Sql): Sql => sql`(${id} || ':' || ${wanted})`;
    const here = placeOf(sql`here.id`, sql`here.need`);
    const taken = this.tables.define(['taken', ...key], sql`origin, destination`, () =>
      this.dialect.forEachRow(
        sql`${visited} here`,
        stepsUp(flows, homeOf, (_giver, id, wanted) => [placeOf(id, wanted), here]),
      ),
    );
    const met = this.tables.define(
      ['met', ...key],
      sql`place`,
      (self) =>
        sql`SELECT ${here} FROM ${visited} here WHERE state = ${MET} UNION ${this.dialect.followPairs(self, taken)}`,
    );
    return this.dialect.inSet(
      placeOf(name(row.alias, 'id'), integerLiteral(need)),
      sql`SELECT place FROM ${met}`,
    );
  }
}

function stepsUp(
  flows: readonly Flow[],
  homeOf: HomeOf,
  columnsOf: (giver: TypeModel, id: Sql, wanted: Sql) => Sql[],
): Branch[] {
  return flows.map((flow) => {
    const wanted = sql`(CASE WHEN (here.need & ${integerLiteral(flow.add)}) <> 0 THEN ${integerLiteral(ALL_RIGHTS)} ELSE here.need & ${integerLiteral(flow.keep)} END)`;
    const { from, condition, giverId } = linksUp(flow, sql`here.id`, 'step_link');
    const applies = [
      sql`here.state = ${OPEN}`,
      sql`here.home = ${homeOf(receiverOf(flow))}`,
      sql`${wanted} <> 0`,
    ];
    return {
      columns: columnsOf(giverOf(flow), giverId, wanted),
      from,
      condition: and([...applies, condition]),
    };
  });
}

/** The links along which one receiver is given rights, under an alias. */
function linksUp(flow: Flow, receiverId: Sql, link: string): Omit<Branch, 'columns'> & { giverId: Sql } {
  return {
    from: sql`${name(flow.relationship.table)} ${name(link)}`,
    condition: sql`${name(link, linkColumnOf(flow.to))} = ${receiverId}`,
    giverId: name(link, linkColumnOf(flow.from)),
  };
}
