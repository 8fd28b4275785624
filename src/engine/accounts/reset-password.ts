import { randomSecret } from '../../identity/passwords';
import { SYSTEM } from '../../operation/caller';
import { notFound } from '../../operation/errors';
import type { Engine } from '../engine';
import { saveObjects } from '../write/save-objects';
import { userIdNamed } from './initialize';

/** For whoever can open the database. It also unblocks the user. Returns the new password. */
export function resetPassword(engine: Engine, userName: string): Promise<string> {
  const password = randomSecret(15);
  return engine.run((attempt) =>
    engine.transact(attempt, engine.scopeOf(attempt.snapshot, SYSTEM), async (transaction) => {
      const id = await userIdNamed(transaction, userName);
      if (!id) throw notFound('User', userName);
      await saveObjects(transaction, {
        type: transaction.model.user,
        entries: [{ id, input: { password, blocked: false } }],
      });
      return password;
    }),
  );
}
