import type { Engine } from '../engine/engine';
import { assertKeyFits } from '../engine/schema/check-encryption';
import type { Session } from '../engine/session';
import { SYSTEM } from '../operation/caller';
import { type EngineSettings, openEngine } from '../server';
import { withUpgradeNote } from './format-upgrade';

/** Opens the database for one command, with all rights. */
export async function withSystemSession<T>(
  settings: EngineSettings,
  work: (session: Session, engine: Engine) => Promise<T>,
): Promise<T> {
  const { engine } = await withUpgradeNote(settings, () => openEngine(settings));
  try {
    if (settings.encryptionKey)
      await assertKeyFits(engine.database, engine.cipher, engine.snapshots.latest.model);
    return await engine.run((attempt) => work(engine.session(attempt, SYSTEM), engine));
  } finally {
    await engine.close();
  }
}
