export type AccountRoute =
  | { readonly kind: 'apiKeys'; readonly id?: string }
  | { readonly kind: 'registration' | 'resetPassword'; readonly confirms: boolean };

const SELF_SERVICE = new Map<string, 'registration' | 'resetPassword'>([
  ['registration', 'registration'],
  ['_registration', 'registration'],
  ['reset-password', 'resetPassword'],
  ['_resetPassword', 'resetPassword'],
]);

/** A type that answers to `/registration` keeps that URL. `/_registration` always works. */
export function parseAccountRoute(
  [first = '', second, extra]: readonly string[],
  isType: (segment: string) => boolean,
): AccountRoute | undefined {
  if (extra !== undefined) return undefined;
  if (first === '_apiKeys') return { kind: 'apiKeys', id: second };
  const kind = SELF_SERVICE.get(first);
  if (!kind || isType(first)) return undefined;
  return second === undefined || second === 'confirm' ? { kind, confirms: second !== undefined } : undefined;
}
