import { isId } from '../../model/ids';
import { ANONYMOUS } from '../../operation/caller';
import { notFound } from '../../operation/errors';
import type { Explanation } from '../../operation/explanation';
import type { Endpoint, Verb } from '../../operation/operation';
import type { ReadScope } from '../read/scope';
import type { Snapshot } from '../snapshots';
import { explainObject } from './explain-object';
import { explainRequest } from './explain-request';
import { loadMemberships } from './memberships';

export interface Question {
  /** An id, name or e-mail address. Without one, the question is about an anonymous caller. */
  readonly user?: string;
  readonly objectId?: string;
  readonly request?: { readonly endpoint: Endpoint; readonly verb: Verb };
}

export async function explain(
  scope: ReadScope,
  { directory, grants }: Snapshot,
  { user, objectId, request }: Question,
): Promise<Explanation> {
  const account =
    user === undefined
      ? undefined
      : isId(user)
        ? await directory.account(user)
        : (await directory.accountsFor(user))[0];
  if (user !== undefined && !account) throw notFound('User', user);
  const subject = account?.caller ?? ANONYMOUS;
  const memberships = await loadMemberships(scope, subject);
  return {
    user: memberships.get(account?.caller.id ?? '')?.named ?? null,
    isBlocked: account?.blocked ?? false,
    ...(objectId === undefined ? {} : await explainObject(scope, subject, memberships, objectId)),
    ...(request && explainRequest(grants, subject, request.endpoint, request.verb)),
  };
}
