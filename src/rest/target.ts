import type { LocalAttribute, TypeModel } from '../model/model';
import { forbidden } from '../operation/errors';
import type { ObjectsEndpoint, Verb, Within } from '../operation/operation';
import { Parameters } from './parameters';
import type { RestRequest } from './rest-request';
import { objectsEndpointOf, type ObjectsRoute } from './route';

/** What a data URL addresses, in the terms of an operation. */
export interface Target {
  readonly endpoint: ObjectsEndpoint;
  readonly verb: Verb;
  /** For a URL that ends in a remote attribute, the related type. */
  readonly type: TypeModel;
  readonly id?: string;
  readonly within?: Within;
  /** For a URL that ends in a local attribute. */
  readonly property?: LocalAttribute;
  readonly parameters: Parameters;
}

/** Passes the gate first, so that a caller without a grant learns nothing from errors in the parameters. */
export function admitTarget({ session, verb, query }: RestRequest, route: ObjectsRoute): Target {
  const { type, attribute } = route;
  const endpoint = objectsEndpointOf(route);
  session.gate.assertPasses(endpoint, verb);

  const { caller } = session;
  if (route.id === 'me' && caller.kind !== 'user')
    throw forbidden('Nobody is signed in', { token: 'not_signed_in' });
  const id = route.id === 'me' && caller.kind === 'user' ? caller.id : route.id;
  if (id !== undefined && attribute?.category === 'remote') {
    const { related } = attribute;
    return {
      endpoint,
      verb,
      type: related,
      within: { type, id, attribute },
      parameters: new Parameters(query, related),
    };
  }
  const property = attribute?.category === 'local' ? attribute : undefined;
  return { endpoint, verb, type, id, property, parameters: new Parameters(query, type) };
}
