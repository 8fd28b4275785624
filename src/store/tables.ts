import {
  type End,
  opposite,
  type Relationship,
  type RemoteAttribute,
  type StoredAttribute,
  type TypeModel,
} from '../model/model';
import { FALSE, idLiteral, join, name, type Sql, sql, TRUE } from './sql';

export const PRINCIPAL_TABLE = 'sg_principal';
export const FILE_TABLE = 'sg_file';

/** A B-tree entry holds about 2,700 bytes on PostgreSQL. SQLite gets the same limit, so both behave alike. */
export const MAX_INDEXED_BYTES = 2000;

export function columnOf(attribute: StoredAttribute): string {
  return attribute.source.column;
}

export function linkColumnOf(end: End): string {
  return `${end}_id`;
}

export function typeIn(column: Sql, types: readonly TypeModel[]): Sql {
  if (types.length === 0) return FALSE;
  return sql`${column} IN (${join(
    types
      .map(({ id }) => id)
      .sort()
      .map(idLiteral),
  )})`;
}

/** Narrows the rows of a type's table to the type and its subtypes. */
export function belongsTo(type: TypeModel, alias?: string): Sql {
  if (type.parent === undefined) return TRUE;
  return typeIn(alias === undefined ? name('type_id') : name(alias, 'type_id'), type.family);
}

export interface LinkSource {
  readonly table: Sql;
  /** The column with the id of the object that has the attribute. */
  readonly near: string;
  readonly far: string;
}

/** Where the links of a remote attribute are, for objects of the given type. */
export function linkSourceOf(attribute: RemoteAttribute, holder: TypeModel): LinkSource {
  const { relationship, end } = attribute;
  if (relationship.role === 'ownership') return { table: name(holder.table), near: 'id', far: 'owner_id' };
  if (relationship.role === 'accessEntries') {
    return { table: name(relationship.table), near: 'object_id', far: 'principal_id' };
  }
  return linkSourceAt(relationship, end);
}

export function linkSourceAt(relationship: Relationship, end: End): LinkSource {
  return { table: name(relationship.table), near: linkColumnOf(end), far: linkColumnOf(opposite(end)) };
}
