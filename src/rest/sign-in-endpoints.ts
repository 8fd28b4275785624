import type { Proof } from '../engine/accounts/sign-in';
import { Renderer } from '../engine/render/renderer';
import { viewSelection } from '../engine/render/view-selection';
import { cookieOf, passwordCredentials } from '../http/credentials';
import type { IssuedSession, SessionKind } from '../identity/sessions';
import { DEFAULT_DEPTH } from '../model/views';
import { unauthenticated } from '../operation/errors';
import { envelope, envelopeOf, type RestResponse } from './envelope';
import type { RestRequest } from './rest-request';

export async function login(request: RestRequest): Promise<RestResponse> {
  const issued = await signIn(request, 'cookie', passwordIn(request));
  const session = await request.exchange.sessionOf(issued);
  const selection = viewSelection(session.model.user, 'public', DEFAULT_DEPTH);
  const user = await session.readOwnRecord(selection);
  const result = user
    ? new Renderer(session, { depth: DEFAULT_DEPTH, withNulls: true }).object(user, selection)
    : '{}';
  return envelope({ result, count: 1 });
}

export async function logout(request: RestRequest): Promise<RestResponse> {
  await request.exchange.signOut();
  return envelopeOf([]);
}

export async function token(request: RestRequest): Promise<RestResponse> {
  const { secret, refreshSecret, expiresAt } = await signIn(
    request,
    'token',
    passwordIn(request) ?? refreshTokenIn(request),
  );
  return envelopeOf({
    access_token: secret,
    refresh_token: refreshSecret,
    expiration_date: String(expiresAt),
    token_type: 'Bearer',
  });
}

async function signIn(
  { exchange }: RestRequest,
  kind: SessionKind,
  proof: Proof | undefined,
): Promise<IssuedSession> {
  if (proof) return exchange.signIn(kind, proof);
  await exchange.admitSignIn(kind, undefined);
  const alternative = kind === 'token' ? ', or a refresh_token' : '';
  throw unauthenticated(`Send name or eMail, and password, as strings${alternative}`, 'wrong_credentials');
}

function passwordIn(request: RestRequest): Proof | undefined {
  const { name, eMail, password } = request.object();
  const user = name ?? eMail;
  if (typeof user !== 'string' || typeof password !== 'string') return undefined;
  return passwordCredentials(request.exchange.request, user, password);
}

function refreshTokenIn(request: RestRequest): Proof | undefined {
  const secret = [
    request.object().refresh_token,
    request.header('refresh_token'),
    request.header('refresh-token'),
    new URLSearchParams(request.query).get('refresh_token'),
    cookieOf(request.exchange.request, 'refresh_token'),
  ].find((candidate) => typeof candidate === 'string');
  return secret === undefined ? undefined : { kind: 'refresh', secret };
}
