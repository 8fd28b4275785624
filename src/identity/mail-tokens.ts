import type { Connection, Reader } from '../store/connection';
import { sql } from '../store/sql';
import { randomSecret } from './passwords';
import { hashSecret } from './sessions';

const HOUR_MS = 3_600_000;
const MAILS_PER_HOUR = 3;

export type Purpose = 'registration' | 'resetPassword';

/** Proof that someone reads the mail for an address. */
export interface MailToken {
  readonly purpose: Purpose;
  readonly eMail: string;
  /** Whose password it resets. */
  readonly userId: string | null;
  /** The name that was asked for at registration. */
  readonly name: string | null;
}

/** Returns the secret, or nothing if the address has had its share of mail, from whichever instance. */
export async function storeMailToken(
  connection: Connection,
  { purpose, eMail, userId, name }: MailToken,
  seconds: number,
): Promise<string | undefined> {
  const now = Date.now();
  await connection.run(
    sql`DELETE FROM sg_mail_token WHERE created_at < ${now - HOUR_MS} AND expires_at < ${now}`,
  );
  const recent = await connection.all(sql`
    SELECT 1 FROM sg_mail_token WHERE e_mail = ${eMail} AND purpose = ${purpose} AND created_at >= ${now - HOUR_MS}`);
  if (recent.length >= MAILS_PER_HOUR) return undefined;
  const secret = randomSecret();
  await connection.insert(
    'sg_mail_token',
    ['secret_hash', 'purpose', 'e_mail', 'user_id', 'name', 'created_at', 'expires_at'],
    [[hashSecret(secret), purpose, eMail, userId, name, now, now + seconds * 1000]],
  );
  return secret;
}

export async function findMailToken(
  reader: Reader,
  purpose: Purpose,
  secret: string,
): Promise<MailToken | undefined> {
  const [row] = await reader.all<{ e_mail: string; user_id: string | null; name: string | null }>(sql`
    SELECT e_mail, user_id, name FROM sg_mail_token
    WHERE secret_hash = ${hashSecret(secret)} AND purpose = ${purpose} AND expires_at > ${Date.now()}`);
  return row && { purpose, eMail: row.e_mail, userId: row.user_id, name: row.name };
}

/** Using one token voids the others that the address was sent. */
export function spendMailTokens(connection: Connection, { purpose, eMail }: MailToken): Promise<void> {
  return connection.run(sql`DELETE FROM sg_mail_token WHERE e_mail = ${eMail} AND purpose = ${purpose}`);
}
