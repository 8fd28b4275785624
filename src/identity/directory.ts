import { LRUCache } from 'lru-cache';
import { isStorableText } from '../model/kinds/string';
import type { TypeModel } from '../model/model';
import type { UserCaller } from '../operation/caller';
import type { Reader } from '../store/connection';
import { type Sql, sql } from '../store/sql';
import { belongsTo } from '../store/tables';
import { type ApiKey, findApiKeys } from './api-keys';
import { findOutsideIdentity, type OutsideIdentity, type Subject } from './outside-identities';
import { findSession, type StoredSession } from './sessions';

// With `max`, each new directory would set aside the room for all entries at once.
const CACHE_SIZE = { maxSize: 10_000, sizeCalculation: () => 1 };

export interface Account {
  readonly caller: UserCaller;
  readonly passwordHash: string | null;
  readonly blocked: boolean;
}

/** Users, their groups, sessions and keys, from memory. Any change to them replaces the whole directory. */
export class Directory {
  private readonly accounts = new LRUCache<string, Account>(CACHE_SIZE);
  private readonly logins = new LRUCache<string, readonly Account[]>(CACHE_SIZE);
  private readonly sessions = new LRUCache<string, StoredSession>(CACHE_SIZE);
  private readonly apiKeys = new LRUCache<string, ApiKey>(CACHE_SIZE);
  private readonly outsiders = new LRUCache<string, OutsideIdentity>(CACHE_SIZE);

  constructor(
    private readonly reader: Reader,
    private readonly userType: TypeModel,
  ) {}

  account(id: string): Promise<Account | undefined> {
    return cached(this.accounts, id, async () => (await this.loadAccounts(sql`p.id = ${id}`))[0]);
  }

  /** The user of that name and the user with that e-mail address, who may be two. */
  async accountsFor(login: string): Promise<readonly Account[]> {
    if (!isStorableText(login)) return [];
    const accounts = await cached(this.logins, login, async () => {
      const byMail = await this.loadAccounts(sql`p.e_mail = ${login.trim().toLowerCase()}`);
      const byName = await this.loadAccounts(sql`p.name = ${login}`);
      const found = new Map([...byName, ...byMail].map((account) => [account.caller.id, account]));
      return found.size > 0 ? [...found.values()] : undefined;
    });
    return accounts ?? [];
  }

  async session(secretHash: string): Promise<StoredSession | undefined> {
    // Another instance may have extended it.
    if ((this.sessions.get(secretHash)?.expiresAt ?? Infinity) <= Date.now())
      this.sessions.delete(secretHash);
    const session = await cached(this.sessions, secretHash, () =>
      findSession(this.reader, 'secret_hash', secretHash),
    );
    return session && session.expiresAt > Date.now() ? session : undefined;
  }

  async apiKey(secretHash: string): Promise<ApiKey | undefined> {
    const key = await cached(
      this.apiKeys,
      secretHash,
      async () => (await findApiKeys(this.reader, 'secret_hash', secretHash))[0],
    );
    return key && (key.expiresAt ?? Infinity) > Date.now() ? key : undefined;
  }

  outsideIdentity(who: Subject): Promise<OutsideIdentity | undefined> {
    return cached(this.outsiders, `${who.issuer} ${who.subject}`, () =>
      findOutsideIdentity(this.reader, who),
    );
  }

  private async loadAccounts(condition: Sql): Promise<Account[]> {
    const rows = await this.reader.all(sql`
      SELECT p.id, p.type_id, p.name, p.password, p.is_admin, p.blocked FROM sg_principal p
      WHERE ${condition} AND ${belongsTo(this.userType, 'p')}`);
    return Promise.all(
      rows.map(async (row) => ({
        caller: {
          kind: 'user' as const,
          id: row.id as string,
          typeId: row.type_id as string,
          name: row.name as string | null,
          isAdmin: Boolean(row.is_admin),
          principalIds: await loadPrincipalIds(this.reader, row.id as string),
        },
        passwordHash: row.password as string | null,
        blocked: Boolean(row.blocked),
      })),
    );
  }
}

/** A principal's own id, and then those of its groups at any depth. */
export async function loadPrincipalIds(reader: Reader, id: string): Promise<string[]> {
  const rows = await reader.all<{ id: string }>(sql`
    WITH RECURSIVE above (id) AS (
      SELECT source_id FROM sg_membership WHERE target_id = ${id}
      UNION SELECT m.source_id FROM above JOIN sg_membership m ON m.target_id = above.id)
    SELECT id FROM above`);
  return [id, ...rows.map((row) => row.id)];
}

// What is missing is not remembered, so a new user or session needs no announcement.
async function cached<T extends object>(
  cache: LRUCache<string, T>,
  key: string,
  load: () => Promise<T | undefined>,
): Promise<T | undefined> {
  const known = cache.get(key);
  if (known) return known;
  const loaded = await load();
  if (loaded) cache.set(key, loaded);
  return loaded;
}
