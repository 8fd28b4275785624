import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiKeys } from '../engine/accounts/api-keys';
import type { Applicant, SelfService } from '../engine/accounts/self-service';
import type { Identity, Proof, SignIn } from '../engine/accounts/sign-in';
import type { Engine } from '../engine/engine';
import type { ReadScope } from '../engine/read/scope';
import type { RequestInfo } from '../engine/scripts';
import type { Attempt, Session } from '../engine/session';
import type { IssuedSession, SessionKind } from '../identity/sessions';
import { ANONYMOUS } from '../operation/caller';
import { RequestError } from '../operation/errors';
import type { Cors } from './cors';
import { assertSameOrigin, clearSessionCookie, credentialsOf, setSessionCookie } from './credentials';
import type { EndpointFinder } from './explain-question';
import { baseUrlOf } from './mount';
import { outcomeOf } from './outcome';

export interface Services {
  readonly engine: Engine;
  readonly signIn: SignIn;
  readonly selfService: SelfService;
  readonly cors: Cors;
  readonly findEndpoint: EndpointFinder;
}

/** An HTTP request whose caller is known. Both APIs start from one. */
export class Exchange {
  readonly session: Session;

  private constructor(
    readonly services: Services,
    private readonly attempt: Attempt,
    private readonly identity: Identity,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {
    this.session = services.engine.session(
      attempt,
      identity.caller,
      () => requestInfoOf(request),
      request.id,
    );
    if (identity.caller.kind === 'user') outcomeOf(request).userId = identity.caller.id;
  }

  get apiKeys(): ApiKeys {
    return new ApiKeys(this.services.engine, this.attempt, this.scope, this.session.gate, this.identity);
  }

  get applicant(): Applicant {
    return { attempt: this.attempt, scope: this.scope, gate: this.session.gate, address: this.request.ip };
  }

  private get scope(): ReadScope {
    const { attempt, identity, request } = this;
    return this.services.engine.scopeOf(
      attempt.snapshot,
      identity.caller,
      () => requestInfoOf(request),
      request.id,
    );
  }

  /** `ignoreDeadToken` is for signing in again, which a client may do while it still sends its old token. */
  static async open(
    services: Services,
    attempt: Attempt,
    request: FastifyRequest,
    reply: FastifyReply,
    ignoreDeadToken = false,
  ): Promise<Exchange> {
    const credentials = credentialsOf(request);
    const identity = await services.signIn.identify(attempt, credentials).catch((error: unknown) => {
      if (ignoreDeadToken && credentials?.kind === 'bearer' && error instanceof RequestError)
        return { caller: ANONYMOUS };
      throw error;
    });
    return new Exchange(services, attempt, identity, request, reply);
  }

  /** The same request at a later time, for a connection that stays open. Throws if its sign-in has ended. */
  async renew(attempt: Attempt): Promise<Exchange> {
    const { services, request, reply } = this;
    const identity = await services.signIn.identify(attempt, credentialsOf(request), this.identity);
    return new Exchange(services, attempt, identity, request, reply);
  }

  admitSignIn(kind: SessionKind, proof: Proof | undefined): Promise<void> {
    return this.services.signIn.admit(this.attempt, this.session.gate, kind, proof);
  }

  async signIn(kind: SessionKind, proof: Proof): Promise<IssuedSession> {
    // Another site must not sign a browser in as someone of its choosing.
    if (kind === 'cookie') assertSameOrigin(this.request);
    const issued = await this.services.signIn.start(this.attempt, this.session.gate, kind, proof);
    if (kind === 'cookie') setSessionCookie(this.reply, issued.secret);
    return issued;
  }

  async signOut(): Promise<void> {
    await this.services.signIn.signOut(this.attempt, this.session.gate, this.identity);
    clearSessionCookie(this.reply);
  }

  /** The session of a user who has just signed in. */
  async sessionOf({ secret }: IssuedSession): Promise<Session> {
    const { caller } = await this.services.signIn.identify(this.attempt, { kind: 'cookie', secret });
    return this.services.engine.session(this.attempt, caller, undefined, this.request.id);
  }
}

export function requestInfoOf(request: FastifyRequest): RequestInfo {
  const { url, headers } = request;
  const parameters = Object.fromEntries(new URLSearchParams(url.split(/\?(.*)/s)[1]));
  const locale = parameters._locale ?? preferredLanguage(headers['accept-language'] ?? '');
  return { parameters, locale: locale?.replace('-', '_') ?? null, baseUrl: baseUrlOf(request) };
}

function preferredLanguage(header: string): string | undefined {
  const weightOf = (range: string): number => Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
  const [best = ''] = header.split(',').sort((a, b) => weightOf(b) - weightOf(a));
  return /^[A-Za-z]+(-\w+)?/.exec(best.trim())?.[0];
}
