import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { link, open, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { promisify } from 'node:util';
import { DataSource } from 'typeorm';
import { type DatabaseOptions, dataSourceOptions, DEFAULT_DATABASE, isPostgresUrl } from './data-source';
import { errorCodeOf, SetupError } from './database';

const SQLITE_COMPANIONS = ['-wal', '-shm', '-journal'];
const DUMP_ATTEMPTS = 3;
/** What is on its way to subscribers. Events hold transaction ids, which mean nothing on another server. */
const TRANSIENT_TABLES = ['sg_event', 'sg_listener'];

export interface BackupOptions extends DatabaseOptions {
  readonly overwrite?: boolean;
  /** The program that dumps a PostgreSQL database. */
  readonly pgDump?: string;
}

/**
 * Writes the database as it is at one moment, and returns the size in bytes. It neither migrates nor locks out
 * writers. The file gets its name only once it is whole and on disk.
 */
export async function backUp(file: string, options: BackupOptions): Promise<number> {
  const { database = DEFAULT_DATABASE, overwrite = false } = options;
  const target = resolve(file);
  const isPostgres = isPostgresUrl(database);
  if (!isPostgres && (database.includes('://') || !existsSync(database)))
    throw new SetupError('--database must be an SQLite file that exists, or a postgres:// URL');
  assertMayWrite(target, isPostgres ? undefined : database, overwrite);

  const partial = `${target}.${randomBytes(4).toString('hex')}.partial`;
  // It holds password hashes and everyone's data.
  await writeFile(partial, '', { flag: 'wx', mode: 0o600 });
  try {
    await (isPostgres ? dumpPostgres(database, partial, options.pgDump) : copySqlite(options, partial));
    await flush(partial);
    await (overwrite ? rename(partial, target) : publishAsNew(partial, target));
    // Not every system can flush a folder.
    await flush(dirname(target)).catch(() => undefined);
    return (await stat(target)).size;
  } finally {
    for (const ending of ['', ...SQLITE_COMPANIONS]) await rm(partial + ending, { force: true });
  }
}

function assertMayWrite(target: string, source: string | undefined, overwrite: boolean): void {
  if (!statSync(dirname(target), { throwIfNoEntry: false })?.isDirectory())
    throw new SetupError(`There is no folder ${dirname(target)}`);
  const present = statSync(target, { throwIfNoEntry: false });
  const isSource = (path: string): boolean => {
    const other = statSync(path, { throwIfNoEntry: false });
    return resolve(path) === target || (!!present && other?.ino === present.ino && other.dev === present.dev);
  };
  if (source !== undefined && ['', ...SQLITE_COMPANIONS].some((ending) => isSource(source + ending)))
    throw new SetupError(`${target} is the database itself`);
  // SQLite would apply that log to the new file.
  if (SQLITE_COMPANIONS.some((ending) => existsSync(target + ending)))
    throw new SetupError(`${target} has the log of an SQLite database beside it, which may be in use`);
  if (present && !present.isFile()) throw new SetupError(`${target} is not a regular file`);
  if (present && !overwrite) throw alreadyThere(target);
}

function alreadyThere(target: string): SetupError {
  return new SetupError(`${target} exists; choose another name, or pass --overwrite`);
}

/** Unlike renaming, linking fails if the name was taken meanwhile. Some file systems have no links. */
async function publishAsNew(partial: string, target: string): Promise<void> {
  try {
    await link(partial, target);
  } catch (error) {
    if (errorCodeOf(error) === 'EEXIST' || existsSync(target)) throw alreadyThere(target);
    await rename(partial, target);
  }
}

async function flush(path: string): Promise<void> {
  const handle = await open(path, 'r');
  await handle.sync().finally(() => handle.close());
}

async function connected<T>(options: DatabaseOptions, work: (source: DataSource) => Promise<T>): Promise<T> {
  const source = await new DataSource(dataSourceOptions(options)).initialize();
  return work(source).finally(() => source.destroy());
}

async function schemaRevisionIn(source: DataSource): Promise<string> {
  const rows = await source
    .query<{ schema_revision: unknown }[]>('SELECT schema_revision FROM sg_state')
    .catch((error: Error) => {
      throw new SetupError(`This is no Schemagate database that can be read: ${error.message}`);
    });
  return String(rows[0]?.schema_revision);
}

async function copySqlite(options: DatabaseOptions, file: string): Promise<void> {
  await connected(options, async (source) => {
    await source.query('PRAGMA busy_timeout = 30000');
    await schemaRevisionIn(source);
    // One read transaction. The backup interface would start again with each write of the server.
    await source.query('VACUUM INTO ?', [file]);
  });
  const [verdict] = await connected({ ...options, database: file }, (copy) =>
    copy.query<{ quick_check: string }[]>('PRAGMA quick_check'),
  );
  if (verdict?.quick_check !== 'ok') throw new SetupError(`The copy is damaged: ${verdict?.quick_check}`);
}

/** pg_dump reads one snapshot, but a table that a schema change drops before it is locked makes it fail. */
async function dumpPostgres(database: string, file: string, program = 'pg_dump'): Promise<void> {
  const revision = (): Promise<string> => connected({ database }, schemaRevisionIn);
  for (let attempt = 1; ; attempt++) {
    const before = await revision();
    try {
      return await runDump(program, database, file);
    } catch (error) {
      if (attempt === DUMP_ATTEMPTS || (await revision()) === before) throw error;
    }
  }
}

async function runDump(program: string, database: string, file: string): Promise<void> {
  const { url, password } = withoutPassword(database);
  try {
    await promisify(execFile)(
      program,
      [
        '--format=custom',
        '--no-password',
        `--file=${file}`,
        `--dbname=${url}`,
        ...TRANSIENT_TABLES.map((table) => `--exclude-table-data=${table}`),
      ],
      {
        env: { ...process.env, ...(password && { PGPASSWORD: password }) },
      },
    );
  } catch (error) {
    if (errorCodeOf(error) === 'ENOENT')
      throw new SetupError(
        `${program} was not found; install PostgreSQL's client programs, or pass --pg-dump`,
      );
    const { stderr = '', message } = error as Error & { stderr?: string };
    throw new SetupError(`The dump failed: ${(stderr.trim() || message).replace(/\s*\n\s*/g, ' ')}`);
  }
}

/** Every user of the machine can read a program's arguments. The rest stays as it was spelled. */
function withoutPassword(database: string): { url: string; password: string } {
  let password = '';
  const [base = '', query = ''] = database.split(/\?(.*)/s);
  const bare = base.replace(/^(\w+:\/\/[^:/]*):([^/]*)@/, (_all, user: string, given: string) => {
    password = unescape(given);
    return `${user}@`;
  });
  const kept = query.split('&').filter((pair) => pair !== '' && !pair.startsWith('password='));
  return {
    url: kept.length > 0 ? `${bare}?${kept.join('&')}` : bare,
    password: new URLSearchParams(query).get('password') ?? password,
  };
}
