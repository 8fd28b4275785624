import { readFileSync } from 'node:fs';
import { createDatabase, onPostgres } from '../test/support/database';
import { serveInProcess } from '../test/support/process';

export const DATABASE_NAME = onPostgres ? 'PostgreSQL' : 'SQLite';

/** Runs work against the built server, in a process of its own and on a new database. */
export async function withServer(work) {
  const store = await createDatabase();
  const server = await serveInProcess(store.database);
  try {
    return await work(server);
  } finally {
    await server.kill();
    await store.drop();
  }
}

export async function millisecondsOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** The resident memory of a process on Linux: now, or with `VmHWM` at its peak. */
export function megabytesOf(pid, field = 'VmRSS') {
  return Math.round(readFileSync(`/proc/${pid}/status`, 'utf8').match(`${field}:\\s*(\\d+)`)[1] / 1024);
}
