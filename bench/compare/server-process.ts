import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { NODE } from '../peers/install';
import { send } from './requests';

const PATIENCE_MS = 180_000;
const running = new Set();

/** Below 32768, so that no outgoing connection takes the port before the server does. */
export async function freePort() {
  for (;;) {
    const probe = createServer().listen(randomInt(20_000, 32_000), '127.0.0.1');
    if (await once(probe, 'listening').catch(() => false)) {
      const { port } = probe.address();
      await once(probe.close(), 'close');
      return port;
    }
  }
}

/** One server under test, on the benchmark's Node. */
export class ServerProcess {
  /** Those of the signed-in user, once there is one. */
  headers = {};
  child;
  private output = '';
  private closed;

  constructor(
    readonly port,
    private readonly command,
  ) {}

  /** Runs another command in the server's environment, to its end. */
  async run(args) {
    this.spawn(args);
    if ((await this.closed) !== 0) throw new Error(`${args.join(' ')} failed: ${this.output}`);
  }

  /** Returns when the server has answered the request. */
  async start(request) {
    this.spawn(this.command.args);
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(5)) {
      try {
        return await this.must(request);
      } catch (error) {
        if (!running.has(this) || Date.now() > deadline)
          throw new Error(`${this.command.args.join(' ')} did not start: ${this.output}`, { cause: error });
        if (error.code !== 'ECONNREFUSED' && error.status !== 503) throw error;
      }
    }
  }

  async stop() {
    this.child?.kill('SIGKILL');
    await this.closed;
  }

  send(request, headers = this.headers) {
    return send(this.port, request, headers);
  }

  /** The body of a request that has to succeed. */
  async must(request, headers?) {
    const { status, text } = await this.send(request, headers);
    const body = status < 300 && text !== '' ? JSON.parse(text) : {};
    if (status < 300 && !body.errors) return body;
    const message = `${request.method} ${request.path} answered ${status}: ${text.slice(0, 1000)}`;
    throw Object.assign(new Error(message), { status });
  }

  private spawn(args) {
    const { cwd, env, takesMessages } = this.command;
    this.output = '';
    this.child = spawn(NODE, args, {
      cwd,
      env: { PATH: process.env.PATH, NODE_ENV: 'production', PORT: this.port, ...env },
      stdio: ['ignore', 'pipe', 'pipe', ...(takesMessages ? ['ipc'] : [])],
    });
    for (const stream of [this.child.stdout, this.child.stderr])
      stream.on('data', (chunk) => (this.output = (this.output + chunk).slice(-4000)));
    running.add(this);
    this.closed = once(this.child, 'close').then(([status]) => (running.delete(this), status));
  }
}

export async function stopServers() {
  await Promise.all([...running].map((server) => server.stop()));
}
