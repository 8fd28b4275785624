import type { Model, TypeModel } from '../../model/model';
import { permissionsOf } from '../../model/permissions';
import type { Reader, Row } from '../../store/connection';
import { name, or, type Sql, sql, TRUE } from '../../store/sql';

export const CHANGE_KINDS = [
  'schema',
  'grant',
  'typeGrant',
  'accessEntry',
  'owner',
  'visibility',
  'membership',
  'principal',
  'apiKey',
] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

export type State = Readonly<Record<string, unknown>>;

/** One thing that bears on access, as it stands. Kind, object and principal identify it. */
export interface Fact {
  readonly kind: ChangeKind;
  readonly objectId: string;
  readonly objectType: string;
  /** A name from the schema, a signature, or the name of a user or group. Never an object's own data. */
  readonly label?: string | null;
  readonly principalId?: string;
  readonly state: State;
}

// Facts are read from the tables, so they are what is stored, whichever code stored it and whatever its caller may see.

interface Source {
  readonly reader: Reader;
  readonly model: Model;
}

function among({ reader }: Source, column: string, ids: readonly string[] | undefined): Sql {
  return ids ? reader.dialect.inList(name(column), ids) : TRUE;
}

function typeNameOf({ model }: Source, row: Row, otherwise = 'Node'): string {
  return model.typesById.get(row.type_id as string)?.name ?? otherwise;
}

function visibilityOf(row: Row): State {
  return {
    visibleToPublicUsers: Boolean(row.visible_to_public),
    visibleToAuthenticatedUsers: Boolean(row.visible_to_auth),
  };
}

/** Without ids, all of them. */
export async function grantFacts(source: Source, ids?: readonly string[]): Promise<Fact[]> {
  if (ids?.length === 0) return [];
  const rows = await source.reader.all(sql`
    SELECT id, signature, flags, hidden, visible_to_public, visible_to_auth, owner_id FROM sg_resource_access
    WHERE ${among(source, 'id', ids)} ORDER BY signature, id`);
  return rows.map((row) => ({
    kind: 'grant',
    objectId: row.id as string,
    objectType: 'ResourceAccess',
    label: row.signature as string,
    state: {
      signature: row.signature,
      flags: row.flags,
      hidden: Boolean(row.hidden),
      ...visibilityOf(row),
      ownerId: row.owner_id,
    },
  }));
}

export async function ownerAndVisibilityFacts(
  source: Source,
  table: TypeModel['table'],
  ids: readonly string[],
): Promise<Fact[]> {
  if (ids.length === 0) return [];
  const rows = await source.reader.all(sql`
    SELECT id, type_id, owner_id, visible_to_public, visible_to_auth FROM ${name(table)} WHERE ${among(source, 'id', ids)}`);
  return rows.flatMap((row): Fact[] => {
    const object = { objectId: row.id as string, objectType: typeNameOf(source, row) };
    return [
      { kind: 'owner', ...object, state: { ownerId: row.owner_id } },
      { kind: 'visibility', ...object, state: visibilityOf(row) },
    ];
  });
}

export async function entryFacts(
  source: Source,
  objectIds: readonly string[],
  principalId?: string,
): Promise<Fact[]> {
  if (objectIds.length === 0) return [];
  const rows = await source.reader.all(sql`
    SELECT e.object_id, e.principal_id, e.rights, o.type_id FROM sg_access_entry e JOIN sg_object o ON o.id = e.object_id
    WHERE ${among(source, 'e.object_id', objectIds)} AND ${principalId === undefined ? TRUE : sql`e.principal_id = ${principalId}`}`);
  return rows.map((row) => ({
    kind: 'accessEntry',
    objectId: row.object_id as string,
    objectType: typeNameOf(source, row),
    principalId: row.principal_id as string,
    state: { allowed: permissionsOf(row.rights as number) },
  }));
}

export async function principalFacts(source: Source, ids: readonly string[]): Promise<Fact[]> {
  if (ids.length === 0) return [];
  const rows = await source.reader.all(
    sql`SELECT id, type_id, name, is_admin, blocked FROM sg_principal WHERE ${among(source, 'id', ids)}`,
  );
  return rows.map((row) => ({
    kind: 'principal',
    objectId: row.id as string,
    objectType: typeNameOf(source, row, 'Principal'),
    label: row.name as string | null,
    state: { isAdmin: Boolean(row.is_admin), blocked: Boolean(row.blocked) },
  }));
}

export function membershipFact(groupId: string, memberId: string): Fact {
  return { kind: 'membership', objectId: groupId, objectType: 'Group', principalId: memberId, state: {} };
}

/** Those in which one of the principals is the group or the member. */
export async function membershipFacts(source: Source, ids: readonly string[]): Promise<Fact[]> {
  if (ids.length === 0) return [];
  const rows = await source.reader.all<{ source_id: string; target_id: string }>(sql`
    SELECT source_id, target_id FROM sg_membership
    WHERE ${or([among(source, 'source_id', ids), among(source, 'target_id', ids)])}`);
  return rows.map((row) => membershipFact(row.source_id, row.target_id));
}

/** Without principals, all of them. The object is the type. */
export async function typeGrantFacts(source: Source, principalIds?: readonly string[]): Promise<Fact[]> {
  if (principalIds?.length === 0) return [];
  const rows = await source.reader.all(
    sql`SELECT type_id, principal_id, rights FROM sg_type_grant WHERE ${among(source, 'principal_id', principalIds)}`,
  );
  // A principal may have several on one type, which add up.
  const merged = new Map<string, Row>();
  for (const row of rows) {
    const key = `${row.type_id as string}${row.principal_id as string}`;
    merged.set(key, { ...row, rights: (row.rights as number) | ((merged.get(key)?.rights as number) ?? 0) });
  }
  return [...merged.values()].map((row) => ({
    kind: 'typeGrant',
    objectId: row.type_id as string,
    objectType: 'SchemaNode',
    label: typeNameOf(source, row),
    principalId: row.principal_id as string,
    state: { allowed: permissionsOf(row.rights as number) },
  }));
}

/** What goes when these principals go, apart from their access entries and ownerships, which have no bound. */
export async function standingFacts(source: Source, ids: readonly string[]): Promise<Fact[]> {
  return [
    ...(await principalFacts(source, ids)),
    ...(await membershipFacts(source, ids)),
    ...(await typeGrantFacts(source, ids)),
  ];
}
