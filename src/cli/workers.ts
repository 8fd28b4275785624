import cluster, { type Worker } from 'node:cluster';
import { once, setMaxListeners } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { createLog } from '../http/logging';
import type { ServeFlags } from './options';
import { stopOnSignal } from './signals';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 30_000;
// A worker that served for this long did not die of what killed the one before it.
const STEADY_MS = 10_000;
// A worker keeps its own bound on stopping, unless it is stuck.
const STUCK_MS = 3000;

interface Run {
  /** Undefined if the worker ended before it listened. */
  readonly url: Promise<string | undefined>;
  readonly ended: Promise<{ readonly status: number | null; readonly signal: string | null }>;
}

/** Resolves to their URL once all listen. If one cannot start, it says why, and all stop. */
export async function runWorkers(
  flags: ServeFlags & { readonly workers: number },
): Promise<string | undefined> {
  const port = flags.port || (await freePort(flags.host));
  const workers = new Workers(port, flags.shutdownSeconds * 1000, createLog(flags.logLevel));
  stopOnSignal(() => workers.stop());
  // The first starts alone, so that what is wrong with the port or the database is said once.
  const url = await workers.add();
  if (url === undefined) return undefined;
  const others = await Promise.all(Array.from({ length: flags.workers - 1 }, () => workers.add()));
  return others.includes(undefined) ? undefined : url;
}

/** The worker's side. Node ends a worker whose primary is gone. */
export async function joinPrimary(worker: Worker, listen: (port: number) => Promise<string>): Promise<void> {
  try {
    worker.send(await listen(Number(process.env.SCHEMAGATE_WORKER_PORT)));
  } catch (error) {
    worker.disconnect();
    throw error;
  }
}

/** With port 0, the port would change whenever all workers are down at once. */
async function freePort(host: string): Promise<number> {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

class Workers {
  private readonly running = new Set<Worker>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly port: number,
    private readonly shutdownMs: number,
    private readonly log: Logger,
  ) {
    // Every worker may be waiting for its replacement at once.
    setMaxListeners(0, this.stopping.signal);
  }

  /** Starts one more worker, and replaces it whenever it ends. */
  async add(): Promise<string | undefined> {
    const run = this.fork();
    const url = await run.url;
    if (url !== undefined) void this.keepReplacing(run);
    else if (!this.isStopping) {
      const { signal } = await run.ended;
      if (signal) console.error(`error: a worker got ${signal} while it started`);
      process.exitCode = 1;
      this.stop();
    }
    return this.isStopping ? undefined : url;
  }

  stop(): void {
    this.stopping.abort();
    this.signalAll('SIGTERM');
    setTimeout(() => this.signalAll('SIGKILL'), this.shutdownMs + STUCK_MS).unref();
  }

  private get isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  private signalAll(signal: NodeJS.Signals): void {
    for (const worker of this.running) worker.process.kill(signal);
  }

  private async keepReplacing(first: Run): Promise<void> {
    for (let run = first, pauseMs = 0; ; run = this.fork()) {
      const listenedAt = (await run.url) === undefined ? Infinity : performance.now();
      const ending = await run.ended;
      if (this.isStopping) return;
      if (performance.now() - listenedAt > STEADY_MS) pauseMs = 0;
      pauseMs = Math.min(2 * pauseMs || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
      this.log.error({ ...ending, pauseMs }, 'A worker ended, and will be replaced');
      await sleep(pauseMs, undefined, { signal: this.stopping.signal }).catch(() => undefined);
      if (this.isStopping) return;
    }
  }

  private fork(): Run {
    const worker = cluster.fork({ SCHEMAGATE_WORKER_PORT: this.port });
    this.running.add(worker);
    // A message to a worker that has just died fails. Its end is reported anyway.
    worker.on('error', () => undefined);
    const ended: Run['ended'] = new Promise((resolve) => {
      worker.process.once('close', (status, signal) => {
        this.running.delete(worker);
        // One that is still starting has no handler for the signal yet, and nothing to finish.
        const isClean = status === 0 || signal === 'SIGTERM' || signal === 'SIGINT';
        if (this.isStopping && !isClean) process.exitCode = 1;
        resolve({ status, signal });
      });
    });
    const listening = new Promise<string>((resolve) => worker.once('message', resolve));
    return { ended, url: Promise.race([listening, ended.then(() => undefined)]) };
  }
}
