import type { Command } from 'commander';
import { existsSync, rmSync } from 'node:fs';
import { exportApplication } from '../deployment/export-application';
import { importApplication, type ImportOptions, type ImportResult } from '../deployment/import-application';
import type { ReportEntry } from '../deployment/report';
import { type EngineSettings } from '../server';
import { dryRunEffectOn } from './format-upgrade';
import { databaseOptions, flag, keyOption, smtpOption } from './options';
import { withOptions } from './run-program';
import { givenAdminPassword } from './serve';
import { withSystemSession } from './system-session';

export function addDeploymentCommands(program: Command): void {
  const importOptions = [
    flag('dryRun', 'print the plan, and import nothing'),
    flag('allowDataLoss', 'go ahead where stored data has no place in the application'),
    flag('extendExistingApp', 'keep the parts of the stored schema that the folder does not mention'),
  ];
  withOptions(program.command('import <folder>'), [
    ...databaseOptions(),
    keyOption(),
    smtpOption(),
    ...importOptions,
  ])
    .description('import an application in the deployment format, all or nothing')
    .action(async (folder: string, flags: EngineSettings & ImportOptions) => {
      const adminPassword = givenAdminPassword();
      const { database = '' } = flags;
      const existed = existsSync(database);
      const verdict = flags.dryRun ? await dryRunEffectOn(flags) : 'Imported.';
      const result = await withSystemSession(flags, (session) =>
        importApplication(session, folder, { ...flags, adminPassword }),
      );
      if (result.dryRun && !existed) rmSync(database, { force: true });
      console.log(reportOf(result, verdict));
      if (result.adminPassword !== undefined && adminPassword === undefined)
        console.log(`Created the user admin. Its password is shown only this once: ${result.adminPassword}`);
    });

  withOptions(program.command('export <folder>'), [
    ...databaseOptions(),
    flag('data', 'also all objects, links and files, with password hashes'),
  ])
    .description('export the application in the deployment format')
    .action(async (folder: string, flags: EngineSettings & { data?: boolean }) => {
      const entries = await withSystemSession({ ...flags, mustExist: true }, (session) =>
        exportApplication(session, folder, flags),
      );
      console.log([...entries.map(lineOf), `Exported to ${folder}`].join('\n'));
    });
}

// Names come from the folder, and must not steer the terminal.
function lineOf({ outcome, subject, text }: ReportEntry): string {
  const escaped = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${outcome.padEnd(10)}${subject}: ${text}`.replace(/\p{Cc}/gu, escaped);
}

function reportOf({ dryRun, entries }: ImportResult, verdict: string): string {
  const lines = entries.map(lineOf);
  const needsConsent = entries.some(({ outcome }) => outcome === 'loss')
    ? ' The import needs --allow-data-loss.'
    : '';
  return [...lines, dryRun ? verdict + needsConsent : verdict].join('\n');
}
