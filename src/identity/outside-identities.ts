import { forbidden } from '../operation/errors';
import type { Connection, Reader } from '../store/connection';
import { sql } from '../store/sql';

/** Who someone is at an OpenID Connect issuer. Nothing else leads from a token to a user. */
export interface Subject {
  readonly issuer: string;
  readonly subject: string;
}

/** Times are milliseconds, and are compared with a token's `iat`. */
export interface OutsideIdentity {
  /** Null once the user has been deleted. */
  readonly userId: string | null;
  /** The token that the user's groups were last taken from. */
  newestTokenAt: number;
  readonly revokedUntil: number;
}

export async function findOutsideIdentity(
  reader: Reader,
  { issuer, subject }: Subject,
): Promise<OutsideIdentity | undefined> {
  const [row] = await reader.all(sql`
    SELECT user_id, newest_token_at, revoked_until FROM sg_outside_identity
    WHERE issuer = ${issuer} AND subject = ${subject}`);
  return (
    row && {
      userId: row.user_id as string | null,
      newestTokenAt: Number(row.newest_token_at),
      revokedUntil: Number(row.revoked_until),
    }
  );
}

export function storeOutsideIdentity(
  connection: Connection,
  { issuer, subject }: Subject,
  userId: string,
  newestTokenAt: number,
): Promise<void> {
  return connection.run(sql`
    INSERT INTO sg_outside_identity (issuer, subject, user_id, newest_token_at, revoked_until)
    VALUES (${issuer}, ${subject}, ${userId}, ${newestTokenAt}, 0)
    ON CONFLICT (issuer, subject) DO UPDATE SET user_id = excluded.user_id, newest_token_at = excluded.newest_token_at`);
}

/** Refuses every token issued so far. The issuer's clock may be ahead, so the newest known token counts too. */
export function revokeOutsideTokens(connection: Connection, userIds: readonly string[]): Promise<void> {
  const now = connection.dialect.cast(Date.now(), 'bigint');
  return connection.run(sql`
    UPDATE sg_outside_identity SET revoked_until = CASE WHEN newest_token_at > ${now} THEN newest_token_at ELSE ${now} END
    WHERE ${connection.dialect.inList(sql`user_id`, userIds)}`);
}

/** With a password of their own, they would keep their groups after the issuer has shut them out. */
export async function assertNoOutsiders(reader: Reader, userIds: readonly string[]): Promise<void> {
  if (userIds.length === 0) return;
  const found = await reader.all(
    sql`SELECT 1 FROM sg_outside_identity WHERE ${reader.dialect.inList(sql`user_id`, userIds)}`,
  );
  if (found.length > 0)
    throw forbidden('Only an admin may set the password of a user who signs in at an issuer', {
      type: 'User',
      property: 'password',
      token: 'admin_required',
    });
}
