import type { Connection, Reader } from './connection';
import { sql } from './sql';

/**
 * `shared`: runs beside other writers, as if one after the other. `exclusive`: no other writer runs.
 * `setup`: exclusive, on a database that may not have its tables yet.
 */
export type WriteMode = 'shared' | 'exclusive' | 'setup';

export interface Database extends Reader {
  /** Lends a connection that sees committed data only. */
  read<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
  /** Runs one transaction. `work` is started again after a conflict, so it keeps no state outside itself. */
  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** A reason not to start, which the operator can fix. */
export class SetupError extends Error {}

export function errorCodeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : '';
}

/** Commits what `work` did in a transaction that has begun, or rolls it back. */
export async function finishTransaction<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  try {
    const result = await work();
    await connection.run(sql`COMMIT`);
    return result;
  } catch (error) {
    // The database may have ended the transaction itself; the first error is the one that matters.
    await connection.run(sql`ROLLBACK`).catch(() => undefined);
    throw error;
  }
}
