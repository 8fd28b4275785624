import { hasAdminWhoCanSignIn, hasPrincipals } from '../../identity/admins';
import { randomSecret } from '../../identity/passwords';
import { SYSTEM } from '../../operation/caller';
import { sql } from '../../store/sql';
import { dropUnwantedIndexes, hasWantedIndexes } from '../../store/table-changes';
import { belongsTo } from '../../store/tables';
import type { Engine } from '../engine';
import { saveObjects } from '../write/save-objects';
import { newTransaction, type Transaction } from '../write/transaction';

export const ADMIN_NAME = 'admin';

/**
 * Gives a database the indexes that this version wants, and the user `admin` if it has no users. Returns the admin's
 * password if it made one, and makes the password up if none is given.
 */
export async function initialize(engine: Engine, password = randomSecret(15)): Promise<string | undefined> {
  const { model } = engine.snapshots.latest;
  if ((await hasPrincipals(engine.database)) && (await hasWantedIndexes(engine.database, model)))
    return undefined;
  const created = await engine.database.write('exclusive', async (connection) => {
    // Another instance may be starting at the same moment.
    const stored = await engine.snapshots.loadModel(connection);
    for (const index of await dropUnwantedIndexes(connection, stored)) await connection.run(index.creation);
    if (await hasPrincipals(connection)) return false;
    await ensureAdmin(newTransaction(engine.scopeOf(engine.snapshots.latest, SYSTEM), connection), password);
    return true;
  });
  return created ? password : undefined;
}

/** Unless some admin can sign in, makes the user `admin` one, and returns its password. */
export async function ensureAdmin(
  transaction: Transaction,
  password = randomSecret(15),
): Promise<string | undefined> {
  if (await hasAdminWhoCanSignIn(transaction.reader)) return undefined;
  const id = await userIdNamed(transaction, ADMIN_NAME);
  const input = { name: ADMIN_NAME, password, isAdmin: true, blocked: false };
  await saveObjects(transaction, { type: transaction.model.user, entries: [{ id, input }] });
  return password;
}

export async function userIdNamed(
  { reader, model }: Transaction,
  userName: string,
): Promise<string | undefined> {
  const [found] = await reader.all<{ id: string }>(
    sql`SELECT id FROM sg_principal WHERE name = ${userName} AND ${belongsTo(model.user)}`,
  );
  return found?.id;
}
