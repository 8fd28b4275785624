import { entryOf } from '../model/collections';
import { type Caller, isPrivileged } from '../operation/caller';
import { GateDenial } from '../operation/errors';
import type { Endpoint, MethodEndpoint, Verb } from '../operation/operation';
import type { GrantIndex } from './grants';
import { signatureOf } from './signature';

const MAX_REMEMBERED = 200;

export type DenialReason = 'no_such_grant' | 'grant_unreadable' | 'verb_not_granted' | 'admin_only';

export interface Denial {
  readonly signature: string;
  readonly verb: Verb;
  readonly reason: DenialReason;
  readonly caller: Caller;
  /** The attribute that lay outside the granted views, if that was the cause. */
  readonly attribute?: { readonly type: string; readonly property: string };
}

/** Decides whether one caller may use an endpoint. */
export class Gate {
  readonly isOpenToAll: boolean;

  constructor(
    private readonly grants: GrantIndex,
    private readonly caller: Caller,
    private readonly onDenial: (denial: Denial) => void,
  ) {
    this.isOpenToAll = isPrivileged(caller);
  }

  passes(endpoint: Endpoint, verb: Verb): boolean {
    if (this.isOpenToAll) return true;

    if (endpoint.kind !== 'objects') return this.reasonAgainst(endpoint, verb) === undefined;
    const key = `${verb} ${endpoint.single} ${signatureOf(endpoint)}`;
    return this.remembered(key, () => this.reasonAgainst(endpoint, verb) === undefined);
  }

  /** For what follows from the model, the grants and the caller alone. */
  remembered<T>(key: string, workOut: () => T): T {
    const memory = this.grants.memoryOf(this.caller);
    if (memory.size > MAX_REMEMBERED) memory.clear();
    return entryOf(memory, key, workOut) as T;
  }

  assertPasses(endpoint: Endpoint, verb: Verb): void {
    if (!this.passes(endpoint, verb)) this.deny(endpoint, verb);
  }

  /** Logs the denial and throws it. */
  deny(endpoint: Endpoint, verb: Verb, attribute?: Denial['attribute']): never {
    this.refuse(
      signatureOf(endpoint),
      verb,
      this.reasonAgainst(endpoint, verb) ?? 'no_such_grant',
      attribute,
    );
  }

  /** Answers for a name that the schema lacks as for one without a grant. */
  denyUnknown(signature: string, verb: Verb): never {
    this.refuse(signature, verb, 'no_such_grant', undefined);
  }

  /** Whether a grant for a method names the view itself, as in `Project/Close/_Info`. */
  grantsViewOf(endpoint: MethodEndpoint, verb: Verb): boolean {
    return this.grants
      .judge(endpoint, verb, this.caller)
      .some(({ grant, verdict }) => verdict === 'applies' && grant.view !== undefined);
  }

  /** The flags of the endpoint's grants that the caller can read. */
  flagsOf(endpoint: Endpoint): number {
    return this.grants
      .judge(endpoint, 'GET', this.caller)
      .filter(
        ({ verdict }) =>
          verdict === 'applies' ||
          verdict === 'verb_missing' ||
          (verdict === 'unreadable' && this.isOpenToAll),
      )
      .reduce((flags, { grant }) => flags | grant.flags, 0);
  }

  reasonAgainst(endpoint: Endpoint, verb: Verb): DenialReason | undefined {
    if (isAdminOnly(endpoint)) return 'admin_only';
    const verdicts = this.grants.judge(endpoint, verb, this.caller).map(({ verdict }) => verdict);
    if (verdicts.includes('applies')) return undefined;
    if (verdicts.includes('verb_missing')) return 'verb_not_granted';
    return verdicts.includes('unreadable') ? 'grant_unreadable' : 'no_such_grant';
  }

  private refuse(signature: string, verb: Verb, reason: DenialReason, attribute: Denial['attribute']): never {
    this.onDenial({ signature, verb, reason, caller: this.caller, attribute });
    throw new GateDenial(signature, verb, attribute);
  }
}

export function isAdminOnly(endpoint: Endpoint): boolean {
  return endpoint.kind === 'admin' || (endpoint.kind !== 'service' && endpoint.type?.adminOnly === true);
}
