import { existsSync } from 'node:fs';
import { DataSource } from 'typeorm';
import {
  type DatabaseOptions,
  dataSourceOptions,
  DEFAULT_DATABASE,
  isPostgresUrl,
} from '../store/data-source';
import { FORMAT_VERSION } from '../store/open-database';

/** Opening a database upgrades it for good. If `work` did that, this says so, whether or not it then failed. */
export async function withUpgradeNote<T>(options: DatabaseOptions, work: () => Promise<T>): Promise<T> {
  const before = (await storedFormat(options)) ?? FORMAT_VERSION;
  try {
    return await work();
  } finally {
    if (before < FORMAT_VERSION && (await storedFormat(options)) === FORMAT_VERSION)
      console.error(
        `note: upgraded the database from format ${before} to ${FORMAT_VERSION}, which older releases cannot open`,
      );
  }
}

/** What a dry run will leave behind. Ask before it opens the database. A file that it creates is removed again. */
export async function dryRunEffectOn(options: DatabaseOptions): Promise<string> {
  const format = await storedFormat(options);
  if (format === FORMAT_VERSION || isMissingFile(options))
    return 'This was a dry run, and nothing was changed.';
  const effect = format ? 'the format of the database was upgraded' : 'the empty database got its tables';
  return `This was a dry run. Nothing was imported, but ${effect}.`;
}

/** Nothing for a database that is empty or cannot be read. The command that opens it next tells why. */
async function storedFormat(options: DatabaseOptions): Promise<number | undefined> {
  if (isMissingFile(options)) return undefined;
  try {
    const source = await new DataSource(dataSourceOptions(options)).initialize();
    const rows = source.query<{ format: number }[]>('SELECT format FROM sg_state');
    return (await rows.finally(() => source.destroy()))[0]?.format;
  } catch {
    return undefined;
  }
}

function isMissingFile({ database = DEFAULT_DATABASE }: DatabaseOptions): boolean {
  return !isPostgresUrl(database) && !existsSync(database);
}
