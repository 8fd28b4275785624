import type { Gate } from '../../access/gate';
import { type ApiKey, deleteApiKey, findApiKeys, storeApiKey } from '../../identity/api-keys';
import { isId } from '../../model/ids';
import { isStorableText } from '../../model/kinds/string';
import { InvalidValue, quote } from '../../model/problem';
import type { UserCaller } from '../../operation/caller';
import { forbidden, invalidValue, LimitExceeded, notFound } from '../../operation/errors';
import type { Verb } from '../../operation/operation';
import { sql } from '../../store/sql';
import { belongsTo } from '../../store/tables';
import type { Fact } from '../changes/facts';
import { recordDifferences } from '../changes/record';
import type { Engine } from '../engine';
import type { ReadScope } from '../read/scope';
import type { Attempt } from '../session';
import type { Identity } from './sign-in';

export const API_KEYS = { kind: 'service', signature: '_apiKeys' } as const;

const MAX_KEYS_PER_USER = 100;
const MAX_NAME_LENGTH = 200;

export interface KeyWish {
  readonly name: string;
  readonly expiresAt: number | null;
  /** The default is the caller. */
  readonly userId?: string;
}

/** What both APIs show of a key. */
export interface KeyDescription {
  readonly id: string;
  readonly name: string;
  readonly userId: string;
  readonly createdAt: string;
  readonly expiresAt: string | null;
}

/** One caller's management of API keys. Users manage their own, and admins everyone's. */
export class ApiKeys {
  constructor(
    private readonly engine: Engine,
    private readonly attempt: Attempt,
    private readonly scope: ReadScope,
    private readonly gate: Gate,
    private readonly identity: Identity,
  ) {}

  admit(verb: Verb): UserCaller {
    this.gate.assertPasses(API_KEYS, verb);
    const { caller, apiKey } = this.identity;
    if (caller.kind !== 'user')
      throw forbidden('API keys belong to users; sign in first', { token: 'not_signed_in' });
    // Or it could outlive its own expiry and revocation.
    if (apiKey && verb === 'POST')
      throw forbidden('An API key cannot issue another; sign in some other way', {
        token: 'api_key_not_enough',
      });
    return caller;
  }

  async list(userId?: string): Promise<KeyDescription[]> {
    const holderId = holderFor(this.admit('GET'), userId);
    return (await findApiKeys(this.engine.database, 'user_id', holderId)).map(describe);
  }

  async issue({ name, expiresAt, ...wish }: KeyWish): Promise<KeyDescription & { key: string }> {
    const userId = holderFor(this.admit('POST'), wish.userId);
    if (name.trim() === '' || name.length > MAX_NAME_LENGTH || !isStorableText(name))
      throw invalidValue(
        'ApiKey',
        'name',
        new InvalidValue('invalid_name', `must be text of 1 to ${MAX_NAME_LENGTH} characters`),
      );
    if (expiresAt !== null && expiresAt <= Date.now())
      throw invalidValue(
        'ApiKey',
        'expiresAt',
        new InvalidValue('must_be_in_future', 'must be in the future'),
      );

    const known = await this.attempt.snapshot.directory.account(userId);
    return this.engine.transact(this.attempt, this.scope, async ({ reader, model, request }) => {
      const [holder] = await reader.all(
        sql`SELECT password, blocked FROM sg_principal WHERE id = ${userId} AND ${belongsTo(model.user)}`,
      );
      if (!holder) throw notFound('User', userId);
      // A new password ends all keys. One that was being issued under the old password must not slip past that.
      if (holder.blocked || (known && known.passwordHash !== holder.password))
        throw forbidden('The user is blocked, or their password has just changed', { token: 'user_blocked' });
      if ((await findApiKeys(reader, 'user_id', userId)).length >= MAX_KEYS_PER_USER)
        throw new LimitExceeded(
          'maxApiKeys',
          MAX_KEYS_PER_USER,
          `A user may have at most ${MAX_KEYS_PER_USER} API keys`,
        );
      const { key, secret } = await storeApiKey(reader, { userId, name, expiresAt });
      await recordDifferences(reader, request, [], [factOf(key)]);
      return { ...describe(key), key: secret };
    });
  }

  async revoke(id: string): Promise<void> {
    const caller = this.admit('DELETE');
    await this.engine.transact(this.attempt, this.scope, async ({ reader, request, journal }) => {
      const [key] = isId(id) ? await findApiKeys(reader, 'id', id) : [];
      if (!key || (key.userId !== caller.id && !caller.isAdmin)) throw notFound('API key', id.slice(0, 32));
      await deleteApiKey(reader, id);
      await recordDifferences(reader, request, [factOf(key)], []);
      journal.outdates.add('access');
    });
  }
}

function holderFor(caller: UserCaller, userId = caller.id): string {
  if (userId !== caller.id && !caller.isAdmin)
    throw forbidden('Only an admin may manage the API keys of another user', { token: 'admin_required' });
  if (!isStorableText(userId)) throw notFound('User', quote(userId));
  return userId;
}

function describe({ id, name, userId, createdAt, expiresAt }: ApiKey): KeyDescription {
  return {
    id,
    name,
    userId,
    createdAt: new Date(createdAt).toISOString(),
    expiresAt: expiresAt === null ? null : new Date(expiresAt).toISOString(),
  };
}

function factOf(key: ApiKey): Fact {
  const { id, name, userId, expiresAt } = describe(key);
  return {
    kind: 'apiKey',
    objectId: id,
    objectType: 'ApiKey',
    label: name,
    principalId: userId,
    state: { expiresAt },
  };
}
