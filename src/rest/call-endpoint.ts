import { groupBy } from '../model/collections';
import { DEFAULT_DEPTH } from '../model/views';
import type { Input } from '../operation/operation';
import { envelope, type RestResponse } from './envelope';
import { Parameters } from './parameters';
import { preconditionOf } from './precondition';
import type { RestRequest } from './rest-request';
import { methodEndpointOf, methodNotAllowed, type MethodRoute } from './route';

export async function answerCall(request: RestRequest, route: MethodRoute): Promise<RestResponse> {
  const { session, verb, query } = request;
  const endpoint = methodEndpointOf(route);
  const { httpVerb, returnRawResult } = route.method.definition;
  session.gate.assertPasses(endpoint, verb);
  if (verb !== httpVerb) throw methodNotAllowed(verb, [httpVerb]);

  const depth =
    new Parameters(query, session.model.node).number(
      'outputNestingDepth',
      0,
      session.limits.maxGraphqlDepth,
    ) ?? DEFAULT_DEPTH;
  const parameters = verb === 'GET' ? parametersIn(query) : request.objectOrObjects();
  const { json = '""', count } = await session.call({
    kind: 'call',
    endpoint,
    verb,
    id: route.id,
    parameters,
    depth,
    precondition: preconditionOf(request, route.type, route.id),
  });
  return returnRawResult ? { status: 200, body: json } : envelope({ result: json, count });
}

/** A repeated parameter is a list. */
function parametersIn(query: string): Input {
  const groups = groupBy(new URLSearchParams(query), ([key]) => key);
  return Object.fromEntries(
    [...groups].map(([key, pairs]) => [
      key,
      pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0]?.[1],
    ]),
  );
}
