import { GRAPHQL_PATH } from '../graphql/graphql-api';
import { ADMIN_PATH } from '../http/admin-pages';
import { REST_BASE } from '../rest/route';
import { createServer, type Server } from '../server';
import type { ServeFlags } from './options';

export function givenAdminPassword(): string | undefined {
  return process.env.SCHEMAGATE_ADMIN_PASSWORD || undefined;
}

/** Starts the server, says where it is, and stops it on a signal. */
export async function serve(flags: ServeFlags): Promise<{ server: Server; url: string }> {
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
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.close());
  console.log(`REST     ${url}${REST_BASE}\nGraphQL  ${url}${GRAPHQL_PATH}\nAdmin    ${url}${ADMIN_PATH}`);
  return { server, url };
}
