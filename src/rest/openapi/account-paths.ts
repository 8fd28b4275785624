import { API_KEYS } from '../../engine/accounts/api-keys';
import { REST_BASE } from '../route';
import type { Audience } from './audience';
import type { Draft } from './draft';
import { done, envelope } from './responses';
import { PASSWORD, SIGN_IN_TAG, signInRoute } from './sign-in-paths';
import { jsonBody, listOf, objectOf, orNull, type Schema, TEXT, TIME } from './specification';

const tags = [SIGN_IN_TAG];
const TOKEN = { ...TEXT, description: 'From the link in the mail' };

export function addApiKeyPaths(draft: Draft): void {
  const route = { path: `${REST_BASE}/_apiKeys`, endpoint: API_KEYS };
  const keyWith = (more: Record<string, Schema> = {}): Schema => {
    const properties = {
      id: draft.id,
      name: TEXT,
      userId: draft.id,
      createdAt: TIME,
      expiresAt: orNull(TIME),
      ...more,
    };
    return objectOf(properties, Object.keys(properties));
  };
  const { isOpenToAll: isAdmin } = draft.gate;

  draft.add({ ...route, verb: 'GET' }, () => ({
    operationId: 'listApiKeys',
    tags,
    summary: "List the caller's API keys",
    parameters: isAdmin
      ? [{ name: 'userId', in: 'query', description: 'For another user', schema: draft.id }]
      : [],
    responses: { 200: envelope('The keys, without their secrets', listOf(keyWith())) },
  }));
  draft.add({ ...route, verb: 'POST' }, () => ({
    operationId: 'issueApiKey',
    tags,
    summary: 'Issue an API key, to be sent as a bearer token',
    requestBody: jsonBody(
      objectOf({ name: TEXT, expiresAt: orNull(TIME), ...(isAdmin && { userId: draft.id }) }, ['name']),
    ),
    responses: { 201: envelope('The key, which is shown only this once', keyWith({ key: TEXT })) },
  }));
  draft.add({ ...route, path: `${route.path}/{id}`, verb: 'DELETE' }, () => ({
    operationId: 'revokeApiKey',
    tags,
    summary: 'Revoke an API key',
    responses: { 200: done(draft) },
  }));
}

export function addSelfServicePaths(draft: Draft, { anonymous, settings }: Audience): void {
  // Always the spelling with an underscore. The other gives way to a type of that name, and would tell of it.
  if (settings.registrationUrl) {
    draft.add(signInRoute(draft, anonymous, '_registration', '_registration'), () => ({
      operationId: 'register',
      tags,
      summary: 'Ask for a mail with a link to register',
      security: [],
      requestBody: jsonBody(objectOf({ eMail: TEXT, name: TEXT }, ['eMail'])),
      responses: { 200: done(draft) },
    }));
    draft.add(signInRoute(draft, anonymous, '_registration/confirm', '_registration'), () => ({
      operationId: 'confirmRegistration',
      tags,
      summary: 'Choose a password, and become a user',
      security: [],
      requestBody: jsonBody(
        objectOf({ token: TOKEN, password: PASSWORD, name: TEXT }, ['token', 'password']),
      ),
      responses: { 201: envelope('The id of the new user', listOf(draft.id)) },
    }));
  }
  if (settings.passwordResetUrl) {
    draft.add(signInRoute(draft, anonymous, '_resetPassword', '_resetPassword'), () => ({
      operationId: 'requestPasswordReset',
      tags,
      summary: 'Ask for a mail with a link to reset a password',
      description: 'The answer is the same whether or not the address has an account.',
      security: [],
      requestBody: jsonBody(objectOf({ eMail: TEXT }, ['eMail'])),
      responses: { 200: done(draft) },
    }));
    draft.add(signInRoute(draft, anonymous, '_resetPassword/confirm', '_resetPassword'), () => ({
      operationId: 'resetPassword',
      tags,
      summary: 'Choose a new password',
      security: [],
      requestBody: jsonBody(objectOf({ token: TOKEN, password: PASSWORD }, ['token', 'password'])),
      responses: { 200: envelope('The id of the user', listOf(draft.id)) },
    }));
  }
}
