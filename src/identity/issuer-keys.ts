import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose';
import { isRecord } from '../model/collections';
import { Unavailable } from '../operation/errors';

const FETCH_PATIENCE_MS = 5000;
/** Anyone can send a token that names an unknown key, and must not be able to flood the issuer by that. */
const PAUSE_MS = 5000;
/** How long keys that are due serve on while the issuer cannot be reached. */
const GRACE_MS = 3_600_000;

/** The same object for as long as the issuer publishes the same keys. */
export interface KeySet {
  readonly text: string;
  readonly find: JWTVerifyGetKey;
}

/** Keys that come over plain HTTP could be anyone's, unless they come from this machine. */
export function isSafeUrl(url: unknown): url is string {
  if (typeof url !== 'string' || !URL.canParse(url)) return false;
  const { protocol, hostname } = new URL(url);
  return (
    protocol === 'https:' || (protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname))
  );
}

/** The signing keys of an issuer, found by discovery and kept up to date. */
export class IssuerKeys {
  private keys: KeySet | undefined;
  private loadedAt = -Infinity;
  private triedAt = -Infinity;
  private loading: Promise<void> | undefined;

  constructor(
    private readonly issuer: string,
    private readonly freshMs: number,
    private readonly onFailure: (reason: string) => void,
  ) {}

  /** Keys that are due are renewed in the background. */
  async current(): Promise<KeySet> {
    const age = performance.now() - this.loadedAt;
    if (age > this.freshMs + GRACE_MS) return this.renewed();
    if (age > this.freshMs) void this.reload();
    return this.usable();
  }

  /** For a token that names a key which the issuer may have just added. */
  async renewed(): Promise<KeySet> {
    await this.reload();
    return this.usable();
  }

  private usable(): KeySet {
    if (this.keys && performance.now() - this.loadedAt <= this.freshMs + GRACE_MS) return this.keys;
    throw new Unavailable('The keys of the token issuer cannot be fetched', 'issuer_unavailable');
  }

  private async reload(): Promise<void> {
    if (performance.now() - this.triedAt >= Math.min(PAUSE_MS, this.freshMs)) {
      this.loading ??= this.load()
        .catch(({ message, cause }: Error) =>
          this.onFailure(cause instanceof Error ? `${message}: ${cause.message}` : message),
        )
        .finally(() => {
          this.triedAt = performance.now();
          this.loading = undefined;
        });
    }
    await this.loading;
  }

  private async load(): Promise<void> {
    const { issuer, jwks_uri: keysUrl } = await fetchObject(
      `${this.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
    );
    if (issuer !== this.issuer) throw new Error('the discovery document names another issuer');
    if (!isSafeUrl(keysUrl) || (keysUrl.startsWith('http:') && !issuer.startsWith('http:')))
      throw new Error('the discovery document has no https jwks_uri');
    const published = await fetchObject(keysUrl);
    const text = JSON.stringify(published);
    if (text !== this.keys?.text) {
      const { createLocalJWKSet } = await import('jose');
      this.keys = { text, find: createLocalJWKSet(published as unknown as JSONWebKeySet) };
    }
    this.loadedAt = performance.now();
  }
}

async function fetchObject(url: string): Promise<Record<string, unknown>> {
  const response = await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(FETCH_PATIENCE_MS) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  const body: unknown = JSON.parse(text);
  if (isRecord(body)) return body;
  throw new Error(`${url} holds no JSON object`);
}
