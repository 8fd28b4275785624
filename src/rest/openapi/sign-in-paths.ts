import type { Gate } from '../../access/gate';
import { SESSION_COOKIE } from '../../http/credentials';
import type { SERVICES } from '../../operation/operation';
import { REST_BASE } from '../route';
import type { Draft, Route } from './draft';
import { addSingle } from './object-paths';
import { viewSchema } from './output-schemas';
import { done, envelope } from './responses';
import { jsonBody, objectOf, type Schema, TEXT } from './specification';

export const SIGN_IN_TAG = 'Sign-in';

export const PASSWORD = { type: 'string', format: 'password' };
const CREDENTIALS = { name: TEXT, eMail: { ...TEXT, description: 'In place of name' }, password: PASSWORD };

/** A client is anonymous when it signs in, so what is open to anonymous callers is listed for everyone. */
export function signInRoute(
  draft: Draft,
  anonymous: Gate,
  path: string,
  signature: (typeof SERVICES)[number],
): Route {
  const endpoint = { kind: 'service', signature } as const;
  const isOpen = [draft.gate, anonymous].some((gate) => gate.passes(endpoint, 'POST'));
  return { verb: 'POST', path: `${REST_BASE}/${path}`, endpoint, isOpen };
}

export function addSignInPaths(draft: Draft, anonymous: Gate): void {
  const tags = [SIGN_IN_TAG];
  draft.add(signInRoute(draft, anonymous, 'token', '_token'), () => ({
    operationId: 'token',
    tags,
    summary: 'Get a bearer token, for a password or a refresh token',
    security: [],
    requestBody: jsonBody(
      objectOf({ ...CREDENTIALS, refresh_token: { ...TEXT, description: 'Works once' } }),
    ),
    responses: { 200: envelope('The tokens', tokensSchema()) },
  }));
  draft.add(signInRoute(draft, anonymous, 'login', '_login'), () => ({
    operationId: 'login',
    tags,
    summary: 'Start a cookie session',
    security: [],
    requestBody: jsonBody(objectOf(CREDENTIALS, ['password'])),
    responses: {
      200: {
        ...envelope('The user', viewSchema(draft, draft.model.user)),
        headers: { 'Set-Cookie': { description: SESSION_COOKIE, schema: TEXT } },
      },
    },
  }));
  draft.add(signInRoute(draft, draft.gate, 'logout', '_logout'), () => ({
    operationId: 'logout',
    tags,
    summary: "End this session, and all the user's bearer tokens",
    responses: { 200: done(draft) },
  }));
}

export function addOwnRecordPaths(draft: Draft): void {
  const endpoint = { kind: 'objects', type: draft.model.user, single: true } as const;
  addSingle(
    draft,
    { path: `${REST_BASE}/me`, endpoint, name: 'me', tag: SIGN_IN_TAG },
    "the caller's own record",
  );
}

function tokensSchema(): Schema {
  const properties = {
    access_token: TEXT,
    refresh_token: TEXT,
    expiration_date: { ...TEXT, description: 'Milliseconds since 1970' },
    token_type: { type: 'string', enum: ['Bearer'] },
  };
  return objectOf(properties, Object.keys(properties));
}
