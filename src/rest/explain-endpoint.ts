import type { Session } from '../engine/session';
import { questionOf } from '../http/explain-question';
import type { Endpoint, Verb } from '../operation/operation';
import { envelopeOf, type RestResponse } from './envelope';
import { UPLOAD_PATH, uploadEndpointOf } from './file-upload';
import { assertParameters } from './known-parameters';
import type { RestRequest } from './rest-request';
import {
  endpointOf,
  methodNotAllowed,
  OPENAPI_ENDPOINT,
  OPENAPI_PATH,
  parseRoute,
  segmentsOf,
} from './route';

const PARAMETERS = ['user', 'object', 'verb', 'path'];

export async function answerExplain({ session, verb, query }: RestRequest): Promise<RestResponse> {
  session.gate.assertPasses(endpointOf({ kind: 'explain' }), verb);
  if (verb !== 'GET' && verb !== 'HEAD') throw methodNotAllowed(verb, ['GET', 'HEAD']);
  const parameters = assertParameters(query, PARAMETERS);
  return envelopeOf(await session.explain(questionOf(session, parameters, findEndpoint)));
}

/** The path may have the base path before it, and a query string. */
export function findEndpoint(session: Session, verb: Verb, path: string): Endpoint {
  const [bare = '', query] = path.split(/\?(.*)/s);
  if (bare === UPLOAD_PATH) return uploadEndpointOf(session, new URLSearchParams(query).get('type'));
  if (bare.replace(/\.(json|html)$/, '') === OPENAPI_PATH) return OPENAPI_ENDPOINT;
  return endpointOf(parseRoute(session, verb, segmentsOf(bare)));
}
