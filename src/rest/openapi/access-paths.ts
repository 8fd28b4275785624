import type { TypeModel } from '../../model/model';
import { PERMISSIONS } from '../../model/permissions';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { done, envelope } from './responses';
import { jsonBody, listOf, objectOf, orNull, TEXT } from './specification';

export function addAccessPaths(draft: Draft, type: TypeModel): void {
  if (type.storage !== 'objects') return;
  const { name } = type;
  const list = { path: `${REST_BASE}/${name}/{id}/_access`, endpoint: { kind: 'access', type } } as const;
  const one = { ...list, path: `${list.path}/{principalId}` };
  const allowed = listOf({ type: 'string', enum: PERMISSIONS });

  draft.add({ ...list, verb: 'GET' }, () => ({
    operationId: `listAccess.${name}`,
    tags: [name],
    summary: 'List the access entries of an object',
    responses: {
      200: draft.component('responses', 'accessEntries', () => {
        const principal = objectOf({ id: draft.id, type: TEXT, name: orNull(TEXT) }, ['id', 'type']);
        return envelope('The entries', listOf(objectOf({ principal, allowed }, ['principal', 'allowed'])));
      }),
    },
  }));
  draft.add({ ...one, verb: 'PUT' }, () => ({
    operationId: `setAccess.${name}`,
    tags: [name],
    summary: 'Set what a user or group may do with an object',
    description: 'An empty list is an entry too: it stops the rights that would be inherited.',
    requestBody: jsonBody(objectOf({ allowed }, ['allowed'])),
    responses: { 200: done(draft) },
  }));
  draft.add({ ...one, verb: 'DELETE' }, () => ({
    operationId: `clearAccess.${name}`,
    tags: [name],
    summary: 'Remove the access entry of a user or group',
    responses: { 200: done(draft) },
  }));
}
