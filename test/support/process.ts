import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { sqliteDriver } from './database';
import { ADMIN_PASSWORD, TestServer } from './server';

const CLI = join(__dirname, '../../dist/src/cli');

/** Starts the built command. `output` grows with what it prints. */
export function startCommand(args, env = {}, script = 'main.js') {
  const child = spawn(process.execPath, [join(CLI, script), ...args], {
    env: { ...process.env, SCHEMAGATE_SQLITE_DRIVER: sqliteDriver, ...env },
  });
  const running = { child, output: '', errors: '', closed: once(child, 'close').then(([status]) => status) };
  child.stdout.on('data', (chunk) => (running.output += chunk));
  child.stderr.on('data', (chunk) => (running.errors += chunk));
  return running;
}

export async function runCommand(args, env?) {
  const running = startCommand(args, env);
  return { status: await running.closed, output: running.output, errors: running.errors };
}

export async function waitForOutput(running, pattern) {
  const ended = running.closed.then(() => Promise.reject(new Error(`The command ended: ${running.errors}`)));
  ended.catch(() => undefined);
  while (!pattern.test(running.output)) await Promise.race([once(running.child.stdout, 'data'), ended]);
  return pattern.exec(running.output);
}

/** A server in a process of its own, with the shorthands of a `TestServer`. */
export async function serveInProcess(database, env = {}) {
  const running = startCommand(['serve', '--port', '0', '--database', database], {
    SCHEMAGATE_ADMIN_PASSWORD: ADMIN_PASSWORD,
    ...env,
  });
  const [, url] = await waitForOutput(running, /GraphQL +(\S+)\/graphql/);
  const kill = (signal = 'SIGTERM') => (running.child.kill(signal), running.closed);
  return Object.assign(new TestServer(), { url, running, kill });
}
