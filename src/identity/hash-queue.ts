import { Semaphore } from 'async-mutex';
import { RateExceeded } from '../operation/errors';
import { limitMessage, type Limits } from '../operation/limits';
import { RateLimit } from './rate-limit';

/** Bounds the Argon2 work that callers who are not yet known can ask for, each and all together. */
export class HashQueue {
  private readonly slots: Semaphore;
  private readonly failures: RateLimit;
  private admitted = 0;

  constructor(private readonly limits: Limits) {
    this.slots = new Semaphore(limits.maxParallelSignIns);
    this.failures = new RateLimit(limits, 'maxSignInFailuresPerMinute');
  }

  /** `check` fails by returning nothing. */
  async run<T>(client: string, check: () => Promise<T | undefined>): Promise<T | undefined> {
    const { limits, failures } = this;
    failures.assertOpen(client);
    if (this.admitted >= limits.maxParallelSignIns + limits.maxWaitingSignIns) {
      const name = 'maxWaitingSignIns';
      throw new RateExceeded(name, limits[name], limitMessage(limits, name), 1);
    }
    this.admitted++;
    try {
      return await this.slots.runExclusive(async () => {
        // Guesses that were sent together are all in the queue before the first one has failed.
        failures.assertOpen(client);
        const result = await check();
        if (result === undefined) failures.charge(client);
        return result;
      });
    } finally {
      this.admitted--;
    }
  }
}
