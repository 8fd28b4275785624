import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { dataSourceOptions } from '../../src/store/data-source';
import { createDatabase, sqliteDriver } from './database';
import { serveInProcess, startCommand } from './process';

const PATIENCE_MS = 300_000;
// On a busy machine, waiting for a turn can take longer than the defaults allow.
const PATIENT = {
  SCHEMAGATE_MAX_QUERY_MILLISECONDS: String(PATIENCE_MS),
  SCHEMAGATE_MAX_SCRIPT_MILLISECONDS: String(PATIENCE_MS),
};

/** Waits for something that has to come, however busy the machine is. */
export async function until(condition) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(50)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${condition}`);
}

/** Starts things, and ends them in reverse order. */
export class Stage {
  endings = [];

  atEnd(ending) {
    this.endings.push(ending);
  }

  async end() {
    const failures = [];
    for (const ending of this.endings.splice(0).reverse())
      await (async () => ending())().catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  async database() {
    const { database, drop } = await createDatabase();
    this.atEnd(drop);
    return database;
  }

  command(args, env?) {
    const running = startCommand(args, env);
    this.atEnd(() => (running.child.kill('SIGKILL'), running.closed));
    return running;
  }

  /** The test fails if a request met a fault of the server. */
  async serve(database, env?) {
    const server = await serveInProcess(database, { ...PATIENT, ...env });
    this.atEnd(async () => {
      await server.kill('SIGKILL');
      expect(server.running.errors.match(/.*"Request failed".*/g)).toBeNull();
    });
    return server;
  }

  /** For a stream of events or a WebSocket client. */
  keep(closable) {
    this.atEnd(() => (closable.dispose ?? closable.close)());
    return closable;
  }

  /** A connection past the server, which can hold a transaction open. Resolves to a function that runs SQL on it. */
  async connect(database) {
    const source = await new DataSource(dataSourceOptions({ database, sqliteDriver })).initialize();
    this.atEnd(() => source.destroy());
    const runner = source.createQueryRunner();
    return (statement) => runner.query(statement);
  }

  /** Stands between a server and PostgreSQL, as the network does. `mode` says what goes wrong with it. */
  async network(database) {
    const url = new URL(database);
    const port = Number(url.port);
    const sockets = new Set();
    const network = {
      mode: 'working' as 'working' | 'down' | 'silent' | 'losingCommit',
      cut: () => sockets.forEach((socket) => socket.destroy()),
    };
    function pass(from, to) {
      sockets.add(from);
      from.on('error', () => undefined).on('close', () => (sockets.delete(from), to.destroy()));
      from.on('data', (bytes) => {
        const isCommitted = from.remotePort === port && bytes.includes('COMMIT\0');
        if (network.mode === 'losingCommit' && isCommitted) {
          network.mode = 'working';
          from.destroy();
        } else if (network.mode === 'down') from.destroy();
        else if (network.mode !== 'silent') to.write(bytes);
      });
    }
    const proxy = createServer({ noDelay: true }, (near) => {
      const far = connect({ port, host: '127.0.0.1', noDelay: true });
      pass(near, far);
      pass(far, near);
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    this.atEnd(() => (network.cut(), once(proxy.close(), 'close')));
    url.port = proxy.address().port;
    return Object.assign(network, { database: url.href });
  }

  /** A file system of its own. `fill` takes all its space but some bytes, and `free` gives that back. */
  disk(mebibytes) {
    const { folder, unmount } = mountDisk(mebibytes);
    this.atEnd(unmount);
    const ballast = join(folder, 'ballast');
    return {
      folder,
      fill(spareBytes = 0) {
        const spare = join(folder, 'spare');
        writeFileSync(spare, Buffer.alloc(spareBytes));
        expect(() => writeFileSync(ballast, Buffer.alloc(mebibytes * 2 ** 20 + 1))).toThrow(/ENOSPC/);
        rmSync(spare);
      },
      free: () => rmSync(ballast),
    };
  }
}

export function stageForEach() {
  const stage = new Stage();
  afterEach(() => stage.end());
  return stage;
}

function mountDisk(mebibytes) {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-disk-'));
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${mebibytes}m`, 'tmpfs', folder], { stdio: 'pipe' });
  } catch (error) {
    rmdirSync(folder);
    throw error;
  }
  // Lazily, so that it also works while a file is still open.
  return { folder, unmount: () => (execFileSync('umount', ['-l', folder]), rmdirSync(folder)) };
}

export function canMountDisks() {
  try {
    mountDisk(1).unmount();
    return true;
  } catch {
    console.warn('The tests of a full disk are skipped, as this user cannot mount a tmpfs.');
    return false;
  }
}

/** Answers like `Client.send`. */
export async function upload({ server, headers }, name, content) {
  const body = new FormData();
  body.append('file', new Blob([content]), name);
  const response = await fetch(`${server.url}/structr/upload`, { method: 'POST', headers, body });
  return { status: response.status, headers: response.headers, body: await response.json() };
}
