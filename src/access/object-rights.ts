import type { Model, TypeModel } from '../model/model';
import { ALL_RIGHTS, RIGHTS } from '../model/permissions';
import { type Caller, isPrivileged, principalIdsOf } from '../operation/caller';
import type { Dialect } from '../store/dialect';
import { and, FALSE, integerLiteral, join, name, or, type Sql, sql, TRUE } from '../store/sql';
import { PRINCIPAL_TABLE, typeIn } from '../store/tables';

/** A row of a type's table, under an alias. */
export interface RowRef {
  readonly type: TypeModel;
  readonly alias: string;
}

/** One caller's rights on objects, as SQL over a row. No row is ever loaded in order to be filtered. */
export class ObjectRights {
  readonly isUnlimited: boolean;
  private readonly principalIds: readonly string[];

  constructor(
    private readonly model: Model,
    private readonly caller: Caller,
    private readonly dialect: Dialect,
    /** What an anonymous caller created in the running transaction. */
    private readonly createdIds: readonly string[] = [],
  ) {
    this.isUnlimited = isPrivileged(caller);
    this.principalIds = principalIdsOf(caller);
  }

  readable(row: RowRef): Sql {
    if (this.isUnlimited) return TRUE;
    if (row.type.adminOnly) return FALSE;
    const { relationship } = row.type;
    if (relationship) {
      return and([
        this.readableById(relationship.source, name(row.alias, 'source_id'), `${row.alias}s`),
        this.readableById(relationship.target, name(row.alias, 'target_id'), `${row.alias}t`),
      ]);
    }
    const toSignedIn = this.caller.kind === 'user' ? visibility(row, 'visible_to_auth') : FALSE;
    return or([visibility(row, 'visible_to_public'), toSignedIn, this.holds(row, RIGHTS.read)]);
  }

  readableById(type: TypeModel, id: Sql, alias: string): Sql {
    if (this.isUnlimited) return TRUE;
    return sql`EXISTS (SELECT 1 FROM ${name(type.table)} ${name(alias)}
      WHERE ${name(alias, 'id')} = ${id} AND ${this.readable({ type, alias })})`;
  }

  /** The rights mask of a row that is known to be readable. */
  maskOfReadable(row: RowRef): Sql {
    if (this.isUnlimited) return integerLiteral(ALL_RIGHTS);
    const changing = [RIGHTS.write, RIGHTS.delete, RIGHTS.accessControl].map(
      (right) => sql`CASE WHEN ${this.holds(row, right)} THEN ${integerLiteral(right)} ELSE 0 END`,
    );
    return sql`(${join([integerLiteral(RIGHTS.read), ...changing], ' + ')})`;
  }

  /** Whether the caller has a right other than by visibility. */
  holds(row: RowRef, right: number): Sql {
    if (this.isUnlimited) return TRUE;
    if (this.caller.kind !== 'user') return this.dialect.inList(name(row.alias, 'id'), this.createdIds);
    if (row.type.table !== PRINCIPAL_TABLE || right === RIGHTS.read) return this.holdsDirectly(row, right);
    const ownRecord = sql`${name(row.alias, 'id')} = ${this.caller.id}`;
    const noAdmin = sql`${name(row.alias, 'is_admin')} IS NOT TRUE`;
    return and([noAdmin, or([ownRecord, this.holdsDirectly(row, right)])]);
  }

  private holdsDirectly({ type, alias }: RowRef, right: number): Sql {
    const isMine = (column: Sql): Sql => this.dialect.inList(column, this.principalIds);
    const granted = type.family.filter(({ typeGrants }) =>
      typeGrants.some(({ principalId, rights }) => rights & right && this.principalIds.includes(principalId)),
    );
    if (granted.length === type.family.length) return TRUE;
    const entry = `${alias}e`;
    return or([
      isMine(name(alias, 'owner_id')),
      typeIn(name(alias, 'type_id'), granted),
      type.table === this.model.principal.table && right === RIGHTS.read ? isMine(name(alias, 'id')) : FALSE,
      sql`EXISTS (SELECT 1 FROM sg_access_entry ${name(entry)} WHERE ${name(entry, 'object_id')} = ${name(alias, 'id')}
        AND ${isMine(name(entry, 'principal_id'))} AND (${name(entry, 'rights')} & ${integerLiteral(right)}) <> 0)`,
    ]);
  }
}

const FORCED_BY = {
  visible_to_public: 'defaultVisibleToPublic',
  visible_to_auth: 'defaultVisibleToAuth',
} as const;

export function isVisibilityColumn(column: string): column is keyof typeof FORCED_BY {
  return Object.hasOwn(FORCED_BY, column);
}

/** A visibility flag, which a type can force on for all its instances. */
export function visibility({ type, alias }: RowRef, column: keyof typeof FORCED_BY): Sql {
  const forced = type.family.filter(({ lineage }) =>
    lineage.some(({ definition }) => definition[FORCED_BY[column]]),
  );
  return forced.length === type.family.length
    ? TRUE
    : or([name(alias, column), typeIn(name(alias, 'type_id'), forced)]);
}
