import { requestInfoOf } from '../../http/exchange';
import { badRequest, RequestError, StaleModel } from '../../operation/errors';
import { acceptsCsv } from '../csv-output';
import { envelope, type RestResponse } from '../envelope';
import { getObjects } from '../get-objects';
import { RestRequest } from '../rest-request';
import { methodNotAllowed, parseRoute } from '../route';
import { admitTarget } from '../target';
import type { AdminRequest } from './admin-request';

/** `as/<user>/<data URL>`: the status and body that this user would get. It only reads objects. */
export async function answerAs({ admin, rest }: AdminRequest): Promise<RestResponse> {
  const { exchange, verb, query } = rest;
  const [, user = '', ...segments] = rest.segments;
  if (verb !== 'GET') throw methodNotAllowed(verb, ['GET']);
  if (acceptsCsv(rest)) throw badRequest('This endpoint answers in JSON only');
  const openSession = await admin.readerFor(user, exchange.request.id);

  async function read(): Promise<RestResponse | undefined> {
    const session = openSession(() => requestInfoOf(exchange.request));
    const route = parseRoute(session, verb, segments);
    if (route.kind !== 'objects') return undefined;
    const request = new RestRequest(exchange, verb, segments, query, session);
    return getObjects(request, admitTarget(request, route));
  }
  const response = await read().catch(refusalOf);
  if (!response) throw badRequest('Only the URLs of objects can be read as another user');
  return envelope({ result: `{"status":${response.status},"body":${response.body}}`, count: 1 });
}

function refusalOf(error: unknown): RestResponse {
  if (!(error instanceof RequestError) || error instanceof StaleModel) throw error;
  const { status, message, problems } = error;
  return { status, body: JSON.stringify({ code: status, message, errors: problems }) };
}
