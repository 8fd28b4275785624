import { LimitExceeded } from './errors';

export const LIMITS = {
  maxBodyBytes: { default: 32 * 1024 * 1024, counts: 'bytes in a request body' },
  maxFileBytes: { default: 1024 * 1024 * 1024, counts: 'bytes in an uploaded file' },
  maxJsonDepth: { default: 64, counts: 'levels of nesting in JSON' },
  maxBodyValues: {
    default: 5_000_000,
    counts: 'values in a request body, where an object, list or row counts as four',
  },
  maxGraphqlCharacters: {
    default: 1024 * 1024,
    counts: 'characters in a GraphQL document, without its variables',
  },
  maxGraphqlDepth: { default: 20, counts: 'levels of nesting in a selection' },
  maxGraphqlTokens: { default: 20_000, counts: 'tokens in a GraphQL document' },
  maxFilterConditions: { default: 500, counts: 'conditions in one filter' },
  maxFilterDepth: { default: 10, counts: 'relationships that a filter or sort key passes through' },
  maxResponseText: {
    default: 128 * 1024 * 1024,
    counts: 'characters of stored text and aliases in one response',
  },
  maxListSize: { default: 10_000, counts: 'objects in a list whose size was not asked for' },
  maxResponseObjects: { default: 250_000, counts: 'objects in one response' },
  maxQueryMilliseconds: {
    default: 10_000,
    counts: "milliseconds for one statement, and for a request's reads",
  },
  maxQueuedWrites: { default: 1000, counts: 'writes that wait or run at once' },
  maxSubscriptions: { default: 100, counts: 'operations open on one WebSocket' },
  maxCallerSubscriptions: { default: 1000, counts: 'subscriptions of one user or anonymous address' },
  maxSubscriberBacklog: { default: 100_000, counts: 'events that wait for one subscriber' },
  maxScriptMilliseconds: {
    default: 5000,
    counts: 'milliseconds for a script and the hooks that it sets off',
  },
  maxScriptMegabytes: { default: 64, counts: 'megabytes of memory for a script' },
  maxScriptDepth: { default: 32, counts: 'nested calls of methods and hooks' },
  maxRequestsPerMinute: { default: 0, counts: 'requests a minute from one address' },
  maxSignInFailuresPerMinute: { default: 60, counts: 'failed sign-ins a minute from one address' },
  maxParallelSignIns: { default: 2, counts: 'passwords being checked at a time' },
  maxWaitingSignIns: { default: 256, counts: 'passwords waiting to be checked' },
  maxAccountMailsPerHour: {
    default: 20,
    counts: 'requests an hour for registration or reset from one address',
  },
} as const;

export const VALUES_PER_CONTAINER = 4;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

export function withDefaultLimits(chosen: Partial<Limits> = {}): Limits {
  const names = Object.keys(LIMITS) as LimitName[];
  return Object.fromEntries(names.map((name) => [name, chosen[name] ?? LIMITS[name].default])) as Limits;
}

export function limitMessage(limits: Limits, name: LimitName): string {
  return `The limit ${name} allows at most ${limits[name]} ${LIMITS[name].counts}`;
}

export function limitExceeded(limits: Limits, name: LimitName): LimitExceeded {
  return new LimitExceeded(name, limits[name], limitMessage(limits, name), statusPast(name));
}

function statusPast(name: LimitName): number {
  if (name === 'maxQueuedWrites') return 503;
  return name.endsWith('Bytes') ? 413 : name.startsWith('maxScript') ? 422 : 400;
}

export function assertWithin(limits: Limits, name: LimitName, amount: number): void {
  if (amount > limits[name]) throw limitExceeded(limits, name);
}
