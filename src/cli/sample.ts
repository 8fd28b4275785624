import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { ADMIN_NAME } from '../engine/accounts';
import { REST_BASE } from '../rest/route';
import { createServer } from '../server';
import { type ServeFlags, serveOptions } from './options';
import { runProgram, withOptions } from './run-program';
import { givenAdminPassword, serve } from './serve';

// What `npm start` runs: the server, on a database that starts out with the application in schema/.

const SAMPLE_FOLDER = join(__dirname, '../../../schema');

/** Returns the admin's password if the database was new. */
async function loadSample(flags: ServeFlags): Promise<string | undefined> {
  const server = await createServer({ ...flags, logLevel: 'warn', adminPassword: givenAdminPassword() });
  try {
    const password = server.initialAdminPassword;
    if (password !== undefined) await postFiles(await server.listen({ port: 0 }), password);
    return password;
  } finally {
    await server.close();
  }
}

/** A file `<position>-<Type>.json` is the body of a POST to that type. */
async function postFiles(url: string, password: string): Promise<void> {
  const headers = { authorization: `Basic ${Buffer.from(`${ADMIN_NAME}:${password}`).toString('base64')}` };
  for (const file of readdirSync(SAMPLE_FOLDER).sort()) {
    const type = /^\d+-(\w+)\.json$/.exec(file)?.[1];
    if (type === undefined) continue;
    const response = await fetch(`${url}${REST_BASE}/${type}`, {
      method: 'POST',
      headers,
      body: readFileSync(join(SAMPLE_FOLDER, file)),
    });
    if (!response.ok) throw new Error(`schema/${file} was refused: ${await response.text()}`);
  }
}

async function start(flags: ServeFlags): Promise<void> {
  const { database = '' } = flags;
  const existed = existsSync(database);
  const password = await loadSample(flags).catch((error: unknown) => {
    // Half a sample would pass for a whole one at the next start.
    if (!existed) rmSync(database, { force: true });
    throw error;
  });
  console.log(`User     ${ADMIN_NAME}`);
  if (password === undefined)
    console.log(
      `Password unchanged. For a new one: node dist/src/cli/main.js reset-password ${ADMIN_NAME} --database <database>`,
    );
  else
    console.log(
      `Password ${givenAdminPassword() ? 'as in SCHEMAGATE_ADMIN_PASSWORD' : `${password}  (shown only this once)`}`,
    );
  const { url } = await serve(flags);
  console.log(`\nTry: curl '${url}${REST_BASE}/SampleApplication/CustomView?_sort=name'`);
}

runProgram(withOptions(new Command('npm start --'), serveOptions('sample.db')).action(start));
