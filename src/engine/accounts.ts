import { randomSecret } from '../identity/passwords';
import { SYSTEM } from '../operation/caller';
import { notFound } from '../operation/errors';
import { sql } from '../store/sql';
import { dropUnwantedIndexes } from '../store/table-changes';
import { belongsTo } from '../store/tables';
import type { Engine } from './engine';
import { saveObjects } from './write/save-objects';
import { newTransaction } from './write/transaction';

export const ADMIN_NAME = 'admin';

/**
 * Gives a database without users its indexes and the user `admin`. Returns the admin's password if it did, and
 * makes one up if none is given.
 */
export async function initialize(engine: Engine, password = randomSecret(15)): Promise<string | undefined> {
  const { model } = engine.snapshots.latest;
  const anyPrincipal = sql`SELECT id FROM sg_principal LIMIT 1`;
  if ((await engine.database.all(anyPrincipal)).length > 0) return undefined;
  const created = await engine.database.write('exclusive', async (connection) => {
    // Another instance may be starting at the same moment.
    if ((await connection.all(anyPrincipal)).length > 0) return false;
    for (const index of await dropUnwantedIndexes(connection, model)) await connection.run(index.creation);
    const entries = [{ input: { name: ADMIN_NAME, password, isAdmin: true } }];
    await saveObjects(newTransaction(engine.scopeOf(engine.snapshots.latest, SYSTEM), connection), {
      type: model.user,
      entries,
    });
    return true;
  });
  return created ? password : undefined;
}

/** For whoever can open the database. It also unblocks the user. Returns the new password. */
export function resetPassword(
  engine: Engine,
  userName: string,
  password = randomSecret(15),
): Promise<string> {
  return engine.run((attempt) =>
    engine.transact(attempt, engine.scopeOf(attempt.snapshot, SYSTEM), async (transaction) => {
      const { user } = transaction.model;
      const [found] = await transaction.reader.all<{ id: string }>(
        sql`SELECT id FROM sg_principal WHERE name = ${userName} AND ${belongsTo(user)}`,
      );
      if (!found) throw notFound('User', userName);
      await saveObjects(transaction, {
        type: user,
        entries: [{ id: found.id, input: { password, blocked: false } }],
      });
      return password;
    }),
  );
}
