import { StaleModel } from '../operation/errors';
import type { Connection, Reader } from './connection';
import { name, sql } from './sql';

/** Counters that tell every instance when what it holds in memory is out of date. */
export interface Revisions {
  /** Types, attributes, relationships, views, type grants and settings. */
  readonly schema: number;
  /** Grants, users, groups and sessions. */
  readonly access: number;
}

export async function readRevisions(reader: Reader): Promise<Revisions> {
  const [row] = await reader.all(sql`SELECT schema_revision, access_revision FROM sg_state`);
  return { schema: Number(row?.schema_revision), access: Number(row?.access_revision) };
}

/** Makes the transaction fail, now or before it commits, unless it runs under this revision of the schema. */
export async function expectSchema(connection: Connection, revision: number): Promise<void> {
  const guard = connection.dialect.schemaGuard?.(revision);
  if (guard) connection.defer(guard);
  else if ((await readRevisions(connection)).schema !== revision) throw new StaleModel();
}

export async function advanceRevision(connection: Connection, revision: keyof Revisions): Promise<void> {
  const column = name(`${revision}_revision`);
  await connection.runSoon(sql`UPDATE sg_state SET ${column} = ${column} + 1`);
}

/** The secret with which all instances make the versions of objects. */
export async function readVersionKey(reader: Reader): Promise<string> {
  const [row] = await reader.all(sql`SELECT version_key FROM sg_state`);
  return row?.version_key as string;
}
