import type { Question } from '../engine/explain/explain';
import type { Session } from '../engine/session';
import { quote } from '../model/problem';
import { badRequest } from '../operation/errors';
import { type Endpoint, type Verb, VERBS } from '../operation/operation';

/** Finds the endpoint of a REST path. It is handed in, since GraphQL does not know REST's URLs. */
export type EndpointFinder = (session: Session, verb: Verb, path: string) => Endpoint;

export type ExplainParameters = Partial<Record<'user' | 'object' | 'verb' | 'path', string | null>>;

export function questionOf(
  session: Session,
  { user, object, verb, path }: ExplainParameters,
  findEndpoint: EndpointFinder,
): Question {
  if (!object && !path)
    throw badRequest('Give an object, or a path with a verb', {
      property: 'object',
      token: 'invalid_parameter',
    });
  const known = VERBS.find((one) => one === (verb ?? 'GET').toUpperCase());
  if (!known)
    throw badRequest(`The verb must be one of ${VERBS.join(', ')}, not ${quote(verb)}`, {
      property: 'verb',
      token: 'invalid_parameter',
    });
  return {
    user: user || undefined,
    objectId: object || undefined,
    request: path ? { verb: known, endpoint: findEndpoint(session, known, path) } : undefined,
  };
}
