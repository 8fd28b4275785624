import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Denial } from '../../access/gate';
import { userIdOf } from '../../operation/caller';
import { valueLists } from '../../store/connection';
import type { Database } from '../../store/database';
import { integerLiteral, sql } from '../../store/sql';

const MAX_DENIALS = 500;

const BATCH_MS = 5000;
// Longer than any signature of an endpoint, and short enough for an index.
const MAX_SIGNATURE_LENGTH = 320;

interface Tally {
  readonly key: readonly string[];
  readonly reason: string;
  readonly occurrences: number;
  readonly lastAt: number;
}

/** Keeps the latest denials for admins. They are merged in memory, so a flood costs one write every few seconds. */
export class DenialLog {
  private readonly pending = new LRUCache<string, Tally>({ max: MAX_DENIALS });
  private timer: NodeJS.Timeout | undefined;
  private writing = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly log: Logger,
  ) {}

  note({ signature, verb, reason, caller, attribute }: Denial): void {
    const key = [
      // The signature of an unknown URL is a stranger's text.
      signature.slice(0, MAX_SIGNATURE_LENGTH).replaceAll('\0', '\uFFFD').toWellFormed(),
      verb,
      userIdOf(caller) ?? '',
      attribute ? `${attribute.type}.${attribute.property}` : '',
    ];
    const id = key.join('\0');
    const occurrences = (this.pending.peek(id)?.occurrences ?? 0) + 1;
    this.pending.set(id, { key, reason, occurrences, lastAt: Date.now() });
    this.timer ??= setTimeout(() => void this.flush(), BATCH_MS).unref();
  }

  /** Never fails: the denials are in the log too. */
  flush(): Promise<void> {
    this.writing = this.writing.then(() =>
      this.writePending().catch((err: unknown) => this.log.warn({ err }, 'Could not store recent denials')),
    );
    return this.writing;
  }

  private async writePending(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    // In the order of their keys, so that two instances do not deadlock.
    const rows = [...this.pending.entries()]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, { key, reason, occurrences, lastAt }]) => [...key, reason, occurrences, lastAt]);
    this.pending.clear();
    if (rows.length === 0) return;
    await this.database.write('shared', async (connection) => {
      for (const values of valueLists(rows))
        await connection.run(sql`
          INSERT INTO sg_denial (signature, verb, caller_id, attribute, reason, occurrences, last_at) ${values}
          ON CONFLICT (signature, verb, caller_id, attribute) DO UPDATE SET reason = excluded.reason,
            occurrences = sg_denial.occurrences + excluded.occurrences, last_at = excluded.last_at`);
      await connection.run(sql`
        DELETE FROM sg_denial WHERE (signature, verb, caller_id, attribute) NOT IN (
          SELECT signature, verb, caller_id, attribute FROM sg_denial
          ORDER BY last_at DESC LIMIT ${integerLiteral(MAX_DENIALS)})`);
    });
  }
}
