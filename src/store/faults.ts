import {
  conflict,
  diskFull,
  LimitExceeded,
  RequestError,
  StaleModel,
  Unavailable,
} from '../operation/errors';
import { limitExceeded, withDefaultLimits } from '../operation/limits';
import { type DriverSettings, errorCodeOf } from './database';

const SQLITE_LIMITS =
  /too many (SQL variables|columns|terms|references)|tree is too large|string or blob too big|at most \d+ tables/;

export const QUERY_CANCELED = '57014';
const SCHEMA_CHANGED = 'SG001';

// PostgreSQL is unreachable, starting, stopping, out of connections, or has become a standby.
const OUTAGE_CODES =
  /^(08...|57P0[1-5]|53300|25006|E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|HOSTUNREACH|NETUNREACH))$/;
// These have no code of their own.
const OUTAGE_MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|Client .* not queryable|cannot .* hot standby|Cannot use a pool after)/;
const DISK_FULL_CODES = /^(53100|SQLITE_FULL|SQLITE_IOERR_SHMSIZE)$/;

export function isOutage(error: unknown): boolean {
  const { severity } = (error ?? {}) as { severity?: string };
  return (
    // Whatever the reason, PostgreSQL has ended the connection or refused it.
    severity === 'FATAL' ||
    severity === 'PANIC' ||
    OUTAGE_CODES.test(errorCodeOf(error)) ||
    (error instanceof Error && OUTAGE_MESSAGES.test(error.message))
  );
}

export function tooLargeForDatabase(): RequestError {
  return new LimitExceeded('database', 0, 'The request is larger than the database can process');
}

export function queryTookTooLong({ maxQueryMilliseconds }: DriverSettings): RequestError {
  return limitExceeded(withDefaultLimits({ maxQueryMilliseconds }), 'maxQueryMilliseconds');
}

/** What a client can be told of a failure that lies with the database. Any other error is returned as it is. */
export function publicFault(error: unknown, settings: DriverSettings): unknown {
  if (error instanceof RequestError) return error;
  const code = errorCodeOf(error);
  if (code === SCHEMA_CHANGED) return new StaleModel();
  if (code === QUERY_CANCELED || code === 'SQLITE_INTERRUPT') return queryTookTooLong(settings);
  if (DISK_FULL_CODES.test(code)) return diskFull();
  return isOutage(error)
    ? new Unavailable('The database is unavailable', 'database_unavailable', error)
    : error;
}

/** The refusal for a database error that the request brought about, if it is one. */
export function refusalOf(error: unknown): RequestError | undefined {
  const code = errorCodeOf(error);
  const message = error instanceof Error ? error.message : '';
  // PostgreSQL's class 54 is "program limit exceeded".
  if (code.startsWith('54') || (code.startsWith('SQLITE_') && SQLITE_LIMITS.test(message))) {
    return tooLargeForDatabase();
  }
  // Every id is checked before it is stored, except the caller's own.
  if (code === '23503' || message.includes('FOREIGN KEY constraint failed')) {
    return conflict('A user or object that this request relies on has just been deleted', [
      { token: 'object_gone' },
    ]);
  }
  return undefined;
}
