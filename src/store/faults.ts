import { conflict, LimitExceeded, type RequestError } from '../operation/errors';
import { errorCodeOf } from './database';

const SQLITE_LIMITS =
  /too many (SQL variables|columns|terms|references)|tree is too large|string or blob too big|at most \d+ tables/;

/** The refusal for a database error that the request brought about, if it is one. */
export function refusalOf(error: unknown): RequestError | undefined {
  const code = errorCodeOf(error);
  const message = error instanceof Error ? error.message : '';
  // PostgreSQL's class 54 is "program limit exceeded".
  if (code.startsWith('54') || (code.startsWith('SQLITE_') && SQLITE_LIMITS.test(message))) {
    return new LimitExceeded('database', 0, 'The request is larger than the database can process');
  }
  // Every id is checked before it is stored, except the caller's own.
  if (code === '23503' || message.includes('FOREIGN KEY constraint failed')) {
    return conflict('A user or object that this request relies on has just been deleted', [
      { token: 'object_gone' },
    ]);
  }
  return undefined;
}
