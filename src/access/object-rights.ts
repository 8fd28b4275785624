import { distinct, entryOf, groupBy } from '../model/collections';
import { type Flow, flowsInto, flowsUpstream, namesHiddenBy, withDerived } from '../model/flows';
import { attributeAt, type End, type Model, type Relationship, type TypeModel } from '../model/model';
import { ALL_RIGHTS, permissionsOf, RIGHTS } from '../model/permissions';
import { type Caller, isPrivileged, principalIdsOf, userIdOf } from '../operation/caller';
import type { CommonTables } from '../store/common-tables';
import type { Dialect } from '../store/dialect';
import { and, FALSE, integerLiteral, join, name, or, type Sql, sql, TRUE } from '../store/sql';
import { linkColumnOf, PRINCIPAL_TABLE, typeIn } from '../store/tables';
import { InheritedRights } from './inherited-rights';
import { OwnRights, type RowRef } from './own-rights';

/** Attributes that are shown or hidden together, and the flows that do not hide them. */
interface Veil {
  readonly names: readonly string[];
  /** Otherwise it only concerns types further down. */
  readonly isOnType: boolean;
  readonly otherFlows: readonly Flow[];
}

/** One caller's rights on objects, as SQL over a row. No row is ever loaded in order to be filtered. */
export class ObjectRights {
  private readonly isUnlimited: boolean;
  private readonly own: OwnRights;

  constructor(
    private readonly model: Model,
    private readonly caller: Caller,
    private readonly dialect: Dialect,
    private readonly tables: CommonTables,
    /** What an anonymous caller created in the running transaction. */
    private readonly createdIds: readonly string[] = [],
    isIntricate = false,
  ) {
    this.isUnlimited = isPrivileged(caller);
    this.own = new OwnRights(
      userIdOf(caller),
      principalIdsOf(caller),
      dialect,
      isIntricate && dialect.plansByValue,
    );
  }

  readable(row: RowRef, flows = this.model.flows): Sql {
    if (this.isUnlimited) return TRUE;
    if (row.type.adminOnly) return FALSE;
    const { relationship } = row.type;
    if (relationship)
      return and([
        this.showsLinkAt(row, relationship, 'source'),
        this.showsLinkAt(row, relationship, 'target'),
      ]);
    const isVisible = this.isVisible(row);
    return isVisible === TRUE ? TRUE : or([isVisible, this.holds(row, RIGHTS.read, flows)]);
  }

  /** Whether `readableIds` applies, and may list fewer objects than the type has. */
  canGather(type: TypeModel): boolean {
    if (this.isUnlimited || this.caller.kind !== 'user' || type.adminOnly || type.storage !== 'objects')
      return false;
    return this.isVisible({ type, alias: 'held' }) !== TRUE;
  }

  inherits(type: TypeModel): boolean {
    return flowsInto(this.model.flows, type, RIGHTS.read).length > 0;
  }

  canProbe(type: TypeModel): boolean {
    return this.inherited().canProbe(type, RIGHTS.read);
  }

  /** `readable` as a set: a query whose column `id` lists, with repeats, the readable objects in the type's table. */
  readableIds(type: TypeModel): Sql {
    const own = this.own
      .holdings(type)
      .map(
        ({ id, rights, from, condition }) =>
          sql`SELECT ${id} AS id FROM ${from} WHERE ${condition} AND (${rights} & ${integerLiteral(RIGHTS.read)}) <> 0`,
      );
    const visible = sql`SELECT id FROM ${name(type.table)} held WHERE ${this.isVisible({ type, alias: 'held' })}`;
    return join([visible, ...own, ...this.inherited().floodTo(type, RIGHTS.read).reached()], ' UNION ALL ');
  }

  /** A quick query that has a row only if the caller can read more than so many objects of the type. */
  surelyReadsMore(type: TypeModel, bound: number): Sql | undefined {
    return this.inherited().floodTo(type, RIGHTS.read).surelyExceeds(bound);
  }

  /** Whether the object with an id is readable, and passes a further test. */
  readableById(row: RowRef, id: Sql, also: Sql = TRUE): Sql {
    if (this.isUnlimited) return TRUE;
    const condition = and([sql`${name(row.alias, 'id')} = ${id}`, this.readable(row), also]);
    return sql`EXISTS (SELECT 1 FROM ${name(row.type.table)} ${name(row.alias)} WHERE ${condition})`;
  }

  /** The rights mask of a row that is known to be readable. */
  maskOfReadable(row: RowRef): Sql {
    if (this.isUnlimited) return integerLiteral(ALL_RIGHTS);
    const changing = [RIGHTS.write, RIGHTS.delete, RIGHTS.accessControl].map(
      (right) => sql`CASE WHEN ${this.holds(row, right)} THEN ${integerLiteral(right)} ELSE 0 END`,
    );
    return sql`(${join([integerLiteral(RIGHTS.read), ...changing], ' + ')})`;
  }

  /** The attributes that a readable row may keep from this caller, with the condition for showing them. */
  concealable(row: RowRef): { readonly names: readonly string[]; shown(): Sql }[] {
    if (this.isUnlimited || row.type.storage !== 'objects') return [];
    const veils =
      this.caller.kind === 'user'
        ? veilsOf(this.model, row.type, RIGHTS.read).filter(({ isOnType }) => isOnType)
        : [];
    return [
      { names: ['grantees'], shown: () => this.holds(row, RIGHTS.accessControl) },
      ...veils.map(({ names, otherFlows }) => ({ names, shown: () => this.readable(row, otherFlows) })),
    ];
  }

  /** Whether a readable row shows an attribute. */
  shows(row: RowRef, attribute: string): Sql {
    return and(
      this.concealable(row).flatMap((group) => (group.names.includes(attribute) ? [group.shown()] : [])),
    );
  }

  /**
   * Whether the caller has all these rights and loses none of them, nor sight of the row, when the links that
   * hide something are taken away. A new link that passes them can then show the caller nothing new.
   */
  holdsWithNothingHidden(row: RowRef, rights: number): Sql {
    const variants = [
      this.model.flows,
      ...veilsOf(this.model, row.type, rights | RIGHTS.read).map(({ otherFlows }) => otherFlows),
    ];
    return and(
      variants.flatMap((flows) => [
        this.readable(row, flows),
        ...permissionsOf(rights).map((one) => this.holds(row, RIGHTS[one], flows)),
      ]),
    );
  }

  /** Whether the caller has a right other than by visibility. */
  private holds(row: RowRef, right: number, flows = this.model.flows): Sql {
    if (this.isUnlimited) return TRUE;
    if (this.caller.kind !== 'user') return this.dialect.inList(name(row.alias, 'id'), this.createdIds);
    const held = or([this.own.meet(row, right), this.inherited(flows).meet(row, right)]);
    if (row.type.table !== PRINCIPAL_TABLE || right === RIGHTS.read) return held;
    const ownRecord = sql`${name(row.alias, 'id')} = ${this.caller.id}`;
    return and([sql`${name(row.alias, 'is_admin')} IS NOT TRUE`, or([ownRecord, held])]);
  }

  private isVisible(row: RowRef): Sql {
    return or([
      visibility(row, 'visible_to_public'),
      this.caller.kind === 'user' ? visibility(row, 'visible_to_auth') : FALSE,
    ]);
  }

  private inherited(flows = this.model.flows): InheritedRights {
    return new InheritedRights(flows, this.own, this.dialect, this.tables);
  }

  private showsLinkAt(link: RowRef, relationship: Relationship, end: End): Sql {
    const row = { type: relationship[end], alias: `${link.alias}n` };
    return this.readableById(
      row,
      name(link.alias, linkColumnOf(end)),
      this.shows(row, attributeAt(relationship, end).name),
    );
  }
}

const veils = new WeakMap<TypeModel, Map<number, Veil[]>>();

function veilsOf({ flows }: Model, type: TypeModel, need: number): Veil[] {
  return entryOf(
    entryOf(veils, type, () => new Map()),
    need,
    () => {
      const upstream = flowsUpstream(flows, type, need);
      const hiding = (attribute: string): Flow[] =>
        upstream.filter((flow) => namesHiddenBy(flow).includes(attribute));
      const groups = groupBy(distinct(upstream.flatMap(namesHiddenBy)), (attribute) =>
        hiding(attribute)
          .map((flow) => flows.indexOf(flow))
          .join(),
      );
      return [...groups.values()].map((names) => ({
        names: withDerived(type, names),
        isOnType: type.family.some(({ attributes }) => names.some((one) => attributes.has(one))),
        otherFlows: flows.filter((flow) => !hiding(names[0] ?? '').includes(flow)),
      }));
    },
  );
}

const FORCED_BY = {
  visible_to_public: 'defaultVisibleToPublic',
  visible_to_auth: 'defaultVisibleToAuth',
} as const;

const forcedTypes = {
  visible_to_public: new WeakMap<TypeModel, TypeModel[]>(),
  visible_to_auth: new WeakMap<TypeModel, TypeModel[]>(),
};

export function isVisibilityColumn(column: string): column is keyof typeof FORCED_BY {
  return Object.hasOwn(FORCED_BY, column);
}

/** A visibility flag, which a type can force on for all its instances. */
export function visibility({ type, alias }: RowRef, column: keyof typeof FORCED_BY): Sql {
  const forced = entryOf(forcedTypes[column], type, () =>
    type.family.filter(({ lineage }) => lineage.some(({ definition }) => definition[FORCED_BY[column]])),
  );
  return forced.length === type.family.length
    ? TRUE
    : or([name(alias, column), typeIn(name(alias, 'type_id'), forced)]);
}
