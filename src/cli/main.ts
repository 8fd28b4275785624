#!/usr/bin/env node
import { Command } from 'commander';
import { resetPassword } from '../engine/accounts';
import { openEngine } from '../server';
import { type DatabaseFlags, databaseOptions, type ServeFlags, serveOptions } from './options';
import { runProgram, withOptions } from './run-program';
import { serve } from './serve';

const program = new Command('schemagate').description('An API server whose types are defined while it runs');

withOptions(program.command('serve'), serveOptions())
  .description('serve a database; a new one starts empty')
  .addHelpText(
    'after',
    '\nThe first start creates the user admin, with SCHEMAGATE_ADMIN_PASSWORD or else a random password.',
  )
  .action(async (flags: ServeFlags) => void (await serve(flags)));

withOptions(program.command('reset-password <user>'), databaseOptions())
  .description('give a user a new random password, unblock them, and end their sessions')
  .action(async (user: string, flags: DatabaseFlags) => {
    const { engine } = await openEngine({ ...flags, mustExist: true });
    try {
      console.log(`The new password of ${user} is: ${await resetPassword(engine, user)}`);
    } finally {
      await engine.close();
    }
  });

runProgram(program);
