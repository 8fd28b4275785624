import { InvalidArgumentError, Option } from 'commander';
import type { FeatureOptions } from '../features';
import { DEFAULT_LIFETIMES, type Lifetimes } from '../identity/sessions';
import { type LimitName, LIMITS, type Limits } from '../operation/limits';
import { DEFAULT_HOST, DEFAULT_PORT, type EngineSettings, type ServerOptions } from '../server';
import {
  DEFAULT_DATABASE,
  DEFAULT_POOL_SIZE,
  DEFAULT_PREPARED_STATEMENTS,
  SQLITE_DRIVERS,
} from '../store/data-source';

export type ServeFlags = DatabaseFlags &
  Pick<ServerOptions, 'logLevel' | 'trustProxy' | 'encryptionKey' | 'smtpUrl'> &
  FeatureOptions &
  Limits &
  Lifetimes & { readonly host: string; readonly port: number; readonly shutdownSeconds: number };

export type DatabaseFlags = Pick<
  EngineSettings,
  'database' | 'sqliteDriver' | 'poolSize' | 'preparedStatements'
>;

const DEFAULT_SHUTDOWN_SECONDS = 25;

const LIMIT_RANGES: Partial<Record<LimitName, [least: number, most?: number]>> = {
  maxScriptMegabytes: [16, 2048],
  maxRequestsPerMinute: [0],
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
  const made = option(name, undefined, description);
  // Commander takes any value of the variable for a yes.
  if (made.envVar && /^(|0|false|no|off)$/i.test(process.env[made.envVar] ?? 'unset'))
    made.envVar = undefined;
  return made;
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
      `how many each connection to PostgreSQL keeps (default: ${DEFAULT_PREPARED_STATEMENTS}, and 0 behind a pooler)`,
    ).argParser(wholeNumber(0, 10_000)),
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

export function workersOption(): Option {
  return option('workers', 'number', 'how many processes serve the port')
    .argParser(wholeNumber(1, 256))
    .default(1);
}

function featureOptions(): Option[] {
  return [
    option('corsOrigins', 'origins', 'the origins whose pages may use the APIs, as a comma list, or *'),
    flag('corsCredentials', 'let the named origins use the session cookie'),
    option('oidcIssuer', 'URL', 'the OpenID Connect issuer whose bearer tokens are accepted'),
    option('oidcAudience', 'names', "what the claim aud of the issuer's tokens must hold"),
    option('oidcGroups', 'value=Group,...', "the groups that values of the issuer's groups claim stand for"),
    option('oidcGroupsClaim', 'name', 'the claim that lists groups, if it is not groups'),
    option(
      'oidcKeySeconds',
      'number',
      "how often the issuer's keys are fetched, if not every 300 s",
    ).argParser(wholeNumber(1)),
    option('registrationUrl', 'URL', 'allow self-registration; its mail links to this page'),
    option('passwordResetUrl', 'URL', 'allow password reset; its mail links to this page'),
    option('mailFrom', 'address', 'the sender of these mails'),
    flag('accessLog', 'log each answer at the level info'),
    flag('metrics', 'serve /metrics to admins'),
    option(
      'metricsToken',
      'secret',
      'serve /metrics to this bearer token too; prefer the environment variable',
    ),
  ];
}

export function serveOptions(defaultDatabase?: string): Option[] {
  const lifetimes: Record<keyof Lifetimes, string> = {
    sessionSeconds: 'how long a cookie session lasts without a request',
    accessTokenSeconds: 'how long a bearer token lasts',
    refreshTokenSeconds: 'how long a refresh token lasts',
    registrationSeconds: 'how long the link in a registration mail works',
    passwordResetSeconds: 'how long the link in a password reset mail works',
  };
  return [
    option('port', 'number', 'the port to listen on').argParser(wholeNumber(0, 65_535)).default(DEFAULT_PORT),
    option('host', 'address', 'the address to listen on').default(DEFAULT_HOST),
    option('shutdownSeconds', 'number', 'how long open requests may take after SIGTERM')
      .argParser(wholeNumber(1, 86_400))
      .default(DEFAULT_SHUTDOWN_SECONDS),
    ...databaseOptions(defaultDatabase),
    option('logLevel', 'level', 'trace also logs SQL')
      .choices(['trace', 'debug', 'info', 'warn', 'error', 'silent'])
      .default('info'),
    keyOption(),
    smtpOption(),
    option('trustProxy', 'addresses', 'the proxies whose X-Forwarded headers are believed'),
    ...featureOptions(),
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
