import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Exchange, type Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { ownUrlOf } from '../http/mount';
import { badRequest, RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import { type Verb, VERBS } from '../operation/operation';
import { answerAccess } from './access-endpoint';
import { answerApiKeys, answerSelfService } from './account-endpoints';
import { getAggregate } from './aggregate-endpoint';
import { answerCall } from './call-endpoint';
import { answerChanges } from './changes-endpoint';
import { answerDeploy } from './deploy-endpoint';
import { describeSchema } from './describe-schema';
import type { RestResponse } from './envelope';
import { EventStreams } from './event-stream';
import { answerExplain } from './explain-endpoint';
import { getObjects } from './get-objects';
import { preconditionOf } from './precondition';
import { RestRequest } from './rest-request';
import { methodNotAllowed, type ObjectsRoute, parseRoute, REST_BASE, segmentsOf } from './route';
import { login, logout, token } from './sign-in-endpoints';
import { admitTarget } from './target';
import { deleteObjects, patchCollection, postObjects, putObject } from './write-objects';

const SIGN_IN = { login, logout, token };
const JSON_TYPE = 'application/json; charset=utf-8';

export function registerRestApi(app: FastifyInstance, services: Services): void {
  const streams = new EventStreams(app, services);
  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const [path = '', query = ''] = ownUrlOf(request).split(/\?(.*)/s);
    const segments = segmentsOf(path);
    if (request.method === 'GET' && segments.at(-1) === '_events')
      return streams.ofObjects(request, reply, segments, query);
    const signsIn = segments[0] === 'login' || segments[0] === 'token';
    const response = await services.engine.run(async (attempt) => {
      const exchange = await Exchange.open(services, attempt, request, reply, signsIn);
      return answer(new RestRequest(exchange, request.method as Verb, segments, query));
    });
    return sendRestResponse(reply, response);
  }
  for (const url of [REST_BASE, `${REST_BASE}/*`]) app.route({ method: [...VERBS], url, handler });
}

export function sendRestResponse(
  reply: FastifyReply,
  { status, body, location, etag, contentType = JSON_TYPE }: RestResponse,
): FastifyReply {
  if (location) reply.header('location', location);
  if (etag) reply.header('etag', etag);
  return reply.code(status).type(contentType).send(body);
}

export function sendRestError(error: unknown, reply: FastifyReply, limits: Limits): FastifyReply {
  const { status, message, problems } = publicError(error, reply, limits);
  if (status === 405) reply.header('allow', problems[0]?.detail);
  const body =
    status === 500 && !(error instanceof RequestError)
      ? { code: status, error: message }
      : { code: status, message, errors: problems };
  return reply.code(status).type(JSON_TYPE).send(JSON.stringify(body));
}

async function answer(request: RestRequest): Promise<RestResponse> {
  const { session, verb, segments } = request;
  if (verb === 'OPTIONS')
    throw methodNotAllowed(
      verb,
      VERBS.filter((other) => other !== verb),
    );
  const route = parseRoute(session, verb, segments);
  if (route.kind !== 'objects' && route.kind !== 'method') preconditionOf(request, undefined, undefined);
  switch (route.kind) {
    case 'objects':
      return answerObjects(request, route);
    case 'method':
      return answerCall(request, route);
    case 'access':
      return answerAccess(request, route);
    case 'content':
      // The exact URL has a route of its own, which streams.
      throw badRequest('The URL of content must end in /<id>/_content, without further slashes');
    case 'schema':
      return describeSchema(request, route);
    case 'deploy':
      return answerDeploy(request, route);
    case 'changes':
      return answerChanges(request);
    case 'apiKeys':
      return answerApiKeys(request, route.id);
    case 'registration':
    case 'resetPassword':
      return answerSelfService(request, route);
    case 'explain':
      return answerExplain(request);
    default:
      if (verb !== 'POST') throw methodNotAllowed(verb, ['POST']);
      return SIGN_IN[route.kind](request);
  }
}

function answerObjects(request: RestRequest, route: ObjectsRoute): Promise<RestResponse> {
  const { verb, segments } = request;
  const target = admitTarget(request, route);
  if (route.facet) {
    if (verb !== 'GET') throw methodNotAllowed(verb, ['GET']);
    return getAggregate(request, target);
  }
  const isCollection = route.id === undefined;
  if (verb === 'PUT' && isCollection)
    throw badRequest('PUT needs the id of an object; PATCH updates several');
  if (verb === 'POST' && segments[0] === route.id && route.id !== 'me')
    throw badRequest('POST needs the name of a type');
  const allowed = verbsOf(route);
  if (!allowed.includes(verb)) throw methodNotAllowed(verb, allowed);

  if (verb === 'POST') return postObjects(request, target);
  if (verb === 'DELETE') return deleteObjects(request, target);
  if (verb === 'PATCH' && isCollection) return patchCollection(request, target);
  return verb === 'PUT' || verb === 'PATCH' ? putObject(request, target) : getObjects(request, target);
}

function verbsOf({ type, id, attribute }: ObjectsRoute): Verb[] {
  const reading: Verb[] = ['GET', 'HEAD'];
  const isLink = type.storage === 'links';
  if (id === undefined) return [...reading, 'POST', 'DELETE', ...(isLink ? [] : ['PATCH' as const])];
  if (!attribute) return [...reading, 'DELETE', ...(isLink ? [] : (['PUT', 'PATCH'] as const))];
  if (isLink) return reading;
  // Owners, grantees and the principal of a type grant are not an object's to create or delete.
  const holdsOwnObjects =
    attribute.category === 'remote' && !attribute.protection && attribute.related.storage === type.storage;
  return holdsOwnObjects ? [...reading, 'PUT', 'POST', 'DELETE'] : [...reading, 'PUT'];
}
