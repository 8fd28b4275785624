import type { Command } from 'commander';
import { backUp, type BackupOptions } from '../store/backup';
import { databaseOptions, flag, option } from './options';
import { withOptions } from './run-program';

export function addBackupCommand(program: Command): void {
  withOptions(program.command('backup <file>'), [
    ...databaseOptions(),
    flag('overwrite', 'replace the file if it exists'),
    option('pgDump', 'program', 'the pg_dump to run for PostgreSQL').default('pg_dump'),
  ])
    .description('write a consistent copy of the database, also while it is served')
    .action(async (file: string, flags: BackupOptions) => {
      const bytes = await backUp(file, flags);
      console.log(`Wrote ${bytes} bytes to ${file}`);
    });
}
