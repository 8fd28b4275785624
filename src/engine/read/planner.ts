import { isVisibilityColumn, type ObjectRights, type RowRef, visibility } from '../../access/object-rights';
import type { LocalAttribute, Model, RemoteAttribute, TypeModel } from '../../model/model';
import { RIGHTS } from '../../model/permissions';
import type { Within } from '../../operation/operation';
import type { Dialect } from '../../store/dialect';
import { and, idLiteral, join, name, type Sql, sql, TRUE } from '../../store/sql';
import { belongsTo, linkSourceOf } from '../../store/tables';
import { columnKindOf } from '../../store/values';

/** The links of a remote attribute, joined to the objects that they lead to. */
export interface Hop {
  readonly from: Sql;
  /** The id of the object that has the attribute. */
  readonly holderId: Sql;
  readonly far: RowRef;
  /** Leaves out what the caller may not read. */
  readonly condition: Sql;
}

/**
 * The pieces of one statement. Every table and value is reached through here, so every row is one that the
 * caller may read.
 */
export class Planner {
  private aliases = 0;

  constructor(
    readonly model: Model,
    readonly rights: ObjectRights,
    readonly dialect: Dialect,
  ) {}

  alias(): string {
    return `t${this.aliases++}`;
  }

  row(type: TypeModel): RowRef {
    return { type, alias: this.alias() };
  }

  from({ type, alias }: RowRef): Sql {
    return sql`${name(type.table)} ${name(alias)}`;
  }

  /** The row is of its type, and readable. */
  visible(row: RowRef): Sql {
    return and([belongsTo(row.type, row.alias), this.rights.readable(row)]);
  }

  id({ alias }: RowRef): Sql {
    return name(alias, 'id');
  }

  typeId({ type, alias }: RowRef): Sql {
    return type.storage === 'links' ? this.dialect.cast(idLiteral(type.id), 'text') : name(alias, 'type_id');
  }

  value(row: RowRef, { source, kind }: LocalAttribute): Sql {
    switch (source.from) {
      case 'column':
        return isVisibilityColumn(source.column)
          ? this.sortable(visibility(row, source.column))
          : name(row.alias, source.column);
      case 'constant':
        return this.dialect.cast(source.value, columnKindOf(kind));
      case 'typeName': {
        const names = row.type.family.map((member) => sql`WHEN ${idLiteral(member.id)} THEN ${member.name}`);
        return this.dialect.cast(sql`CASE ${this.typeId(row)} ${join(names, ' ')} END`, 'text');
      }
      case 'ownerId': {
        const ownerId = name(row.alias, 'owner_id');
        return sql`CASE WHEN ${this.rights.readableById(this.model.principal, ownerId, this.alias())} THEN ${ownerId} END`;
      }
    }
  }

  /** Whether the caller may see what a row holds in a remote attribute. */
  opens(row: RowRef, attribute: RemoteAttribute): Sql {
    return attribute.relationship.role === 'accessEntries'
      ? this.rights.holds(row, RIGHTS.accessControl)
      : TRUE;
  }

  /** For use beside the holder's own row, which is tested with `opens`. */
  hop(holder: TypeModel, attribute: RemoteAttribute): Hop {
    const links = linkSourceOf(attribute, holder);
    const link = this.alias();
    const far = this.row(attribute.related);
    return {
      from: sql`${links.table} ${name(link)} JOIN ${this.from(far)} ON ${this.id(far)} = ${name(link, links.far)}`,
      holderId: name(link, links.near),
      far,
      condition: this.rights.readable(far),
    };
  }

  /** For holders that are known by id only. */
  hopFrom(holder: TypeModel, attribute: RemoteAttribute, holderIds: readonly string[]): Hop {
    const hop = this.hop(holder, attribute);
    return {
      ...hop,
      condition: and([this.openHolders(hop.holderId, holder, attribute, holderIds), hop.condition]),
    };
  }

  /** The row is one of those that an object holds in a remote attribute. */
  within(row: RowRef, { type, id, attribute }: Within): Sql {
    const links = linkSourceOf(attribute, type);
    const link = this.alias();
    const holders = this.openHolders(name(link, links.near), type, attribute, [id]);
    return sql`${this.id(row)} IN (SELECT ${name(link, links.far)} FROM ${links.table} ${name(link)} WHERE ${holders})`;
  }

  private openHolders(
    holderId: Sql,
    holder: TypeModel,
    attribute: RemoteAttribute,
    ids: readonly string[],
  ): Sql {
    const row = this.row(holder);
    const open = this.opens(row, attribute);
    if (open === TRUE) return this.dialect.inList(holderId, ids);
    const condition = and([this.dialect.inList(this.id(row), ids), open]);
    return sql`${holderId} IN (SELECT ${this.id(row)} FROM ${this.from(row)} WHERE ${condition})`;
  }

  // ORDER BY takes no bare constant.
  private sortable(flag: Sql): Sql {
    return flag === TRUE ? this.dialect.cast(TRUE, 'boolean') : flag;
  }
}
