import { Command } from 'commander';
import { join } from 'node:path';
import { importApplication } from '../deployment/import-application';
import { ADMIN_NAME } from '../engine/accounts/initialize';
import { hasPrincipals } from '../identity/admins';
import { REST_BASE } from '../rest/route';
import { type ServeFlags, serveOptions } from './options';
import { runProgram, withOptions } from './run-program';
import { givenAdminPassword, serve } from './serve';
import { withSystemSession } from './system-session';

// What `npm start` runs: the server, on a database that starts out with the application in schema/.

const SAMPLE_FOLDER = join(__dirname, '../../../schema');

/** Returns the admin's password if the database was new. */
async function loadSample(flags: ServeFlags): Promise<string | undefined> {
  return withSystemSession({ ...flags, logLevel: 'warn' }, async (session) => {
    if (await session.readAll(({ reader }) => hasPrincipals(reader))) return undefined;
    return (await importApplication(session, SAMPLE_FOLDER, { adminPassword: givenAdminPassword() }))
      .adminPassword;
  });
}

async function start(flags: ServeFlags): Promise<void> {
  const password = await loadSample(flags);
  console.log(`User     ${ADMIN_NAME}`);
  if (password === undefined)
    console.log(
      `Password unchanged. For a new one: node dist/src/cli/main.js reset-password ${ADMIN_NAME} --database <database>`,
    );
  else
    console.log(
      `Password ${givenAdminPassword() ? 'as in SCHEMAGATE_ADMIN_PASSWORD' : `${password}  (shown only this once)`}`,
    );
  const url = await serve(flags);
  console.log(`\nTry: curl '${url}${REST_BASE}/SampleApplication/CustomView?_sort=name'`);
}

runProgram(withOptions(new Command('npm start --'), serveOptions('sample.db')).action(start));
