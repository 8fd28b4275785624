import { distinct } from '../../model/collections';
import { linkedRelationshipsOf, type Model, objectTypesOf } from '../../model/model';
import type { Reader } from '../../store/connection';
import { POSTGRES } from '../../store/postgres/postgres-dialect';
import { name, sql, TRUE } from '../../store/sql';
import { countRows } from '../schema/data-loss';

export interface DatabaseInfo {
  readonly kind: 'SQLite' | 'PostgreSQL';
  readonly version: string;
  readonly bytes: number;
}

export interface Counts {
  /** By type, without the objects of its subtypes. */
  readonly objects: Record<string, number>;
  /** By relationship. */
  readonly links: Record<string, number>;
}

export async function describeDatabase(reader: Reader): Promise<DatabaseInfo> {
  const isPostgres = reader.dialect === POSTGRES;
  const [row] = await reader.all(
    isPostgres
      ? sql`SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
          pg_database_size(current_database()) AS bytes`
      : sql`SELECT sqlite_version() AS version, page_count * page_size AS bytes
          FROM pragma_page_count(), pragma_page_size()`,
  );
  return {
    kind: isPostgres ? 'PostgreSQL' : 'SQLite',
    version: String(row?.version),
    bytes: Number(row?.bytes),
  };
}

export async function countAll(reader: Reader, model: Model): Promise<Counts> {
  const types = objectTypesOf(model);
  const totals = new Map<unknown, number>();
  for (const table of distinct(types.map((type) => type.table))) {
    const rows = await reader.all(
      sql`SELECT type_id, COUNT(*) AS total FROM ${name(table)} GROUP BY type_id`,
    );
    for (const row of rows) totals.set(row.type_id, Number(row.total));
  }
  const links: Counts['links'] = {};
  for (const relationship of linkedRelationshipsOf(model))
    links[relationship.name] = await countRows(reader, relationship.table, TRUE);
  return { objects: Object.fromEntries(types.map((type) => [type.name, totals.get(type.id) ?? 0])), links };
}
