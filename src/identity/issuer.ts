import type { JWTPayload } from 'jose';
import { LRUCache } from 'lru-cache';
import { isRecord } from '../model/collections';
import { isStorableText } from '../model/kinds/string';
import { RequestError, unauthenticated } from '../operation/errors';
import { IssuerKeys, type KeySet } from './issuer-keys';
import type { IssuerSettings } from './issuer-settings';
import type { Subject } from './outside-identities';
import { hashSecret } from './sessions';

// No shared secrets: with HS256, a public key could pass for one.
const ALGORITHMS = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];
/** How far the issuer's clock may be ahead. Expiry has no such leeway. */
const CLOCK_LEEWAY_SECONDS = 60;
const MAX_CLAIM_LENGTH = 255;

export interface OutsideToken extends Subject {
  readonly issuedAt: number;
  readonly expiresAt: number;
  readonly name: string | undefined;
  /** Only if the issuer has verified it. */
  readonly eMail: string | undefined;
  /** The mapped groups that it claims, by name or id. */
  readonly groups: readonly string[];
}

/** Our own secrets hold no dots. */
export function isJwt(secret: string): boolean {
  return secret.includes('.');
}

/** Checks the tokens of one OpenID Connect issuer. Each signature is checked once for each set of keys. */
export class Issuer {
  private readonly keys: IssuerKeys;
  private readonly verified = new LRUCache<string, { token: OutsideToken; keys: KeySet }>({ max: 10_000 });

  constructor(
    readonly settings: IssuerSettings,
    onFailure: (reason: string) => void,
  ) {
    this.keys = new IssuerKeys(settings.issuer, settings.keySeconds * 1000, onFailure);
  }

  async verify(jwt: string): Promise<OutsideToken> {
    const hash = hashSecret(jwt);
    let known = this.verified.get(hash);
    if (!known || known.keys !== (await this.keys.current())) {
      known = await this.check(jwt);
      this.verified.set(hash, known);
    }
    if (known.token.expiresAt <= Date.now()) throw refusal('it has expired');
    return known.token;
  }

  private async check(jwt: string): Promise<{ token: OutsideToken; keys: KeySet }> {
    const { decodeJwt, errors } = await import('jose');
    const { issuer } = this.settings;
    try {
      // What is not even meant as the issuer's does not wait for its keys.
      if (decodeJwt(jwt).iss !== issuer) throw refusal('it is from another issuer');
      let keys = await this.keys.current();
      const claims = await this.claimsOf(jwt, keys).catch(async (error: unknown) => {
        // Without a key id, a new key shows as a wrong signature.
        if (!(
          error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWSSignatureVerificationFailed
        ))
          throw error;
        const tried = keys;
        keys = await this.keys.renewed();
        if (keys === tried) throw error;
        return this.claimsOf(jwt, keys);
      });
      return { token: this.tokenOf(claims), keys };
    } catch (error) {
      if (error instanceof errors.JWTExpired) throw refusal('it has expired');
      if (error instanceof errors.JWTClaimValidationFailed) throw badClaim(error.claim);
      if (error instanceof RequestError) throw error;
      // Besides its own errors, the library throws plain ones for a key that it will not use.
      throw refusal('it is not signed with a key of the issuer');
    }
  }

  private async claimsOf(jwt: string, { find }: KeySet): Promise<JWTPayload> {
    const { jwtVerify } = await import('jose');
    const { payload } = await jwtVerify(jwt, find, {
      issuer: this.settings.issuer,
      audience: this.settings.audiences,
      algorithms: ALGORITHMS,
      requiredClaims: ['sub', 'iat', 'exp'],
      clockTolerance: CLOCK_LEEWAY_SECONDS,
    });
    return payload;
  }

  private tokenOf(claims: JWTPayload): OutsideToken {
    const { issuer, groups, groupsClaim } = this.settings;
    const { iat = 0, exp = 0 } = claims;
    const subject = textIn(claims.sub);
    if (subject === undefined) throw badClaim('sub');
    if (iat <= 0 || iat > Date.now() / 1000 + CLOCK_LEEWAY_SECONDS) throw badClaim('iat');
    // A logout or security event token is signed alike, and signs nobody in.
    if ('events' in claims) throw badClaim('events');
    const claimed = [claimAt(claims, groupsClaim)].flat();
    return {
      issuer,
      subject,
      issuedAt: Math.round(iat * 1000),
      expiresAt: exp * 1000,
      name: textIn(claims.preferred_username),
      eMail: claims.email_verified === true ? textIn(claims.email)?.trim().toLowerCase() : undefined,
      groups: groups.filter(([value]) => claimed.includes(value)).map(([, group]) => group),
    };
  }
}

/** A claim's own name may hold dots, as a URL does. */
function claimAt(claims: JWTPayload, path: string): unknown {
  if (Object.hasOwn(claims, path)) return claims[path];
  return path.split('.').reduce<unknown>((value, key) => (isRecord(value) ? value[key] : undefined), claims);
}

function textIn(claim: unknown): string | undefined {
  return typeof claim === 'string' &&
    claim !== '' &&
    claim.length <= MAX_CLAIM_LENGTH &&
    isStorableText(claim)
    ? claim
    : undefined;
}

function badClaim(claim: string): RequestError {
  return refusal(`its claim ${claim} is missing or not accepted`);
}

function refusal(reason: string): RequestError {
  return unauthenticated(`The token is refused: ${reason}`, 'invalid_token');
}
