import type { Connection, Reader, StatementListener } from './connection';

/**
 * `shared`: runs beside other writers, as if one after the other. `exclusive`: no other writer runs, and there is
 * no time limit. `setup`: exclusive, on a database that may not have its tables yet.
 */
export type WriteMode = 'shared' | 'exclusive' | 'setup';

export interface Database extends Reader {
  /** Lends a connection that sees committed data only. */
  read<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
  /** Runs one transaction. `work` is started again after a conflict, so it keeps no state outside itself. */
  write<T>(mode: WriteMode, work: (connection: Connection) => Promise<T>): Promise<T>;
  /** Call it once tables have changed. A prepared statement keeps the types that its columns had. */
  forgetStatements(): void;
  close(): Promise<void>;
}

export interface DriverSettings {
  readonly onStatement: StatementListener;
  readonly maxQueryMilliseconds: number;
}

/** A reason not to start, which the operator can fix. */
export class SetupError extends Error {}

export function errorCodeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : '';
}
