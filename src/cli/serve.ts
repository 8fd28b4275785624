import cluster from 'node:cluster';
import { GRAPHQL_PATH } from '../graphql/graphql-api';
import { ADMIN_PATH } from '../http/admin-pages';
import { REST_BASE } from '../rest/route';
import { createServer } from '../server';
import type { ServeFlags } from './options';
import { stopOnSignal } from './signals';
import { joinPrimary, runWorkers } from './workers';

export function givenAdminPassword(): string | undefined {
  return process.env.SCHEMAGATE_ADMIN_PASSWORD || undefined;
}

/** Starts the server, says where it is, and stops it on a signal. Resolves to its URL. */
export async function serve(flags: ServeFlags): Promise<string> {
  const url = await start(flags);
  announce(url);
  return url;
}

/** The same in several processes, each of which runs this command again. */
export async function serveInWorkers(flags: ServeFlags & { readonly workers: number }): Promise<void> {
  if (cluster.worker) return joinPrimary(cluster.worker, (port) => start({ ...flags, port }));
  const url = await runWorkers(flags);
  if (url !== undefined) announce(url);
}

async function start(flags: ServeFlags): Promise<string> {
  const adminPassword = givenAdminPassword();
  const server = await createServer({ ...flags, limits: flags, lifetimes: flags, adminPassword });
  // Before listening: if the port is busy, this is still the only time that the password is known.
  if (server.initialAdminPassword !== undefined && adminPassword === undefined) {
    console.log(
      `Created the user admin. Its password is shown only this once: ${server.initialAdminPassword}`,
    );
  }
  const url = await server.listen(flags).catch(async (error: unknown) => {
    await server.close();
    throw error;
  });
  stopOnSignal(() => {
    setTimeout(() => giveUp(flags), flags.shutdownSeconds * 1000).unref();
    void server.close().then(() => cluster.worker?.disconnect());
  });
  return url;
}

function giveUp({ shutdownSeconds }: ServeFlags): never {
  console.error(`error: cut off what was still open after ${shutdownSeconds} s (--shutdown-seconds)`);
  process.exit(1);
}

function announce(url: string): void {
  console.log(`REST     ${url}${REST_BASE}\nGraphQL  ${url}${GRAPHQL_PATH}\nAdmin    ${url}${ADMIN_PATH}`);
}
