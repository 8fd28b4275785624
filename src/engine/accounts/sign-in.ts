import type { Gate } from '../../access/gate';
import { type ApiKey, isApiKey } from '../../identity/api-keys';
import type { Account } from '../../identity/directory';
import { HashQueue } from '../../identity/hash-queue';
import { isJwt } from '../../identity/issuer';
import type { IssuerSettings } from '../../identity/issuer-settings';
import { PasswordVerifier } from '../../identity/passwords';
import { clientOf } from '../../identity/rate-limit';
import {
  endSession,
  endTokensOf,
  extendSession,
  findSession,
  hashSecret,
  type IssuedSession,
  type Lifetimes,
  type SessionKind,
  startSession,
  type StoredSession,
} from '../../identity/sessions';
import { SignInThrottle } from '../../identity/throttle';
import { ANONYMOUS, type Caller } from '../../operation/caller';
import { type RequestError, unauthenticated } from '../../operation/errors';
import { sql } from '../../store/sql';
import type { Engine } from '../engine';
import type { Attempt } from '../session';
import { OutsideSignIn } from './outside-sign-in';

export interface PasswordCredentials {
  readonly kind: 'password';
  /** A name or an e-mail address. */
  readonly login: string;
  readonly password: string;
  /** The client's network address, by which failures are counted. */
  readonly address: string;
}

export type Credentials =
  | PasswordCredentials
  | { readonly kind: 'bearer' | 'cookie'; readonly secret: string; readonly requestId?: string };

/** What starts a session. */
export type Proof = PasswordCredentials | { readonly kind: 'refresh'; readonly secret: string };

export interface Identity {
  readonly caller: Caller;
  readonly session?: StoredSession;
  readonly apiKey?: ApiKey;
  /** The stored hash that a password has matched. */
  readonly passwordHash?: string | null;
}

const SIGNATURES = { cookie: '_login', token: '_token' } as const;
const EXTENSION_STEP_MS = 60_000;

/** Turns credentials into a caller, and starts and ends sessions. */
export class SignIn {
  private readonly verifier = new PasswordVerifier();
  private readonly throttle = new SignInThrottle();
  private readonly hashing: HashQueue;
  private readonly outside: OutsideSignIn | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly lifetimes: Lifetimes,
    issuer?: IssuerSettings,
  ) {
    this.hashing = new HashQueue(engine.limits);
    this.outside = issuer && new OutsideSignIn(engine, issuer);
  }

  /** Credentials that it has seen before are answered from memory. `earlier` is what these very ones have given. */
  async identify(
    attempt: Attempt,
    credentials: Credentials | undefined,
    earlier?: Identity,
  ): Promise<Identity> {
    if (!credentials) return { caller: ANONYMOUS };
    if (credentials.kind === 'password') {
      const account = await (earlier?.passwordHash
        ? stillMatching(attempt, credentials, earlier.passwordHash)
        : this.verifyPassword(attempt, credentials));
      if (!account) throw wrongCredentials();
      return { caller: account.caller, passwordHash: account.passwordHash };
    }
    const { directory } = attempt.snapshot;
    const { kind, secret } = credentials;
    if (kind === 'bearer' && isApiKey(secret)) {
      const apiKey = await directory.apiKey(hashSecret(secret));
      return { caller: callerOf(apiKey && (await directory.account(apiKey.userId))), apiKey };
    }
    if (kind === 'bearer' && this.outside && isJwt(secret))
      return { caller: callerOf(await this.outside.accountOf(directory, secret, credentials.requestId)) };
    const session = await directory.session(hashSecret(secret));
    const account = session && (await directory.account(session.userId));
    if (session && account && !account.blocked) {
      this.keepAlive(session);
      return { caller: account.caller, session };
    }
    // A browser goes on sending an old cookie, and must still be able to sign in.
    if (kind === 'cookie') return { caller: ANONYMOUS };
    throw invalidToken();
  }

  /** An admin can always sign in. Without the grant, everyone else gets the same denial, right password or not. */
  async admit(attempt: Attempt, gate: Gate, kind: SessionKind, proof: Proof | undefined): Promise<void> {
    const endpoint = { kind: 'service', signature: SIGNATURES[kind] } as const;
    if (gate.passes(endpoint, 'POST')) return;
    const account = proof && (await this.accountOf(attempt, proof, true));
    if (!account?.caller.isAdmin) gate.deny(endpoint, 'POST');
  }

  async start(attempt: Attempt, gate: Gate, kind: SessionKind, proof: Proof): Promise<IssuedSession> {
    await this.admit(attempt, gate, kind, proof);
    const account = await this.accountOf(attempt, proof, false);
    const refusal = proof.kind === 'password' ? wrongCredentials : invalidToken;
    if (!account) throw refusal();
    const { caller, passwordHash } = account;
    return this.engine.transact(
      attempt,
      this.engine.scopeOf(attempt.snapshot, caller),
      async ({ reader, journal }) => {
        // The password may have changed, and ended all sessions, since it was verified.
        const [current] = await reader.all(
          sql`SELECT password, blocked FROM sg_principal WHERE id = ${caller.id}`,
        );
        if (current?.password !== passwordHash || current.blocked) throw refusal();
        if (proof.kind === 'refresh') {
          const spent = await findSession(reader, 'refresh_hash', hashSecret(proof.secret));
          if (!spent) throw refusal();
          await endSession(reader, spent.secretHash);
          journal.outdates.add('access');
        }
        return startSession(reader, caller.id, kind, this.lifetimes);
      },
    );
  }

  /** Ends the session that made the request, and all the user's tokens, also an issuer's. API keys stay. */
  async signOut(attempt: Attempt, gate: Gate, { caller, session }: Identity): Promise<void> {
    gate.assertPasses({ kind: 'service', signature: '_logout' }, 'POST');
    if (caller.kind !== 'user') return;
    await this.engine.transact(
      attempt,
      this.engine.scopeOf(attempt.snapshot, caller),
      async ({ reader, journal }) => {
        if (session) await endSession(reader, session.secretHash);
        await endTokensOf(reader, caller.id);
        journal.outdates.add('access');
      },
    );
  }

  private async accountOf(attempt: Attempt, proof: Proof, adminsOnly: boolean): Promise<Account | undefined> {
    if (proof.kind === 'password') return this.verifyPassword(attempt, proof, adminsOnly);
    const session = await findSession(this.engine.database, 'refresh_hash', hashSecret(proof.secret));
    return session && session.refreshExpiresAt > Date.now()
      ? attempt.snapshot.directory.account(session.userId)
      : undefined;
  }

  private verifyPassword(
    attempt: Attempt,
    { login, password, address }: PasswordCredentials,
    adminsOnly = false,
  ): Promise<Account | undefined> {
    const client = clientOf(address);
    return this.throttle.attempt(login, client, async () => {
      const known = await attempt.snapshot.directory.accountsFor(login);
      const candidates = known.filter(({ blocked, caller }) => !blocked && (caller.isAdmin || !adminsOnly));
      const remembered = candidates.find(
        ({ passwordHash }) => passwordHash && this.verifier.remembers(passwordHash, password, client),
      );
      if (remembered) return remembered;
      return this.hashing.run(client, async () => {
        for (const candidate of candidates) {
          if (await this.verifier.verify(candidate.passwordHash, password, client)) return candidate;
        }
        if (candidates.length === 0) await this.verifier.verify(null, password, client);
        return undefined;
      });
    });
  }

  private keepAlive(session: StoredSession): void {
    const idleMs = this.lifetimes.sessionSeconds * 1000;
    const expiresAt = Date.now() + idleMs;
    if (session.kind !== 'cookie' || expiresAt - session.expiresAt < Math.min(EXTENSION_STEP_MS, idleMs / 10))
      return;
    session.expiresAt = expiresAt;
    // Not waited for: a read goes on while another writer is busy or the disk is full.
    this.engine.database
      .write('shared', (connection) => extendSession(connection, session))
      .catch((err: unknown) => this.engine.log.warn({ err }, 'A session was not extended'));
  }
}

/** A password that has been proved is no guess, so the throttle neither stops it nor counts it once it is outdated. */
async function stillMatching(
  { snapshot }: Attempt,
  { login }: PasswordCredentials,
  hash: string,
): Promise<Account | undefined> {
  const accounts = await snapshot.directory.accountsFor(login);
  return accounts.find(({ blocked, passwordHash }) => !blocked && passwordHash === hash);
}

function callerOf(account: Account | undefined): Caller {
  if (!account || account.blocked) throw invalidToken();
  return account.caller;
}

function wrongCredentials(): RequestError {
  return unauthenticated('Wrong user name or password, or the user is blocked', 'wrong_credentials');
}

function invalidToken(): RequestError {
  return unauthenticated('The token is unknown, has expired or was revoked', 'invalid_token');
}
