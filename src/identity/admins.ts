import { conflict } from '../operation/errors';
import type { Reader } from '../store/connection';
import { sql } from '../store/sql';

export async function hasAdminWhoCanSignIn(reader: Reader): Promise<boolean> {
  const rows = await reader.all(sql`
    SELECT id FROM sg_principal
    WHERE is_admin AND NOT blocked AND password IS NOT NULL AND (name <> '' OR e_mail <> '') LIMIT 1`);
  return rows.length > 0;
}

export async function assertAdminRemains(reader: Reader): Promise<void> {
  if (await hasAdminWhoCanSignIn(reader)) return;
  throw conflict('This would leave no admin who can sign in', [{ type: 'User', token: 'last_admin' }]);
}

/** A database without any has never been used. */
export async function hasPrincipals(reader: Reader): Promise<boolean> {
  return (await reader.all(sql`SELECT id FROM sg_principal LIMIT 1`)).length > 0;
}
