#!/usr/bin/env node
import { Command } from 'commander';
import { runAccessTests } from '../access-test/run-tests';
import { resetPassword } from '../engine/accounts/reset-password';
import { audit } from '../engine/explain/audit';
import { packageVersion } from '../http/package-version';
import { auditReport } from './audit-report';
import { addBackupCommand } from './backup';
import { addDeploymentCommands } from './deployment';
import { withUpgradeNote } from './format-upgrade';
import { addLoadCommand } from './load';
import {
  type DatabaseFlags,
  databaseOptions,
  flag,
  type ServeFlags,
  serveOptions,
  workersOption,
} from './options';
import { runProgram, withOptions } from './run-program';
import { addSchemaCommand } from './schema';
import { serve, serveInWorkers } from './serve';
import { withSystemSession } from './system-session';

const program = new Command('schemagate')
  .description('An API server whose types are defined while it runs')
  .version(packageVersion())
  .addHelpText(
    'after',
    '\nFor the options of a command: schemagate <command> --help. Each also reads SCHEMAGATE_<NAME>.',
  );

withOptions(program.command('serve'), [...serveOptions(), workersOption()])
  .description('serve a database; a new one starts empty')
  .addHelpText(
    'after',
    '\nThe first start creates the user admin, with SCHEMAGATE_ADMIN_PASSWORD or else a random password.',
  )
  .action(async (flags: ServeFlags & { workers: number }) => {
    await (flags.workers > 1 ? serveInWorkers(flags) : serve(flags));
  });

withOptions(program.command('audit'), [...databaseOptions(), flag('json', 'print JSON')])
  .description('report what anonymous and signed-in callers can reach, and doubtful grants')
  .action(async (flags: DatabaseFlags & { json?: boolean }) => {
    const result = await withSystemSession(
      { ...flags, mustExist: true },
      (_session, { database, snapshots }) => audit(database, snapshots.latest),
    );
    console.log(flags.json ? JSON.stringify(result, null, 2) : auditReport(result));
  });

withOptions(program.command('test <file>'), databaseOptions())
  .description("check a YAML file of expectations against the database's schema and grants")
  .action(async (file: string, flags: DatabaseFlags) => {
    const results = await withUpgradeNote(flags, () => runAccessTests(file, flags));
    const failed = results.filter(({ failure }) => failure.length > 0);
    for (const { place, title, failure } of results) {
      console.log(
        failure.length === 0
          ? `ok    ${title}`
          : [`FAIL  ${title} (${place})`, ...failure].join('\n        '),
      );
    }
    console.log(`${results.length - failed.length} passed, ${failed.length} failed`);
    if (failed.length > 0) process.exitCode = 1;
  });

withOptions(program.command('reset-password <user>'), databaseOptions())
  .description('give a user a new random password, unblock them, and end their sessions')
  .action(async (user: string, flags: DatabaseFlags) => {
    const password = await withSystemSession({ ...flags, mustExist: true }, (_session, engine) =>
      resetPassword(engine, user),
    );
    console.log(`The new password of ${user} is: ${password}`);
  });

addDeploymentCommands(program);
addLoadCommand(program);
addSchemaCommand(program);
addBackupCommand(program);

runProgram(program);
