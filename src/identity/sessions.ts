import { hash } from 'node:crypto';
import type { Connection, Reader } from '../store/connection';
import { name, sql } from '../store/sql';
import { revokeOutsideTokens } from './outside-identities';
import { randomSecret } from './passwords';

/** In seconds. */
export interface Lifetimes {
  /** How long a cookie session lasts without a request. */
  readonly sessionSeconds: number;
  readonly accessTokenSeconds: number;
  readonly refreshTokenSeconds: number;
  /** How long the link in a mail works. */
  readonly registrationSeconds: number;
  readonly passwordResetSeconds: number;
}

export const DEFAULT_LIFETIMES: Lifetimes = {
  sessionSeconds: 1800,
  accessTokenSeconds: 3600,
  refreshTokenSeconds: 86_400,
  registrationSeconds: 172_800,
  passwordResetSeconds: 3600,
};

export type SessionKind = 'cookie' | 'token';

export interface StoredSession {
  readonly secretHash: string;
  readonly userId: string;
  readonly kind: SessionKind;
  expiresAt: number;
  readonly refreshExpiresAt: number;
}

export interface IssuedSession {
  readonly userId: string;
  readonly secret: string;
  readonly refreshSecret: string | null;
  readonly expiresAt: number;
}

/** Only hashes are stored, so a copy of the database signs nobody in. */
export function hashSecret(secret: string): string {
  return hash('sha256', secret);
}

export async function findSession(
  reader: Reader,
  by: 'secret_hash' | 'refresh_hash',
  digest: string,
): Promise<StoredSession | undefined> {
  const [row] = await reader.all(sql`
    SELECT secret_hash, user_id, expires_at, refresh_expires_at FROM sg_session WHERE ${name(by)} = ${digest}`);
  if (!row) return undefined;
  return {
    secretHash: row.secret_hash as string,
    userId: row.user_id as string,
    kind: row.refresh_expires_at === null ? 'cookie' : 'token',
    expiresAt: Number(row.expires_at),
    refreshExpiresAt: Number(row.refresh_expires_at),
  };
}

export async function startSession(
  connection: Connection,
  userId: string,
  kind: SessionKind,
  lifetimes: Lifetimes,
): Promise<IssuedSession> {
  const now = Date.now();
  const secret = randomSecret();
  const refreshSecret = kind === 'token' ? randomSecret() : null;
  const expiresAt = now + 1000 * (kind === 'token' ? lifetimes.accessTokenSeconds : lifetimes.sessionSeconds);
  await connection.run(sql`DELETE FROM sg_session
    WHERE user_id = ${userId} AND expires_at < ${now} AND COALESCE(refresh_expires_at, 0) < ${now}`);
  await connection.run(sql`INSERT INTO sg_session (secret_hash, user_id, expires_at, refresh_hash, refresh_expires_at)
    VALUES (${hashSecret(secret)}, ${userId}, ${expiresAt}, ${refreshSecret && hashSecret(refreshSecret)},
      ${refreshSecret && now + 1000 * lifetimes.refreshTokenSeconds})`);
  return { userId, secret, refreshSecret, expiresAt };
}

export function extendSession(
  connection: Connection,
  { secretHash, expiresAt }: StoredSession,
): Promise<void> {
  return connection.run(
    sql`UPDATE sg_session SET expires_at = ${expiresAt} WHERE secret_hash = ${secretHash}`,
  );
}

export function endSession(connection: Connection, secretHash: string): Promise<void> {
  return connection.deleteWhereIn('sg_session', 'secret_hash', [secretHash]);
}

export async function endTokensOf(connection: Connection, userId: string): Promise<void> {
  await connection.run(sql`DELETE FROM sg_session WHERE user_id = ${userId} AND refresh_hash IS NOT NULL`);
  await revokeOutsideTokens(connection, [userId]);
}

/** Also keys and mailed links: whoever had the old password may have made some. */
export async function endSessionsOf(connection: Connection, userIds: readonly string[]): Promise<void> {
  if (userIds.length === 0) return;
  for (const table of ['sg_session', 'sg_api_key', 'sg_mail_token'])
    await connection.deleteWhereIn(table, 'user_id', userIds);
  await revokeOutsideTokens(connection, userIds);
}
