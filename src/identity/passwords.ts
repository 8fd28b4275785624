import { hash, verify } from '@node-rs/argon2';
import { LRUCache } from 'lru-cache';
import { createHmac, randomBytes } from 'node:crypto';

// OWASP's figures for Argon2id, which is the library's default algorithm.
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

export function hashPassword(password: string): Promise<string> {
  return hash(password, COST);
}

export function randomSecret(bytes = 32): string {
  return randomBytes(bytes).toString('base64url');
}

/** Verifies passwords, and remembers successes so that header sign-in does not hash on every request. */
export class PasswordVerifier {
  // Entries are keyed digests that include the stored hash: they hold no password, and a changed one never hits.
  private readonly key = randomBytes(32);
  private readonly verified = new LRUCache<string, true>({
    max: 10_000,
    ttl: 15 * 60_000,
    updateAgeOnHas: true,
  });

  /** Only for the client that proved it. Others get no answer that is cheaper than a hash, and not counted. */
  remembers(storedHash: string, password: string, client: string): boolean {
    return this.verified.has(this.digest(storedHash, password, client));
  }

  /** Takes as long for a missing hash as for a wrong password. */
  async verify(storedHash: string | null, password: string, client: string): Promise<boolean> {
    if (storedHash === null) return hashPassword(password).then(() => false);
    if (!(await verify(storedHash, password))) return false;
    this.verified.set(this.digest(storedHash, password, client), true);
    return true;
  }

  private digest(storedHash: string, password: string, client: string): string {
    return createHmac('sha256', this.key).update(`${storedHash}\n${client}\n${password}`).digest('base64');
  }
}
