import type { Method, TypeModel } from '../../model/model';
import type { MethodEndpoint } from '../../operation/operation';
import { REST_BASE } from '../route';
import type { Draft } from './draft';
import { options } from './query-parameters';
import { envelope } from './responses';
import { type Details, json, jsonBody, objectOf, orNull, TEXT } from './specification';
import { described, inputValue } from './value-schemas';

export const GLOBAL_METHODS_TAG = 'Global methods';

/** Without a type, the global methods. */
export function addMethodPaths(draft: Draft, type: TypeModel | undefined): void {
  const { model, gate } = draft;
  for (const method of (type?.methods ?? model.globalMethods).values()) {
    const { isPrivate, isStatic, httpVerb: verb } = method.definition;
    if (isPrivate) continue;
    const single = type !== undefined && !isStatic;
    const plain: MethodEndpoint = { kind: 'method', type, method, single };
    // A grant for one view opens only the URL that names it.
    for (const view of gate.passes(plain, verb) ? [undefined] : model.viewNames) {
      const path = [REST_BASE, type?.name, single && '{id}', method.name, view].filter(Boolean).join('/');
      draft.add({ verb, path, endpoint: { ...plain, view } }, () => ({
        operationId: ['call', type?.name, method.name, view].filter(Boolean).join('.'),
        tags: [type?.name ?? GLOBAL_METHODS_TAG],
        ...detailsOf(draft, method),
      }));
    }
  }
}

function detailsOf(draft: Draft, { name, definition, parameters }: Method): Details {
  const { summary, description, httpVerb, returnRawResult } = definition;
  const result = 'What the method returns';
  const depth = options(draft, '_outputNestingDepth');
  const details = {
    summary: summary ?? `Call ${name}`,
    ...(description !== null && { description }),
    responses: { 200: returnRawResult ? { description: result, content: json({}) } : envelope(result, {}) },
  };
  if (httpVerb === 'GET') {
    const inQuery = parameters.map((one) => ({
      name: one.name,
      in: 'query' as const,
      ...(one.description !== null && { description: one.description }),
      schema: one.kind ? inputValue(one.kind) : TEXT,
    }));
    return { ...details, parameters: [...inQuery, ...depth] };
  }
  const properties = Object.fromEntries(
    parameters.map((one) => [
      one.name,
      described(one.kind ? orNull(inputValue(one.kind)) : {}, one.description),
    ]),
  );
  const body = { ...objectOf(properties), additionalProperties: true };
  return { ...details, parameters: depth, requestBody: jsonBody(body, false) };
}
