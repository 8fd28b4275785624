import { Mutex } from 'async-mutex';
import { LRUCache } from 'lru-cache';
import { createHash } from 'node:crypto';
import { entryOf } from '../model/collections';
import { RateExceeded, TooManyAttempts } from '../operation/errors';

const FREE_FAILURES = 5;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
const MEMORY_MS = 15 * 60_000;
const LONGEST_PLAIN_LOGIN = 100;

interface Attempts {
  readonly turn: Mutex;
  failures: number;
  lastFailure: number;
}

/**
 * Slows down guessing per name and client address, so that nobody can lock a user out from elsewhere. Only time
 * clears failures: a success may be that of another account which answers to the same name.
 */
export class SignInThrottle {
  private readonly attempts = new LRUCache<string, Attempts>({ max: 50_000 });

  /** `check` fails by returning nothing. */
  attempt<T>(login: string, address: string, check: () => Promise<T | undefined>): Promise<T | undefined> {
    // Every spelling that can reach one account shares one count.
    const pair = `${address}\n${login.trim().toLowerCase()}`;
    const key =
      login.length <= LONGEST_PLAIN_LOGIN ? pair : createHash('sha256').update(pair).digest('base64');
    const attempts = entryOf(this.attempts, key, () => ({ turn: new Mutex(), failures: 0, lastFailure: 0 }));
    // One at a time: parallel guesses would all be tried before the first failure counted.
    return attempts.turn.runExclusive(async () => {
      const sinceFailure = Date.now() - attempts.lastFailure;
      if (sinceFailure > MEMORY_MS) attempts.failures = 0;
      const wait = pauseAfter(attempts.failures) - sinceFailure;
      if (wait > 0) throw new TooManyAttempts(Math.ceil(wait / 1000));

      const fail = (): unknown =>
        Object.assign(attempts, { failures: attempts.failures + 1, lastFailure: Date.now() });
      const result = await check().catch((error: unknown) => {
        // That refusal has told the client that the password is not a remembered one.
        if (error instanceof RateExceeded) fail();
        throw error;
      });
      if (result === undefined) fail();
      return result;
    });
  }
}

function pauseAfter(failures: number): number {
  return failures < FREE_FAILURES
    ? 0
    : Math.min(FIRST_PAUSE_MS * 2 ** (failures - FREE_FAILURES), LONGEST_PAUSE_MS);
}
