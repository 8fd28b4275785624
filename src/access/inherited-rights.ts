import { chunksOf, distinct } from '../model/collections';
import { type Flow, flowsInto, flowsUpstream, giverOf, needBefore, receiverOf } from '../model/flows';
import { attributeAt, type TypeModel } from '../model/model';
import { ALL_RIGHTS } from '../model/permissions';
import type { CommonTables } from '../store/common-tables';
import type { Branch, Dialect } from '../store/dialect';
import { and, FALSE, integerLiteral, join, name, or, type Sql, sql } from '../store/sql';
import { linkColumnOf } from '../store/tables';
import type { Candidates, OwnRights, RowRef } from './own-rights';

// Past these, writing the links out makes a statement larger than it saves.
const MAX_INLINE_DEPTH = 4;
const MAX_INLINE_FLOWS = 3;

// SQLite takes 500 terms in one compound query.
const TERMS_PER_UNION = 100;

// What a walk finds at an object.
const OPEN = integerLiteral(0);
const MET = integerLiteral(1);
const BLOCKED = integerLiteral(2);

/**
 * Whether rights reach a row along links, as SQL. There are three plans, and each takes time in line with the
 * links that it visits:
 *
 * - inline: nested lookups, where every object has one giver per relationship and there is no cycle;
 * - a walk against the flow, from the few rows that the statement is known to reach;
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
    if (!this.mayInline(direct, need, depth)) return this.flood(row, need);
    const givers = direct.map((flow) => this.throughLink(row, flow, needBefore(flow, need), depth));
    return and([
      or(givers),
      sql`NOT ${this.own.isSpecific(row.type, name(row.alias, 'id'), `${row.alias}e`)}`,
    ]);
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
    const giver = { type: giverOf(flow), alias: `${row.alias}g` };
    const { from, condition } = linksUp(flow, name(row.alias, 'id'), giver.alias);
    const isMet = or([this.own.meet(giver, need), this.meet(giver, need, depth + 1)]);
    return sql`EXISTS (SELECT 1 FROM ${from} WHERE ${and([condition, isMet])})`;
  }

  private flood(row: RowRef, need: number): Sql {
    const flows = flowsUpstream(this.flows, row.type, need);
    const homeOf = homesOf(flows);
    const reached = this.tables.define(['flood', ...flows], sql`id, home, rights`, (self) => {
      const starts = distinct(flows.map(giverOf)).flatMap((type) =>
        this.own
          .holdings(type)
          .map(
            ({ id, rights, from, condition }) =>
              sql`SELECT ${id} AS id, ${homeOf(type)} AS home, ${rights} AS rights FROM ${from} WHERE ${condition}`,
          ),
      );
      const steps = flows.map((flow): Branch => {
        const [giver, receiver] = [
          name('link', linkColumnOf(flow.from)),
          name('link', linkColumnOf(flow.to)),
        ];
        const passed = sql`(${integerLiteral(flow.add)} | (here.rights & ${integerLiteral(flow.keep)}))`;
        return {
          columns: [receiver, homeOf(receiverOf(flow)), passed],
          from: sql`${name(flow.relationship.table)} link`,
          condition: and([
            sql`here.home = ${homeOf(giverOf(flow))}`,
            sql`${passed} <> 0`,
            sql`${giver} = here.id`,
            sql`NOT ${this.own.isSpecific(receiverOf(flow), receiver, 'entry')}`,
          ]),
        };
      });
      return join(
        [
          ...chunksOf(starts, TERMS_PER_UNION).map(
            (chunk) => sql`SELECT * FROM (${join(chunk, ' UNION ')}) starts`,
          ),
          this.dialect.forEachRow(sql`${self} here`, steps),
        ],
        ' UNION ',
      );
    });
    return this.dialect.inSet(
      name(row.alias, 'id'),
      sql`SELECT id FROM ${reached} WHERE (rights & ${integerLiteral(need)}) <> 0`,
    );
  }

  private walk(row: RowRef, candidates: Candidates, need: number): Sql {
    const flows = flowsUpstream(this.flows, row.type, need);
    const homeOf = homesOf(flows);
    const key = [candidates, need, ...flows];
    const stateOf = (at: RowRef, wanted: number | Sql): Sql =>
      sql`CASE WHEN ${this.own.meet(at, wanted)} THEN ${MET} WHEN ${this.own.isSpecific(at.type, name(at.alias, 'id'), 'entry')} THEN ${BLOCKED} ELSE ${OPEN} END`;
    const stepsUp = (columnsOf: (giver: RowRef, wanted: Sql) => Sql[]): Branch[] =>
      flows.map((flow) => {
        const giver = { type: giverOf(flow), alias: 'giver' };
        const wanted = sql`(CASE WHEN (here.need & ${integerLiteral(flow.add)}) <> 0 THEN ${integerLiteral(ALL_RIGHTS)} ELSE here.need & ${integerLiteral(flow.keep)} END)`;
        const { from, condition } = linksUp(flow, sql`here.id`, giver.alias);
        const applies = [
          sql`here.state = ${OPEN}`,
          sql`here.home = ${homeOf(receiverOf(flow))}`,
          sql`${wanted} <> 0`,
        ];
        return { columns: columnsOf(giver, wanted), from, condition: and([...applies, condition]) };
      });

    const visited = this.tables.define(['walk', ...key], sql`id, need, home, state`, (self) => {
      const steps = stepsUp((giver, wanted) => [
        sql`giver.id`,
        wanted,
        homeOf(giver.type),
        stateOf(giver, wanted),
      ]);
      return sql`SELECT origin.id, ${integerLiteral(need)}, ${homeOf(row.type)}, ${stateOf({ type: row.type, alias: 'origin' }, need)}
        FROM ${name(row.type.table)} origin WHERE ${candidates.condition('origin')}
        UNION ${this.dialect.forEachRow(sql`${self} here`, steps)}`;
    });
    if (candidates.isSingle) return sql`EXISTS (SELECT 1 FROM ${visited} WHERE state = ${MET})`;

    // Several rows share the walk, so what it found is carried back down the links that it took.
    const placeOf = (id: Sql, wanted: Sql): Sql => sql`(${id} || ':' || ${wanted})`;
    const here = placeOf(sql`here.id`, sql`here.need`);
    const taken = this.tables.define(['taken', ...key], sql`origin, destination`, () =>
      this.dialect.forEachRow(
        sql`${visited} here`,
        stepsUp((_giver, wanted) => [placeOf(sql`giver.id`, wanted), here]),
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

/** The objects that give to one receiver, under an alias. */
function linksUp(flow: Flow, receiverId: Sql, giver: string): Omit<Branch, 'columns'> {
  const link = `${giver}l`;
  return {
    from: sql`${name(flow.relationship.table)} ${name(link)} CROSS JOIN ${name(giverOf(flow).table)} ${name(giver)}`,
    condition: and([
      sql`${name(link, linkColumnOf(flow.to))} = ${receiverId}`,
      sql`${name(giver, 'id')} = ${name(link, linkColumnOf(flow.from))}`,
    ]),
  };
}

/** Numbers the tables, so that each object is looked up only in the link tables that can hold it. */
function homesOf(flows: readonly Flow[]): (type: TypeModel) => Sql {
  const tables = distinct(flows.flatMap((flow) => [giverOf(flow).table, receiverOf(flow).table]));
  return ({ table }) => integerLiteral(tables.indexOf(table));
}
