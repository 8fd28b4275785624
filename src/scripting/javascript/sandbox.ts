import { join } from 'node:path';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';

export type Message = readonly [kind: string, ...rest: unknown[]];

/** The server's end of one worker. The two take turns: each message is answered by one from the other side. */
export class Sandbox {
  isBroken = false;
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private deliver: ((message: Message) => void) | undefined;

  private constructor(megabytes: number, setup: string) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1.on('message', (text: string) => this.deliver?.(parseMessage(text)));
    this.worker = new Worker(join(__dirname, 'worker.js'), {
      workerData: { port: port2, signal: this.signal, megabytes, setup },
      transferList: [port2],
      env: {},
      execArgv: [],
      // Deep recursion must meet QuickJS's own check before it meets the thread's.
      resourceLimits: { stackSizeMb: 16 },
    });
    this.worker.on('error', (error) => this.break(['crashed', error.message]));
    this.worker.on('exit', () => this.break(['crashed', 'the worker ended']));
    this.worker.unref();
    this.port.unref();
  }

  static async start(megabytes: number, setup: string): Promise<Sandbox> {
    const sandbox = new Sandbox(megabytes, setup);
    const answer = await sandbox.receive(30_000);
    if (answer[0] !== 'ready') throw new Error(`The script sandbox did not start: ${JSON.stringify(answer)}`);
    return sandbox;
  }

  /** Answers `timeout` if the worker takes too long. It is then ended, which also stops a slow built-in. */
  exchange(message: Message, timeoutMs: number): Promise<Message> {
    if (this.isBroken) return Promise.resolve(['crashed', 'the worker ended']);
    const answer = this.receive(timeoutMs);
    this.port.postMessage(JSON.stringify(message));
    Atomics.add(this.signal, 0, 1);
    Atomics.notify(this.signal, 0);
    return answer;
  }

  async end(): Promise<void> {
    this.isBroken = true;
    this.port.close();
    await this.worker.terminate();
  }

  private receive(timeoutMs: number): Promise<Message> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.break(['timeout']), Math.max(timeoutMs, 0));
      this.deliver = (message) => {
        clearTimeout(timer);
        this.deliver = undefined;
        resolve(message);
      };
    });
  }

  private break(message: Message): void {
    if (!this.isBroken) void this.end();
    this.deliver?.(message);
  }
}

// A script can tamper with what builds its messages, and a worker without memory can cut one short.
function parseMessage(text: string): Message {
  try {
    const message: unknown = JSON.parse(text);
    if (Array.isArray(message) && typeof message[0] === 'string') return message as unknown as Message;
  } catch {
    // Handled like any other message that makes no sense.
  }
  return ['exhausted'];
}
