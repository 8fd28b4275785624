import { CHANGE_PARAMETERS } from '../../engine/changes/read-changes';
import { VERBS } from '../../operation/operation';
import { endpointOf, REST_BASE } from '../route';
import type { Draft } from './draft';
import { addSingle } from './object-paths';
import { envelope } from './responses';
import { COUNT, FLAG, jsonBody, listOf, objectOf, type Schema, TEXT } from './specification';

export const SERVICES_TAG = 'Other endpoints';

const ANY_OBJECT: Schema = { type: 'object', additionalProperties: true };
const tags = [SERVICES_TAG];

export function addServicePaths(draft: Draft): void {
  const { model, gate } = draft;
  const endpoint = { kind: 'objects', type: model.node, single: true } as const;
  addSingle(
    draft,
    { path: `${REST_BASE}/{id}`, endpoint, name: 'node', tag: SERVICES_TAG },
    'an object of any type',
  );

  const seesAll = gate.passes({ kind: 'schema' }, 'GET');
  for (const type of seesAll ? [undefined] : model.types.values()) {
    const path = [REST_BASE, '_schema', type?.name].filter(Boolean).join('/');
    draft.add({ verb: 'GET', path, endpoint: { kind: 'schema', type } }, () => ({
      operationId: type ? `describe.${type.name}` : 'describe',
      tags,
      summary: type ? `Describe ${type.name} and its views` : 'Describe all types',
      responses: { 200: envelope('The descriptions', listOf(ANY_OBJECT)) },
    }));
  }

  draft.add(
    { verb: 'GET', path: `${REST_BASE}/_explain`, endpoint: endpointOf({ kind: 'explain' }) },
    () => ({
      operationId: 'explain',
      tags,
      summary: "Explain a user's rights on an object, or the gate's answer to a request",
      parameters: [
        { name: 'user', in: 'query', description: 'Without it, the anonymous caller', schema: TEXT },
        { name: 'object', in: 'query', schema: draft.id },
        { name: 'verb', in: 'query', schema: { type: 'string', enum: VERBS } },
        { name: 'path', in: 'query', schema: TEXT },
      ],
      responses: { 200: envelope('The explanation', ANY_OBJECT) },
    }),
  );

  draft.add(
    { verb: 'GET', path: `${REST_BASE}/_changes`, endpoint: endpointOf({ kind: 'changes' }) },
    () => ({
      operationId: 'listChanges',
      tags,
      summary: 'List who changed the schema and the rules of access, newest first',
      parameters: CHANGE_PARAMETERS.map((name) => ({
        name,
        in: 'query',
        schema: name === 'limit' ? COUNT : TEXT,
      })),
      responses: { 200: envelope('The changes', listOf(ANY_OBJECT)) },
    }),
  );

  for (const command of ['deploy', 'deployData'] as const) {
    const path = `${REST_BASE}/maintenance/${command}`;
    const own: Record<string, Schema> =
      command === 'deploy' ? { extendExistingApp: FLAG, data: FLAG } : { types: listOf(TEXT) };
    const properties = {
      mode: { type: 'string', enum: ['import', 'export'] },
      source: { ...TEXT, description: 'For an import, an absolute path' },
      target: { ...TEXT, description: 'For an export, an absolute path' },
      dryRun: FLAG,
      allowDataLoss: FLAG,
      ...own,
    };
    draft.add({ verb: 'POST', path, endpoint: endpointOf({ kind: 'deploy', command }) }, () => ({
      operationId: command,
      tags,
      summary: `Import or export ${command === 'deploy' ? 'the application' : 'data'}, in a folder of the server's machine`,
      requestBody: jsonBody(objectOf(properties, ['mode'])),
      responses: { 200: envelope('The report', ANY_OBJECT) },
    }));
  }
}
