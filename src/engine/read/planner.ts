import { isVisibilityColumn, ObjectRights, visibility } from '../../access/object-rights';
import type { Candidates, RowRef } from '../../access/own-rights';
import {
  isStored,
  type LocalAttribute,
  type Model,
  type RemoteAttribute,
  type TypeModel,
} from '../../model/model';
import type { Filter } from '../../operation/filter';
import { CommonTables } from '../../store/common-tables';
import type { Row } from '../../store/connection';
import type { Dialect } from '../../store/dialect';
import { and, idLiteral, join, name, type Sql, sql, TRUE } from '../../store/sql';
import { belongsTo, columnOf, linkSourceOf } from '../../store/tables';
import { columnKindOf } from '../../store/values';
import { isExportedSql, pathSql } from '../files/ancestry-sql';
import type { ReadScope } from './scope';

/** The links of a remote attribute, joined to the objects that they lead to. */
export interface Hop {
  readonly from: Sql;
  /** Which object has the attribute: its id, unless the hop starts from given objects. */
  readonly holder: Sql;
  readonly far: RowRef;
  /** Leaves out what the caller may not read. */
  readonly condition: Sql;
}

interface Links extends Omit<Hop, 'far'> {
  readonly farId: Sql;
  /** Set where no index leads back from an object to its holders. SQLite would go through all of them for each. */
  readonly comeFirst?: boolean;
}

/** What some objects hold in a remote attribute that is shown to the caller. */
export interface Held {
  readonly type: TypeModel;
  readonly ids: readonly string[];
  readonly attribute: RemoteAttribute;
}

/**
 * The pieces of one statement. Every table and value is reached through here, so every row and value is one that
 * the caller may read.
 */
export class Planner {
  readonly model: Model;
  readonly dialect: Dialect;
  readonly rights: ObjectRights;
  private readonly tables = new CommonTables();
  private aliases = 0;

  /** `isIntricate` is for a statement that gathers or probes, and takes longer to plan than to run. */
  constructor(
    readonly scope: ReadScope,
    isIntricate = false,
  ) {
    this.model = scope.model;
    this.dialect = scope.reader.dialect;
    this.rights = new ObjectRights(
      scope.model,
      scope.caller,
      this.dialect,
      this.tables,
      scope.createdIds,
      isIntricate,
    );
  }

  run(statement: Sql): Promise<Row[]> {
    return this.scope.reader.all(this.statement(statement));
  }

  /** With the common tables that its parts use. */
  statement(query: Sql): Sql {
    return this.tables.before(query);
  }

  alias(): string {
    return `t${this.aliases++}`;
  }

  row(type: TypeModel, candidates?: Candidates): RowRef {
    return { type, alias: this.alias(), candidates };
  }

  /** The row of a statement that will test `filter`, and `isHeld` if `held` is given. */
  rowFor(type: TypeModel, filter: Filter, held?: Held): RowRef {
    return this.row(type, this.candidatesOf(type, filter) ?? (held && this.candidatesIn(held)));
  }

  from({ type, alias }: RowRef): Sql {
    return sql`${name(type.table)} ${name(alias)}`;
  }

  /** The row is of its type, and readable. */
  visible(row: RowRef): Sql {
    return and([belongsTo(row.type, row.alias), this.rights.readable(row)]);
  }

  /** Put it first among a row's conditions, so that the time limit holds however few rows pass the others. */
  inTime(row: RowRef): Sql {
    return row.candidates?.isSingle ? TRUE : this.dialect.inTime(this.id(row));
  }

  id({ alias }: RowRef): Sql {
    return name(alias, 'id');
  }

  typeId({ type, alias }: RowRef): Sql {
    return type.storage === 'links' ? this.dialect.cast(idLiteral(type.id), 'text') : name(alias, 'type_id');
  }

  /** Null where the attribute is hidden. */
  value(row: RowRef, attribute: LocalAttribute): Sql {
    const [shown, value] = [this.rights.shows(row, attribute.name), this.valueIfShown(row, attribute)];
    return shown === TRUE ? value : sql`CASE WHEN ${shown} THEN ${value} END`;
  }

  /** For a statement that also asks which attributes are hidden. */
  valueIfShown(row: RowRef, { source, kind }: LocalAttribute): Sql {
    switch (source.from) {
      case 'column': {
        const value = isVisibilityColumn(source.column)
          ? visibility(row, source.column)
          : name(row.alias, source.column);
        // ORDER BY takes no bare constant.
        return value === TRUE ? this.dialect.cast(TRUE, 'boolean') : value;
      }
      case 'constant':
        return this.dialect.cast(source.value, columnKindOf(kind));
      case 'typeName': {
        const names = row.type.family.map((member) => sql`WHEN ${idLiteral(member.id)} THEN ${member.name}`);
        return this.dialect.cast(sql`CASE ${this.typeId(row)} ${join(names, ' ')} END`, 'text');
      }
      case 'count':
        return this.overRelated(row, source.through, () => sql`CAST(COUNT(*) AS integer)`);
      case 'notion':
        return this.overRelated(row, source.through, (far) =>
          this.value(far, source.keys[0] as LocalAttribute),
        );
      case 'path':
        return pathSql(this, row);
      case 'exportFlags':
        return isExportedSql(this, row);
      case 'function':
        throw new Error('A Function attribute has no SQL');
      case 'ownerId': {
        const ownerId = name(row.alias, 'owner_id');
        return sql`CASE WHEN ${this.rights.readableById(this.row(this.model.principal), ownerId)} THEN ${ownerId} END`;
      }
    }
  }

  /** For use beside the holder's own row, which must show the attribute. */
  hop(holder: TypeModel, attribute: RemoteAttribute, candidates?: Candidates): Hop {
    return this.hopAlong(this.allLinks(holder, attribute), this.row(attribute.related, candidates));
  }

  /** One value, worked out from the readable objects that a row holds in a remote attribute. */
  overRelated(row: RowRef, attribute: RemoteAttribute, valueOf: (far: RowRef) => Sql): Sql {
    const hop = this.hop(
      row.type,
      attribute,
      row.candidates && this.candidatesBehind(row, row.candidates, attribute),
    );
    return sql`(SELECT ${valueOf(hop.far)} FROM ${hop.from} WHERE ${and([sql`${hop.holder} = ${this.id(row)}`, this.inTime(hop.far), hop.condition])})`;
  }

  private candidatesBehind({ type }: RowRef, holders: Candidates, attribute: RemoteAttribute): Candidates {
    const { table, near, far } = linkSourceOf(attribute, type);
    const [link, holder] = [this.alias(), this.alias()];
    const farIds = sql`SELECT ${name(link, far)} FROM ${name(type.table)} ${name(holder)} CROSS JOIN ${table} ${name(link)}
      WHERE ${holders.condition(holder)} AND ${name(link, near)} = ${name(holder, 'id')}`;
    return { condition: (alias) => sql`${name(alias, 'id')} IN (${farIds})`, isSingle: false };
  }

  /**
   * The `holder` of each link is its place in `held.ids`, which is quicker to send and to look up than its id. Many
   * holders often share the object of a to-one. It then comes once, with all their places between commas.
   */
  hopFrom(held: Held): Hop {
    const { attribute, ids } = held;
    const links = this.linksOf(held);
    return this.hopAlong(
      attribute.toMany || ids.length === 1 ? links : this.groupedByObject(links),
      this.row(attribute.related, this.candidatesIn(held)),
    );
  }

  private groupedByObject({ from, condition, holder, farId }: Links): Links {
    const alias = this.alias();
    return {
      from: sql`(SELECT ${farId} AS id, ${this.dialect.commaList(holder)} AS holders
        FROM ${from} WHERE ${condition} GROUP BY ${farId}) ${name(alias)}`,
      condition: TRUE,
      holder: name(alias, 'holders'),
      farId: name(alias, 'id'),
      comeFirst: true,
    };
  }

  private linksOf({ type, attribute, ids }: Held): Links {
    const links = this.allLinks(type, attribute);
    if (ids.length === 1) return { ...links, condition: sql`${links.holder} = ${ids[0]}`, holder: sql`0` };
    const { from, id, place } = this.dialect.numbered(ids, name(this.alias()));
    return {
      ...links,
      from: sql`${from} CROSS JOIN ${links.from}`,
      condition: sql`${links.holder} = ${id}`,
      holder: place,
      comeFirst: true,
    };
  }

  private allLinks(type: TypeModel, attribute: RemoteAttribute): Links {
    const { table, near, far } = linkSourceOf(attribute, type);
    const link = this.alias();
    return {
      from: sql`${table} ${name(link)}`,
      condition: TRUE,
      holder: name(link, near),
      farId: name(link, far),
    };
  }

  private hopAlong({ from, condition, holder, farId, comeFirst }: Links, far: RowRef): Hop {
    const isLinked = sql`${this.id(far)} = ${farId}`;
    return {
      from: comeFirst
        ? sql`${from} CROSS JOIN ${this.from(far)}`
        : sql`${from} JOIN ${this.from(far)} ON ${isLinked}`,
      holder,
      far,
      condition: and([condition, comeFirst ? isLinked : TRUE, this.rights.readable(far)]),
    };
  }

  isHeld(alias: string, held: Held | undefined): Sql {
    if (!held) return TRUE;
    const { table, near, far } = linkSourceOf(held.attribute, held.type);
    const link = this.alias();
    const condition = this.dialect.inList(name(link, near), held.ids);
    return sql`${name(alias, 'id')} IN (SELECT ${name(link, far)} FROM ${table} ${name(link)} WHERE ${condition})`;
  }

  private candidatesIn(held: Held): Candidates {
    return {
      condition: (alias) => this.isHeld(alias, held),
      isSingle: held.ids.length === 1 && !held.attribute.toMany,
    };
  }

  /** From a list of ids or of unique values that the filter demands. */
  private candidatesOf(type: TypeModel, filter: Filter): Candidates | undefined {
    if (filter.kind === 'and')
      return filter.filters.map((part) => this.candidatesOf(type, part)).find(Boolean);
    if (filter.kind !== 'in' || !isStored(filter.attribute)) return undefined;
    const { attribute, values } = filter;
    const isId = attribute.name === 'id';
    if (!isId && !type.uniqueKeys.some(({ attributes }) => attributes[0] === attribute)) return undefined;
    const condition = (alias: string): Sql =>
      this.dialect.inList(name(alias, columnOf(attribute)), values, columnKindOf(attribute.kind));
    return { condition, isSingle: isId && values.length === 1 };
  }
}
