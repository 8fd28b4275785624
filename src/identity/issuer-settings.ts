import { isRecord } from '../model/collections';
import { splitNames } from '../model/names';
import { quote } from '../model/problem';
import { SetupError } from '../store/database';
import { isSafeUrl } from './issuer-keys';

export interface IssuerOptions {
  /** The OpenID Connect issuer whose bearer tokens are accepted, exactly as they spell it in `iss`. */
  readonly oidcIssuer?: string;
  /** What `aud` must hold. Of a comma list, any one will do. */
  readonly oidcAudience?: string;
  /** The claim that lists a user's groups. Dots lead into objects. The default is `groups`. */
  readonly oidcGroupsClaim?: string;
  /** From values of that claim to names or ids of groups: an object, its JSON, or `value=Group,value=Group`. */
  readonly oidcGroups?: string | Readonly<Record<string, string>>;
  /** How long the issuer's keys are used before they are fetched again. */
  readonly oidcKeySeconds?: number;
}

export interface IssuerSettings {
  readonly issuer: string;
  readonly audiences: string[];
  readonly groupsClaim: string;
  readonly groups: readonly (readonly [claimed: string, group: string])[];
  readonly keySeconds: number;
}

export function issuerSettingsOf(options: IssuerOptions): IssuerSettings | undefined {
  const { oidcIssuer: issuer, oidcAudience, oidcGroupsClaim, oidcGroups, oidcKeySeconds } = options;
  if (!issuer) {
    if (oidcAudience || oidcGroups)
      throw new SetupError('--oidc-audience and --oidc-groups need --oidc-issuer');
    return undefined;
  }
  if (!isSafeUrl(issuer) || /[?#@]/.test(issuer))
    throw new SetupError('--oidc-issuer must be an https URL without a query, or an http URL on loopback');
  const audiences = splitNames(oidcAudience ?? null);
  // The issuer also makes tokens for other applications, which must not work here.
  if (audiences.length === 0) throw new SetupError('--oidc-issuer needs --oidc-audience');
  return {
    issuer,
    audiences,
    groupsClaim: oidcGroupsClaim || 'groups',
    groups: pairsIn(oidcGroups ?? {}).map(([claimed, group]) => {
      if (claimed && typeof group === 'string' && group) return [claimed, group];
      throw new SetupError(`--oidc-groups must hold pairs like value=Group, not ${quote(claimed)}`);
    }),
    keySeconds: oidcKeySeconds ?? 300,
  };
}

function pairsIn(mapping: unknown): [string, unknown][] {
  if (isRecord(mapping)) return Object.entries(mapping);
  const text = String(mapping).trim();
  if (!text.startsWith('{'))
    return splitNames(text).map((pair) => {
      const [, claimed = pair, group] = /^(.*)=(.*)$/.exec(pair) ?? [];
      return [claimed.trim(), group?.trim()];
    });
  try {
    return pairsIn(JSON.parse(text));
  } catch {
    throw new SetupError('--oidc-groups starts like a JSON object, but is none');
  }
}
