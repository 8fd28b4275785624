import type { Logger } from 'pino';
import type { Directory } from '../identity/directory';
import type { Script } from '../model/model';
import type { Caller } from '../operation/caller';
import { RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import type { Input } from '../operation/operation';
import type { ObjectIdentity, ResultObject } from '../operation/result';
import type { Cipher } from '../store/cipher';
import type { Mailer } from './mail/mailer';
import type { ListPlans } from './read/list-plans';
import type { ReadScope } from './read/scope';

/** All that the engine knows of scripting. */
export interface Scripting {
  /** Throws `InvalidValue`, with line and column. */
  checkSyntax(source: string): void;
  /** The names that it calls as functions, and that are none. It throws as `checkSyntax` does. */
  unknownCalls(source: string): string[];
  /** A script can write only if the scope is a transaction. */
  run(scope: ReadScope, invocation: Invocation): Promise<unknown>;
  close(): Promise<void>;
}

export interface Invocation {
  readonly script: Script;
  readonly self?: ObjectIdentity;
  readonly parameters?: Input;
  /** For a lifecycle method, which sees its own object whoever set it off. */
  readonly hook?: {
    readonly cause: Cause | undefined;
    /** What the object held, if it is gone. */
    readonly lastSeen?: ResultObject;
  };
}

/** The script that made a change. The hooks that follow from it share its time and count as nested in it. */
export interface Cause {
  readonly depth: number;
  readonly clock: { remainingMs: number };
}

/** What scripts learn of the HTTP request. */
export interface RequestInfo {
  readonly parameters: Readonly<Record<string, string>>;
  readonly locale: string | null;
  readonly baseUrl: string | null;
}

export const NO_REQUEST: RequestInfo = { parameters: {}, locale: null, baseUrl: null };

/** What stays the same throughout one request. */
export interface RequestContext {
  readonly scripting: Scripting;
  readonly cipher: Cipher;
  readonly directory: Directory;
  readonly versionKey: string;
  readonly listPlans: ListPlans;
  readonly mailer: Mailer;
  readonly limits: Limits;
  /** Its lines carry the request's id. */
  readonly log: Logger;
  readonly requestId: string | undefined;
  /** Who sent the request, also where a script has lifted their rights. */
  readonly me: Caller;
  readonly info: () => RequestInfo;
  /** What scripts keep with `store`. */
  readonly store: Map<string, unknown>;
}

/** A script threw, or reported errors. What it threw is logged, and not told to the client. */
export class ScriptFailure extends RequestError {
  constructor(
    problems: RequestError['problems'] = [],
    readonly reason = '',
  ) {
    super(422, 'Server-side scripting error', problems);
  }
}
