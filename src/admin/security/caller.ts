import type { Ref } from '../api/objects';
import { withQuery } from '../state/url';
import { useObject } from '../ui/object-picker';

export const ANONYMOUS: Ref = { id: 'anonymous', type: 'User', name: 'Anonymous' };

/** For the id of a user, or `anonymous`, from a URL. */
export function useCaller(id: string | null): Ref | null {
  const user = useObject('User', id === ANONYMOUS.id ? null : id);
  return id === ANONYMOUS.id ? ANONYMOUS : user;
}

export function userOf(caller: Ref): Ref | null {
  return caller.id === ANONYMOUS.id ? null : caller;
}

export function whyPath(
  caller: { readonly id: string } | null,
  about: { type?: string; object?: string; verb?: string; path?: string } = {},
): string {
  const user = caller?.id === ANONYMOUS.id ? null : caller?.id;
  return withQuery('/security/why', { user, about: about.path === undefined ? null : 'request', ...about });
}
