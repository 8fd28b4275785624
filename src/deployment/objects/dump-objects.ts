import { scan } from '../../engine/schema/scan';
import { distinct, groupBy } from '../../model/collections';
import type { Value } from '../../model/kinds';
import { isA, type Model, type StoredAttribute, storedAttributesOf, type TypeModel } from '../../model/model';
import { permissionsOf } from '../../model/permissions';
import type { Reader } from '../../store/connection';
import { and, name, sql, TRUE } from '../../store/sql';
import { typeIn } from '../../store/tables';
import type { JsonObject } from '../fields';
import { stableJson } from '../target-folder';

export const AUDIT_ATTRIBUTES = ['createdBy', 'createdDate', 'lastModifiedBy', 'lastModifiedDate'];

export type DumpedObject = JsonObject & { readonly id: string };

/** `data` is all that is stored. `application` leaves out secrets, and what differs from server to server. */
export type Extent = 'application' | 'data';

interface Source {
  readonly reader: Reader;
  readonly model: Model;
}

/** The objects of exactly one type by id, a page at a time, with owners and access entries. */
export async function* dumpObjects(
  source: Source,
  type: TypeModel,
  extent: Extent,
  only?: readonly string[],
): AsyncGenerator<DumpedObject[]> {
  const { reader } = source;
  const attributes = storedAttributesOf(type).filter((attribute) => isDumped(attribute, extent));
  const condition = and([
    typeIn(name('type_id'), [type]),
    only ? reader.dialect.inList(name('id'), only) : TRUE,
  ]);
  for await (const page of scan(reader, type.table, attributes, condition)) {
    const ids = page.map(({ id }) => id);
    if (ids.length === 0) continue;
    const owned = await reader.all<{ id: string; owner_id: string }>(
      sql`SELECT id, owner_id FROM ${name(type.table)} WHERE ${reader.dialect.inList(name('id'), ids)} AND owner_id IS NOT NULL`,
    );
    const entries = await reader.all<{ object_id: string; principal_id: string; rights: number }>(
      sql`SELECT * FROM sg_access_entry WHERE ${reader.dialect.inList(name('object_id'), ids)}`,
    );
    const principalIds = [...owned.map((row) => row.owner_id), ...entries.map((row) => row.principal_id)];
    const principals = await referencesTo(source, principalIds, extent);
    const owners = new Map(owned.map((row) => [row.id, principals.get(row.owner_id)]));
    const grantees = groupBy(entries, (entry) => entry.object_id);
    yield page.map(({ id, values }) => ({
      ...Object.fromEntries(
        attributes.map((attribute, index) => [attribute.name, jsonOf(values[index] ?? null)]),
      ),
      id,
      type: type.name,
      owner: owners.get(id) ?? null,
      grantees: sortedByContent(
        (grantees.get(id) ?? []).map((entry) => ({
          ...principals.get(entry.principal_id),
          allowed: permissionsOf(entry.rights),
        })),
      ),
    }));
  }
}

/** The objects of a type and its subtypes, for a list that is part of the application. */
export async function dumpFamily(
  source: Source,
  type: TypeModel,
  only?: readonly string[],
): Promise<DumpedObject[]> {
  const pages: DumpedObject[][] = [];
  for (const member of type.family)
    for await (const page of dumpObjects(source, member, 'application', only)) pages.push(page);
  return pages.flat();
}

/** An application names principals as Structr does, since their ids differ from server to server. */
export async function referencesTo(
  { reader, model }: Source,
  ids: readonly string[],
  extent: Extent,
): Promise<Map<string, JsonObject>> {
  const rows = await reader.all<{ id: string; name: string | null; type_id: string }>(
    sql`SELECT id, name, type_id FROM sg_principal WHERE ${reader.dialect.inList(name('id'), distinct(ids))}`,
  );
  return new Map(
    rows.map((row) => {
      const type = isA(model.typesById.get(row.type_id) ?? model.user, model.user) ? 'User' : 'Group';
      return [row.id, { name: row.name, type, id: extent === 'data' || !row.name ? row.id : undefined }];
    }),
  );
}

export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}

function sortedByContent(items: readonly JsonObject[]): JsonObject[] {
  return sortedBy(items, ({ allowed: _allowed, ...principal }) => stableJson(principal));
}

function isDumped({ name: key, kind, protection }: StoredAttribute, extent: Extent): boolean {
  if (AUDIT_ATTRIBUTES.includes(key) || kind.isSecret) return extent === 'data';
  return protection !== 'system' && protection !== 'fixed';
}

function jsonOf(value: Value): unknown {
  if (Array.isArray(value)) return value.map(jsonOf);
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
