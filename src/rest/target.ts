import type { LocalAttribute, TypeModel } from '../model/model';
import { userIdOf } from '../operation/caller';
import { badRequest, forbidden } from '../operation/errors';
import type { ObjectsEndpoint, Precondition, Verb, Within } from '../operation/operation';
import { Parameters } from './parameters';
import { preconditionOf } from './precondition';
import type { RestRequest } from './rest-request';
import { objectsEndpointOf, type ObjectsRoute } from './route';

/** What a data URL addresses, in the terms of an operation. */
export interface Subject {
  /** For a URL that ends in a remote attribute, the related type. */
  readonly type: TypeModel;
  readonly id?: string;
  readonly within?: Within;
  /** For a URL that ends in a local attribute. */
  readonly property?: LocalAttribute;
  readonly parameters: Parameters;
}

export interface Target extends Subject {
  readonly endpoint: ObjectsEndpoint;
  readonly verb: Verb;
  readonly precondition: Precondition | undefined;
}

/** Passes the gate first, so that a caller without a grant learns nothing from errors in the parameters. */
export function admitTarget(request: RestRequest, route: ObjectsRoute): Target {
  const { session, verb, query } = request;
  const endpoint = objectsEndpointOf(route);
  session.gate.assertPasses(endpoint, verb);
  const id = route.id === 'me' ? userIdOf(session.caller) : route.id;
  if (verb !== 'PATCH' && /(^|&)_by=/.test(query))
    throw badRequest('The parameter _by belongs to PATCH', { property: '_by', token: 'invalid_parameter' });
  if (id === null) throw forbidden('Nobody is signed in', { token: 'not_signed_in' });
  return {
    endpoint,
    verb,
    precondition: preconditionOf(request, route.type, id),
    ...subjectOf(route, id, query),
  };
}

export function subjectOf({ type, attribute }: ObjectsRoute, id: string | undefined, query: string): Subject {
  if (id !== undefined && attribute?.category === 'remote') {
    const { related } = attribute;
    return { type: related, within: { type, id, attribute }, parameters: new Parameters(query, related) };
  }
  const property = attribute?.category === 'local' ? attribute : undefined;
  return { type, id, property, parameters: new Parameters(query, type) };
}
