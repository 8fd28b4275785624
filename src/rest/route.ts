import type { Session } from '../engine/session';
import { editableTypesOf } from '../model/build-types';
import { isId } from '../model/ids';
import { type Attribute, isA, isPassword, type Method, type Model, type TypeModel } from '../model/model';
import { pascalCase, singular, upperFirst } from '../model/names';
import { quote } from '../model/problem';
import { badRequest, RequestError } from '../operation/errors';
import type { Endpoint, MethodEndpoint, ObjectsEndpoint, Verb } from '../operation/operation';
import { type AccountRoute, parseAccountRoute } from './account-route';

export const REST_BASE = '/structr/rest';
export const OPENAPI_PATH = '/structr/openapi';
export const OPENAPI_ENDPOINT = { kind: 'service', signature: '_openapi' } as const;

const SIGN_IN_ACTIONS = ['login', 'logout', 'token'] as const;
const FACETS = ['_aggregate', '_events'] as const;
const MAX_SEGMENT_LENGTH = 400;

export type Route =
  | ObjectsRoute
  | MethodRoute
  | AccessRoute
  | ContentRoute
  | SchemaRoute
  | DeployRoute
  | AccountRoute
  | { readonly kind: 'changes' }
  | { readonly kind: (typeof SIGN_IN_ACTIONS)[number] }
  | { readonly kind: 'explain' };

export interface ObjectsRoute {
  readonly kind: 'objects';
  readonly type: TypeModel;
  /** `me` stands for the caller. */
  readonly id?: string;
  readonly attribute?: Attribute;
  readonly view?: string;
  /** Another way to look at a list, under the same signature. */
  readonly facet?: (typeof FACETS)[number];
}

export interface MethodRoute {
  readonly kind: 'method';
  readonly type?: TypeModel;
  readonly id?: string;
  readonly method: Method;
  readonly view?: string;
}

type Context = Pick<Session, 'model' | 'gate'>;

export interface AccessRoute {
  readonly kind: 'access';
  readonly type: TypeModel;
  readonly id: string;
  readonly principalId?: string;
}

export interface DeployRoute {
  readonly kind: 'deploy';
  readonly command: 'deploy' | 'deployData';
}

export interface ContentRoute {
  readonly kind: 'content';
  readonly type: TypeModel;
  readonly id: string;
}

export interface SchemaRoute {
  readonly kind: 'schema';
  readonly type?: TypeModel;
  readonly view?: string;
}

export function withoutBase(path: string): string {
  return path.replace(/^\/?structr\/rest(?![^/?])/, '');
}

export function endpointOf(route: Route): Endpoint {
  switch (route.kind) {
    case 'objects':
      return objectsEndpointOf(route);
    case 'method':
      return methodEndpointOf(route);
    case 'access':
    case 'content':
    case 'schema':
      return route;
    case 'deploy':
      return { kind: 'admin', signature: 'maintenance' };
    case 'changes':
      return { kind: 'admin', signature: '_changes' };
    case 'explain':
      return { kind: 'admin', signature: '_explain' };
    default:
      return { kind: 'service', signature: `_${route.kind}` };
  }
}

export function objectsEndpointOf({ type, id, attribute, view }: ObjectsRoute): ObjectsEndpoint {
  return { kind: 'objects', type, single: id !== undefined, attribute, view };
}

export function methodEndpointOf({ type, id, method, view }: MethodRoute): MethodEndpoint {
  return { kind: 'method', type, method, single: id !== undefined, view };
}

export function segmentsOf(path: string): string[] {
  const segments = withoutBase(path)
    .split('/')
    .filter((segment) => segment !== '');
  try {
    return segments.map((segment) => decodeURIComponent(segment).slice(0, MAX_SEGMENT_LENGTH));
  } catch {
    throw badRequest('The URL has a broken percent escape');
  }
}

export function parseRoute(session: Context, verb: Verb, segments: readonly string[]): Route {
  const { model } = session;
  const [first = '', ...rest] = segments;
  const action = SIGN_IN_ACTIONS.find((name) => name === first);
  if (action && rest.length === 0) return { kind: action };
  if (first === '_schema') return parseSchemaRoute(session, verb, rest);
  if (first === 'me') return { kind: 'objects', type: model.user, id: 'me', view: trailingView(model, rest) };
  if (isId(first))
    return {
      kind: 'objects',
      type: schemaTypeOf(session, first) ?? model.node,
      id: first,
      view: trailingView(model, rest),
    };
  if (first === '_explain' && rest.length === 0) return { kind: 'explain' };
  if (first === '_changes' && rest.length === 0) return { kind: 'changes' };
  const account = parseAccountRoute(segments, (segment) => findType(model, segment) !== undefined);
  if (account) return account;
  const isUnderMaintenance = first === 'maintenance' && rest[0] === 'globalSchemaMethods';
  const globalCall = methodRoute(model, model.globalMethods, isUnderMaintenance ? rest.slice(1) : segments);
  if (globalCall) return globalCall;
  const [command] = rest;
  if (first === 'maintenance' && rest.length === 1 && (command === 'deploy' || command === 'deployData'))
    return { kind: 'deploy', command };
  if (first === 'maintenance') session.gate.assertPasses({ kind: 'admin', signature: first }, verb);

  const type = findType(model, first) ?? refuseUnknown(session, verb, segments);
  const [id, ...tail] = rest;
  try {
    const call = methodRoute(model, type.methods, isId(id) ? tail : rest);
    if (call) return { ...call, type, id: isId(id) ? id : undefined };
    if (isId(id)) return parseObjectRoute(model, verb, type, id, tail);
    const facet = FACETS.find((name) => name === rest.at(-1) && type.storage === 'objects');
    return { kind: 'objects', type, facet, view: trailingView(model, facet ? rest.slice(0, -1) : rest) };
  } catch (error) {
    // Which attributes and views exist is no business of a caller without a grant for the type.
    if (session.gate.passes({ kind: 'objects', type, single: true }, verb)) throw error;
    return refuseUnknown(session, verb, [type.name, ...rest.map(upperFirst).slice(isId(id) ? 1 : 0)]);
  }
}

function methodRoute(
  model: Model,
  methods: ReadonlyMap<string, Method>,
  [name = '', ...rest]: readonly string[],
): MethodRoute | undefined {
  const method = methods.get(name);
  return method && !method.definition.isPrivate
    ? { kind: 'method', method, view: trailingView(model, rest) }
    : undefined;
}

function parseObjectRoute(
  model: Model,
  verb: Verb,
  type: TypeModel,
  id: string,
  [member, ...rest]: readonly string[],
): Route {
  if (member === undefined) return { kind: 'objects', type, id };
  if (member === '_access' && type.storage === 'objects') {
    const [principalId, extra] = rest;
    if (extra === undefined && (principalId === undefined || isId(principalId)))
      return { kind: 'access', type, id, principalId };
    throw badRequest(`Expected the id of a user or group after _access, not ${quote(rest.join('/'))}`);
  }
  if (member === '_content' && rest.length === 0 && isA(type, model.file))
    return { kind: 'content', type, id };
  const attribute = type.attributes.get(member);
  const isView = rest.length === 0 && (attribute ? type.views.has(member) : model.viewNames.has(member));
  if (isView) return { kind: 'objects', type, id, view: member };
  if (attribute && !isPassword(attribute))
    return { kind: 'objects', type, id, attribute, view: trailingView(model, rest) };
  throw new RequestError(
    verb === 'POST' ? 400 : 404,
    `${type.name} has no method, view or readable attribute ${quote(member)}`,
  );
}

function parseSchemaRoute(session: Context, verb: Verb, [typeName, ...rest]: readonly string[]): SchemaRoute {
  if (typeName === undefined) return { kind: 'schema' };
  const type = findType(session.model, typeName);
  if (type) return { kind: 'schema', type, view: trailingView(session.model, rest) };
  if (!session.gate.passes({ kind: 'schema' }, verb)) refuseUnknown(session, verb, ['_schema', typeName]);
  throw unknownType(typeName);
}

function trailingView(model: Model, [view, extra]: readonly string[]): string | undefined {
  if (extra !== undefined) throw badRequest(`Expected the URL to end before ${quote(extra)}`);
  if (view === undefined || model.viewNames.has(view)) return view;
  throw badRequest(
    `Expected an id of 32 hexadecimal digits or the name of a view or method, not ${quote(view)}`,
  );
}

/** `/Project`, `/project`, `/projects` and `/my_projects` style spellings. */
function findType(model: Model, segment: string): TypeModel | undefined {
  if (!/^[A-Za-z]\w*$/.test(segment)) return undefined;
  return (
    model.types.get(segment) ??
    model.types.get(pascalCase(segment)) ??
    model.types.get(singular(pascalCase(segment)))
  );
}

/** Parts of the schema are addressed by id like any object, but only admins learn that they exist. */
function schemaTypeOf({ model, gate }: Context, id: string): TypeModel | undefined {
  if (!gate.isOpenToAll) return undefined;
  const { attributes, views, relationships, typeGrants } = model.definition;
  const types = editableTypesOf(model.definition);
  const lists = {
    SchemaNode: types,
    SchemaProperty: attributes,
    SchemaView: views,
    SchemaRelationshipNode: relationships,
    SchemaMethod: model.definition.methods,
    SchemaGrant: typeGrants,
  };
  const [name] = Object.entries(lists).find(([, parts]) => parts.some((part) => part.id === id)) ?? [];
  return name === undefined ? undefined : model.types.get(name);
}

function refuseUnknown({ gate }: Context, verb: Verb, segments: readonly string[]): never {
  if (gate.isOpenToAll) throw unknownType(segments[0] ?? '');
  return gate.denyUnknown(
    segments
      .filter((segment) => !isId(segment))
      .slice(0, 3)
      .join('/'),
    verb,
  );
}

function unknownType(name: string): RequestError {
  return new RequestError(404, `There is no type ${quote(name)}`, [{ token: 'unknown_type' }]);
}

export function methodNotAllowed(verb: string, allowed: readonly Verb[]): RequestError {
  return new RequestError(405, `${verb} is not allowed on this URL`, [
    { token: 'method_not_allowed', detail: allowed.join(', ') },
  ]);
}
