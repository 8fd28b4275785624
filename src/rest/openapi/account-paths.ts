import type { Gate } from '../../access/gate';
import { API_KEYS } from '../../engine/api-keys';
import { CHANGE_PARAMETERS, CHANGES } from '../../engine/changes/read-changes';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { done, envelope } from './responses';
import { SERVICES_TAG } from './service-paths';
import { SIGN_IN_TAG } from './sign-in-paths';
import { COUNT, jsonBody, listOf, objectOf, type Schema, TEXT } from './specification';

const tags = [SIGN_IN_TAG];
const TIME: Schema = { type: 'string', format: 'date-time' };

export function addAccountPaths(draft: Draft, anonymous: Gate): void {
  addKeyPaths(draft);
  addSelfServicePaths(draft, anonymous);
  draft.add({ verb: 'GET', path: `${REST_BASE}/_changes`, endpoint: CHANGES }, () => ({
    operationId: 'changes',
    tags: [SERVICES_TAG],
    summary: 'List who changed the schema and the rules of access, newest first',
    parameters: CHANGE_PARAMETERS.map((name) => ({
      name,
      in: 'query',
      schema: name === 'limit' ? COUNT : TEXT,
    })),
    responses: { 200: envelope('The entries', listOf({ type: 'object', additionalProperties: true })) },
  }));
}

function addKeyPaths(draft: Draft): void {
  const path = `${REST_BASE}/_apiKeys`;
  const holder = (): Schema => ({ ...TEXT, description: 'For admins. The default is the caller' });
  function key(more: Record<string, Schema> = {}): Schema {
    const expiresAt = { ...TIME, type: ['string', 'null'] };
    const properties = { id: draft.id, name: TEXT, userId: draft.id, createdAt: TIME, expiresAt, ...more };
    return objectOf(properties, Object.keys(properties));
  }
  draft.add({ verb: 'GET', path, endpoint: API_KEYS }, () => ({
    operationId: 'apiKeys',
    tags,
    summary: "List a user's API keys",
    parameters: [{ name: 'userId', in: 'query', schema: holder() }],
    responses: { 200: envelope('The keys, without their secrets', listOf(key())) },
  }));
  draft.add({ verb: 'POST', path, endpoint: API_KEYS }, () => ({
    operationId: 'issueApiKey',
    tags,
    summary: 'Issue an API key',
    requestBody: jsonBody(objectOf({ name: TEXT, expiresAt: TIME, userId: holder() }, ['name'])),
    responses: { 201: envelope('The key, which is shown only this once', key({ key: TEXT })) },
  }));
  draft.add({ verb: 'DELETE', path: `${path}/{id}`, endpoint: API_KEYS }, () => ({
    operationId: 'revokeApiKey',
    tags,
    summary: 'Revoke an API key',
    responses: { 200: done(draft) },
  }));
}

/** Under the spellings that no type of the application can take. */
function addSelfServicePaths(draft: Draft, anonymous: Gate): void {
  const flows = [
    ['_registration', 'register', 'confirmRegistration', 'create an account', 201, { name: TEXT }],
    ['_resetPassword', 'requestPasswordReset', 'resetPassword', 'set a new password', 200, {}],
  ] as const;
  for (const [signature, asking, confirming, aim, status, more] of flows) {
    const endpoint = { kind: 'service', signature } as const;
    const isOpen = [draft.gate, anonymous].some((gate) => gate.passes(endpoint, 'POST'));
    const route = { verb: 'POST', path: `${REST_BASE}/${signature}`, endpoint, isOpen } as const;
    draft.add(route, () => ({
      operationId: asking,
      tags,
      summary: `Ask for a mail with a link to ${aim}`,
      security: [],
      requestBody: jsonBody(objectOf({ eMail: TEXT, ...more }, ['eMail'])),
      responses: { 200: done(draft) },
    }));
    draft.add({ ...route, path: `${route.path}/confirm` }, () => ({
      operationId: confirming,
      tags,
      summary: `Use the token of that link to ${aim}`,
      security: [],
      requestBody: jsonBody(
        objectOf({ token: TEXT, password: { ...TEXT, format: 'password' }, ...more }, ['token', 'password']),
      ),
      responses: { [status]: envelope("The user's id", listOf(draft.id)) },
    }));
  }
}
