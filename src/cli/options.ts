import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_LIFETIMES, type Lifetimes } from '../identity/sessions';
import { type LimitName, LIMITS, type Limits } from '../operation/limits';
import { DEFAULT_HOST, DEFAULT_PORT, type EngineSettings, type ServerOptions } from '../server';
import {
  DEFAULT_DATABASE,
  DEFAULT_POOL_SIZE,
  DEFAULT_PREPARED_STATEMENTS,
  SQLITE_DRIVERS,
} from '../store/data-source';

export type ServeFlags = Pick<
  ServerOptions,
  'database' | 'sqliteDriver' | 'logLevel' | 'trustProxy' | 'encryptionKey' | 'smtpUrl'
> &
  Limits &
  Lifetimes & { readonly host: string; readonly port: number };

export type DatabaseFlags = Pick<EngineSettings, 'database' | 'sqliteDriver'>;

const LIMIT_RANGES: Partial<Record<LimitName, [least: number, most?: number]>> = {
  maxScriptMegabytes: [16, 2048],
  maxFileBytes: [1, 2 ** 40],
};

/** `dryRun` becomes `--dry-run`. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** Every option also reads SCHEMAGATE_<NAME>. */
export function option(name: string, value: string | undefined, description: string): Option {
  const syntax = value === undefined ? flagOf(name) : `${flagOf(name)} <${value}>`;
  return new Option(syntax, description).env(`SCHEMAGATE_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`);
}

/** One that may be given several times. */
export function listOption(name: string, value: string, description: string): Option {
  return option(name, value, description).argParser((text, earlier: string[] = []) => [...earlier, text]);
}

export function flag(name: string, description: string): Option {
  return option(name, undefined, description);
}

function wholeNumber(least: number, most = 2 ** 31 - 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function databaseOptions(defaultDatabase = DEFAULT_DATABASE): Option[] {
  return [
    option('database', 'file or URL', 'an SQLite file or a postgres:// URL').default(defaultDatabase),
    option('sqliteDriver', 'name', 'the SQLite driver').choices(SQLITE_DRIVERS).default(SQLITE_DRIVERS[0]),
    option('poolSize', 'number', 'the most connections to PostgreSQL')
      .argParser(wholeNumber(2, 1000))
      .default(DEFAULT_POOL_SIZE),
    option(
      'preparedStatements',
      'number',
      'how many each connection to PostgreSQL keeps; 0 for a pooler without them',
    )
      .argParser(wholeNumber(0, 10_000))
      .default(DEFAULT_PREPARED_STATEMENTS),
  ];
}

export function keyOption(): Option {
  return option(
    'encryptionKey',
    'secret',
    'the key for Encrypted attributes; prefer the environment variable',
  );
}

export function smtpOption(): Option {
  return option('smtpUrl', 'URL', 'the smtp:// or smtps:// server for mail; prefer the environment variable');
}

export function serveOptions(defaultDatabase?: string): Option[] {
  const lifetimes: Record<keyof Lifetimes, string> = {
    sessionSeconds: 'how long a cookie session lasts without a request',
    accessTokenSeconds: 'how long a bearer token lasts',
    refreshTokenSeconds: 'how long a refresh token lasts',
  };
  return [
    option('port', 'number', 'the port to listen on').argParser(wholeNumber(0, 65_535)).default(DEFAULT_PORT),
    option('host', 'address', 'the address to listen on').default(DEFAULT_HOST),
    ...databaseOptions(defaultDatabase),
    option('logLevel', 'level', 'trace also logs SQL')
      .choices(['trace', 'debug', 'info', 'warn', 'error', 'silent'])
      .default('info'),
    keyOption(),
    smtpOption(),
    option('trustProxy', 'addresses', 'the proxies whose X-Forwarded headers are believed'),
    ...(Object.keys(lifetimes) as (keyof Lifetimes)[]).map((name) =>
      option(name, 'number', lifetimes[name]).argParser(wholeNumber(1)).default(DEFAULT_LIFETIMES[name]),
    ),
    ...(Object.keys(LIMITS) as LimitName[]).map((name) =>
      option(name, 'number', `the most ${LIMITS[name].counts}`)
        .argParser(wholeNumber(...(LIMIT_RANGES[name] ?? [1])))
        .default(LIMITS[name].default),
    ),
  ];
}
