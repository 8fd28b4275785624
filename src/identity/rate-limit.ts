import { IPv6 } from 'ipaddr.js';
import { LRUCache } from 'lru-cache';
import { isIPv6 } from 'node:net';
import { RateExceeded } from '../operation/errors';
import { limitMessage, type LimitName, type Limits } from '../operation/limits';

const PERIODS_MS = {
  maxRequestsPerMinute: 60_000,
  maxSignInFailuresPerMinute: 60_000,
  maxAccountMailsPerHour: 3_600_000,
} satisfies Partial<Record<LimitName, number>>;

const MAX_CLIENTS = 50_000;

/** One client holds a whole IPv6 network of 64 bits, and could take a new address for each try. */
export function clientOf(address: string): string {
  if (!isIPv6(address) || !IPv6.isValid(address)) return address.slice(0, 64);
  const parsed = IPv6.parse(address);
  return parsed.isIPv4MappedAddress()
    ? parsed.toIPv4Address().toString()
    : parsed.parts.slice(0, 4).join(':');
}

/** Each client may spend a period's allowance at once, and gets it back evenly over the period. */
export class RateLimit {
  /** When each client will have its whole allowance again. */
  private readonly restoredAt = new LRUCache<string, number>({
    maxSize: MAX_CLIENTS,
    sizeCalculation: () => 1,
  });
  private readonly periodMs: number;
  private readonly stepMs: number;

  constructor(
    private readonly limits: Limits,
    private readonly name: keyof typeof PERIODS_MS,
  ) {
    this.periodMs = PERIODS_MS[name];
    this.stepMs = limits[name] === 0 ? 0 : this.periodMs / limits[name];
  }

  assertOpen(client: string): void {
    const owedMs = (this.restoredAt.get(client) ?? 0) - performance.now();
    const waitMs = owedMs + this.stepMs - this.periodMs;
    if (owedMs <= 0 || waitMs <= 0) return;
    const { name, limits } = this;
    throw new RateExceeded(name, limits[name], limitMessage(limits, name), Math.ceil(waitMs / 1000));
  }

  charge(client: string): void {
    this.restoredAt.set(client, Math.max(this.restoredAt.get(client) ?? 0, performance.now()) + this.stepMs);
  }

  take(client: string): void {
    this.assertOpen(client);
    this.charge(client);
  }
}
