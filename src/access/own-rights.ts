import { groupBy } from '../model/collections';
import type { TypeModel } from '../model/model';
import { ALL_RIGHTS, RIGHTS } from '../model/permissions';
import type { Dialect } from '../store/dialect';
import { and, FALSE, idLiteral, integerLiteral, join, name, or, type Sql, sql, TRUE } from '../store/sql';
import { PRINCIPAL_TABLE, typeIn } from '../store/tables';

/** A row of a type's table, under an alias. */
export interface RowRef {
  readonly type: TypeModel;
  readonly alias: string;
  /** Known where the statement reaches only some rows. Inherited rights are then traced from those alone. */
  readonly candidates?: Candidates;
  /** Set where the statement tests few rows of many. Each then gets lookups of its own. */
  readonly isProbed?: boolean;
}

export interface Candidates {
  /** Holds for at least the rows that the statement reaches, under any alias of their table. */
  condition(alias: string): Sql;
  readonly isSingle: boolean;
}

/** A set of rights of which any one will do. */
export type Need = number | Sql;

// A few are compared faster one by one than as a list.
const MAX_LISTED_PRINCIPALS = 4;
const MAX_SPELLED_PRINCIPALS = 20;

// What a walk finds at an object. Of several entries, the highest counts.
export const OPEN = integerLiteral(0);
export const BLOCKED = integerLiteral(1);
export const MET = integerLiteral(2);

/** What the type grants of a type give to these principals. */
export function grantedByType({ typeGrants }: TypeModel, principalIds: readonly string[]): number {
  return typeGrants.reduce(
    (rights, grant) => rights | (principalIds.includes(grant.principalId) ? grant.rights : 0),
    0,
  );
}

/**
 * The rights that a user has on an object without any link, as SQL. Their own record counts as an object with
 * an entry for `read` alone: they control it, and could otherwise make any right flow on from it.
 */
export class OwnRights {
  constructor(
    private readonly userId: string | null,
    private readonly principalIds: readonly string[],
    private readonly dialect: Dialect,
    /** Makes the statement this user's own, whose plan can then be kept. It pays where planning takes long. */
    private readonly spellsIdsOut = false,
  ) {}

  meet(row: RowRef, need: Need): Sql {
    const sources = this.sourcesOn(row).map(({ rights, condition }) => and([meets(rights, need), condition]));
    return or([
      ...sources,
      and([
        this.isOther(row.type, name(row.alias, 'id')),
        this.entry(name(row.alias, 'id'), `${row.alias}e`, need, row.isProbed),
      ]),
    ]);
  }

  /** Whether the object has an access entry for the user, even an empty one. It then inherits nothing. */
  isSpecific(type: TypeModel, id: Sql, alias: string, isProbed = false): Sql {
    return or([this.entry(id, alias, undefined, isProbed), this.isOwnRecord(type, id)]);
  }

  /** What a walk finds at an object: `meet` and `isSpecific` in one lookup. */
  stateOf(row: RowRef, need: Need): Sql {
    const id = name(row.alias, 'id');
    if (row.type.table === PRINCIPAL_TABLE)
      return sql`CASE WHEN ${this.meet(row, need)} THEN ${MET} WHEN ${this.isSpecific(row.type, id, 'entry')} THEN ${BLOCKED} ELSE ${OPEN} END`;
    const isGiven = or(
      this.sourcesOn(row).map(({ rights, condition }) => and([meets(rights, need), condition])),
    );
    return this.stateByEntries(isGiven, id, need);
  }

  /** `stateOf` for an object of which only the id is at hand. Its row is left unread if it can give nothing. */
  stateAt(type: TypeModel, id: Sql, need: Need): Sql {
    const row = { type, alias: 'giver' };
    const itsRow = sql`FROM ${name(type.table)} giver WHERE giver.id = ${id}`;
    const onlyOwningGives = this.sourcesOn(row).length === 1;
    if (!onlyOwningGives) return sql`(SELECT ${this.stateOf(row, need)} ${itsRow})`;
    const owns = this.dialect.existsEach(sql`SELECT 1 ${itsRow} AND ${this.isMine(sql`giver.owner_id`)}`);
    return this.stateByEntries(and([this.ownsAny(type), owns]), id, need);
  }

  /** Queries for the objects of a type on which the user has rights, as `id` and `rights`. */
  holdings(type: TypeModel): { id: Sql; rights: Sql; from: Sql; condition: Sql }[] {
    const from = sql`${name(type.table)} held`;
    const id = sql`held.id`;
    return [
      ...this.sourcesOn({ type, alias: 'held' }).map(({ rights, condition }) => ({
        id,
        rights: integerLiteral(rights),
        from,
        condition,
      })),
      {
        id,
        rights: sql`entry.rights`,
        from: sql`sg_access_entry entry ${this.dialect.joinRow(name(type.table), name('held'), sql`entry.object_id`)}`,
        condition: and([
          this.isMine(sql`entry.principal_id`),
          sql`entry.rights <> 0`,
          this.isOther(type, id),
        ]),
      },
    ];
  }

  /** `isSpecific` for a statement that tests many objects, and goes through all of the user's entries anyway. */
  isAmongSpecific(type: TypeModel, id: Sql): Sql {
    return or([this.dialect.inSet(id, this.entries()), this.isOwnRecord(type, id)]);
  }

  /** A query with the object's id for each access entry that the user has. */
  entries(): Sql {
    return sql`SELECT entry.object_id FROM sg_access_entry entry WHERE ${this.isMine(sql`entry.principal_id`)}`;
  }

  private sourcesOn({ type, alias }: RowRef): { rights: number; condition: Sql }[] {
    const byTypeGrant = [...groupBy(type.family, (member) => grantedByType(member, this.principalIds))]
      .filter(([rights]) => rights !== 0)
      .map(([rights, members]) => ({ rights, condition: typeIn(name(alias, 'type_id'), members) }));
    const asPrincipal =
      type.table === PRINCIPAL_TABLE
        ? [{ rights: RIGHTS.read, condition: this.isMine(name(alias, 'id')) }]
        : [];
    const isOther = this.isOther(type, name(alias, 'id'));
    const given = [{ rights: ALL_RIGHTS, condition: this.isMine(name(alias, 'owner_id')) }, ...byTypeGrant];
    return [
      ...given.map(({ rights, condition }) => ({ rights, condition: and([condition, isOther]) })),
      ...asPrincipal,
    ];
  }

  private entry(id: Sql, alias: string, need: Need | undefined, isProbed = false): Sql {
    const allows = need === undefined ? TRUE : sql`(${name(alias, 'rights')} & ${asSql(need)}) <> 0`;
    const condition = and([
      sql`${name(alias, 'object_id')} = ${id}`,
      this.isMine(name(alias, 'principal_id')),
      allows,
    ]);
    const query = sql`SELECT 1 FROM sg_access_entry ${name(alias)} WHERE ${condition}`;
    return isProbed ? this.dialect.existsEach(query) : sql`EXISTS (${query})`;
  }

  /**
   * It runs once for the statement. The order keeps it on the index, however common the planner takes an owner to be.
   * PostgreSQL drops an order by a column that equals one value, so a single id is listed twice.
   */
  private ownsAny({ table }: TypeModel): Sql {
    const ids = this.principalIds;
    const isOwner = this.isMine(sql`giver.owner_id`, ids.length === 1 ? [...ids, ...ids] : ids);
    return sql`(SELECT giver.id FROM ${name(table)} giver WHERE ${isOwner} ORDER BY giver.owner_id LIMIT 1) IS NOT NULL`;
  }

  private stateByEntries(isGiven: Sql, id: Sql, need: Need): Sql {
    return sql`CASE WHEN ${isGiven} THEN ${MET} ELSE COALESCE((
      SELECT MAX(CASE WHEN (entry.rights & ${asSql(need)}) <> 0 THEN ${MET} ELSE ${BLOCKED} END)
      FROM sg_access_entry entry WHERE entry.object_id = ${id} AND ${this.isMine(sql`entry.principal_id`)}), ${OPEN}) END`;
  }

  private isOwnRecord(type: TypeModel, id: Sql): Sql {
    return type.table === PRINCIPAL_TABLE ? sql`${id} = ${this.userId}` : FALSE;
  }

  private isOther(type: TypeModel, id: Sql): Sql {
    return type.table === PRINCIPAL_TABLE ? sql`${id} <> ${this.userId}` : TRUE;
  }

  private isMine(principalId: Sql, ids = this.principalIds): Sql {
    if (this.spellsIdsOut && ids.length <= MAX_SPELLED_PRINCIPALS)
      return sql`${principalId} IN (${join(ids.map(idLiteral))})`;
    return ids.length > 1 && ids.length <= MAX_LISTED_PRINCIPALS
      ? sql`${principalId} IN (${join(ids)})`
      : this.dialect.inList(principalId, ids);
  }
}

function asSql(need: Need): Sql {
  return typeof need === 'number' ? integerLiteral(need) : need;
}

function meets(rights: number, need: Need): Sql {
  if (typeof need === 'number') return rights & need ? TRUE : FALSE;
  return rights === ALL_RIGHTS ? TRUE : sql`(${integerLiteral(rights)} & ${need}) <> 0`;
}
