import { newId } from '../model/ids';
import type { Connection, Reader, Row } from '../store/connection';
import { name, sql } from '../store/sql';
import { randomSecret } from './passwords';
import { hashSecret } from './sessions';

/** It lets scanners find a key that has leaked. */
const PREFIX = 'sgk_';
const LENGTH = PREFIX.length + 43;

export interface ApiKey {
  readonly id: string;
  readonly userId: string;
  readonly name: string;
  readonly createdAt: number;
  readonly expiresAt: number | null;
}

/** The secret of a session may start alike, but is shorter. */
export function isApiKey(secret: string): boolean {
  return secret.length === LENGTH && secret.startsWith(PREFIX);
}

export async function findApiKeys(
  reader: Reader,
  by: 'id' | 'user_id' | 'secret_hash',
  value: string,
): Promise<ApiKey[]> {
  const rows = await reader.all(sql`
    SELECT id, user_id, name, created_at, expires_at FROM sg_api_key
    WHERE ${name(by)} = ${value} ORDER BY created_at, id`);
  return rows.map(keyOf);
}

export async function storeApiKey(
  connection: Connection,
  wanted: Pick<ApiKey, 'userId' | 'name' | 'expiresAt'>,
): Promise<{ key: ApiKey; secret: string }> {
  const key = { ...wanted, id: newId(), createdAt: Date.now() };
  const secret = PREFIX + randomSecret();
  await connection.insert(
    'sg_api_key',
    ['id', 'secret_hash', 'user_id', 'name', 'created_at', 'expires_at'],
    [[key.id, hashSecret(secret), key.userId, key.name, key.createdAt, key.expiresAt]],
  );
  return { key, secret };
}

export function deleteApiKey(connection: Connection, id: string): Promise<void> {
  return connection.deleteWhereIn('sg_api_key', 'id', [id]);
}

function keyOf(row: Row): ApiKey {
  return {
    id: row.id as string,
    userId: row.user_id as string,
    name: row.name as string,
    createdAt: Number(row.created_at),
    expiresAt: row.expires_at === null ? null : Number(row.expires_at),
  };
}
