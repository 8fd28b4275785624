import { Semaphore } from 'async-mutex';
import { Sandbox } from './sandbox';

const READERS = 4;
const IDLE_MS = 60_000;

/** Starts workers when they are first needed, and ends those that stay idle. */
export class SandboxPool {
  private readonly idle: { sandbox: Sandbox; timer: NodeJS.Timeout }[] = [];
  private readonly readers = new Semaphore(READERS);

  constructor(
    private readonly megabytes: number,
    private readonly setup: string,
  ) {}

  /**
   * A writer never waits for a worker: it holds locks that the workers' scripts may be waiting for. The database
   * admits only a few writers at a time, which bounds their number.
   */
  use<T>(isWriter: boolean, work: (sandbox: Sandbox) => Promise<T>): Promise<T> {
    return isWriter ? this.lend(work) : this.readers.runExclusive(() => this.lend(work));
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map(({ sandbox, timer }) => (clearTimeout(timer), sandbox.end())));
  }

  private async lend<T>(work: (sandbox: Sandbox) => Promise<T>): Promise<T> {
    const rested = this.idle.pop();
    clearTimeout(rested?.timer);
    const sandbox =
      rested && !rested.sandbox.isBroken ? rested.sandbox : await Sandbox.start(this.megabytes, this.setup);
    try {
      return await work(sandbox);
    } finally {
      if (!sandbox.isBroken) this.rest(sandbox);
    }
  }

  private rest(sandbox: Sandbox): void {
    const timer = setTimeout(() => {
      this.idle.splice(
        this.idle.findIndex((entry) => entry.sandbox === sandbox),
        1,
      );
      void sandbox.end();
    }, IDLE_MS).unref();
    this.idle.push({ sandbox, timer });
  }
}
