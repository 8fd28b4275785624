import { parse as parseCookies, serialize as serializeCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isUtf8 } from 'node:buffer';
import type { Credentials, PasswordCredentials } from '../engine/accounts/sign-in';
import { forbidden, unauthenticated } from '../operation/errors';
import { isFromTrustedOrigin } from './cors';
import { mountPathOf } from './mount';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's body is a file or a form, and not JSON. */
    readonly takesFiles?: boolean;
  }
}

export const SESSION_COOKIE = 'schemagate_session';

const COOKIE_OPTIONS = { httpOnly: true, sameSite: 'lax' } as const;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Credentials that a client sends on purpose come before the cookie, which a browser sends by itself. */
export function credentialsOf(request: FastifyRequest): Credentials | undefined {
  const login = headerOf(request, 'x-user');
  const password = headerOf(request, 'x-password');
  if (login !== undefined || password !== undefined)
    return passwordCredentials(request, login ?? '', password ?? '');

  const authorization = headerOf(request, 'authorization');
  if (authorization) return parseAuthorization(request, authorization);

  const secret = cookieOf(request, SESSION_COOKIE);
  if (!secret) return undefined;
  if (!SAFE_METHODS.includes(request.method)) assertNotForged(request);
  return { kind: 'cookie', secret };
}

export function passwordCredentials(
  request: FastifyRequest,
  login: string,
  password: string,
): PasswordCredentials {
  return { kind: 'password', login, password, address: request.ip };
}

/** Node reads headers as Latin-1, while curl and most other clients send UTF-8. */
export function headerOf(request: FastifyRequest, name: string): string | undefined {
  const value = request.headers[name];
  return typeof value === 'string' ? decodeText(Buffer.from(value, 'latin1')) : undefined;
}

export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  return headers.cookie === undefined ? undefined : parseCookies(headers.cookie)[name];
}

function decodeText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

function parseAuthorization(request: FastifyRequest, header: string): Credentials {
  const [, scheme = '', value = ''] = /^(\S+) +(\S+)$/.exec(header) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { kind: 'bearer', secret: value, requestId: request.id };
  const pair = scheme.toLowerCase() === 'basic' ? decodeText(Buffer.from(value, 'base64')) : '';
  const colon = pair.indexOf(':');
  if (colon >= 0) return passwordCredentials(request, pair.slice(0, colon), pair.slice(colon + 1));
  throw unauthenticated(
    'The Authorization header must be "Bearer <token>" or "Basic <base64 of name:password>"',
    'invalid_authorization',
  );
}

/** Another site can make a browser send a form or a plain-text body, but not JSON. */
function assertNotForged(request: FastifyRequest): void {
  assertSameOrigin(request);
  if (request.routeOptions.config.takesFiles) return assertNoPlainForm(request);
  const contentType = request.headers['content-type'];
  const hasBody = Buffer.isBuffer(request.body) && request.body.length > 0;
  if ((hasBody || contentType !== undefined) && !/^application\/json\s*(;|$)/i.test(contentType ?? '')) {
    throw forbidden('Under cookie sign-in, the Content-Type must be application/json', {
      token: 'cross_site_request',
    });
  }
}

/** A form from an old browser does not say where it comes from. It cannot use PUT or add a header, though. */
function assertNoPlainForm({ method, headers }: FastifyRequest): void {
  if (method !== 'POST' || headers['sec-fetch-site'] || headers.origin || headers['x-requested-with']) return;
  throw forbidden('Under cookie sign-in, an upload needs the header Origin or X-Requested-With', {
    token: 'cross_site_request',
  });
}

/** An origin that CORS accepts with credentials counts as the server's own. */
export function isFromOwnOrTrustedOrigin(request: FastifyRequest): boolean {
  const { headers, host } = request;
  const site = headers['sec-fetch-site'];
  const { origin } = headers;
  const isOwn =
    site === undefined
      ? origin === undefined || (URL.canParse(origin) && new URL(origin).host === host)
      : site === 'same-origin' || site === 'none';
  return isOwn || isFromTrustedOrigin(request);
}

export function assertSameOrigin(request: FastifyRequest): void {
  if (!isFromOwnOrTrustedOrigin(request))
    throw forbidden('Cookie sign-in is closed to requests from other sites', { token: 'cross_site_request' });
}

export function setSessionCookie(reply: FastifyReply, secret: string): void {
  setCookie(reply, secret, undefined);
}

export function clearSessionCookie(reply: FastifyReply): void {
  setCookie(reply, '', 0);
}

function setCookie(reply: FastifyReply, value: string, maxAge: number | undefined): void {
  const secure = reply.request.protocol === 'https';
  const path = mountPathOf(reply.request) || '/';
  reply.header(
    'set-cookie',
    serializeCookie(SESSION_COOKIE, value, { ...COOKIE_OPTIONS, path, secure, maxAge }),
  );
}
