import type { FastifyReply, FastifyRequest } from 'fastify';
import { AdminSession } from '../../engine/admin/admin-session';
import { Exchange, type Services } from '../../http/exchange';
import { ownUrlOf } from '../../http/mount';
import { quote } from '../../model/problem';
import { badRequest } from '../../operation/errors';
import type { Verb } from '../../operation/operation';
import { RestRequest } from '../rest-request';
import { REST_BASE, segmentsOf } from '../route';

export const ADMIN_BASE = `${REST_BASE}/_admin`;

export interface AdminRequest {
  readonly admin: AdminSession;
  /** Its segments start after `_admin`. */
  readonly rest: RestRequest;
}

/** Refuses every caller but an admin before `work` runs. */
export function asAdmin<T>(
  services: Services,
  request: FastifyRequest,
  reply: FastifyReply,
  work: (request: AdminRequest) => Promise<T>,
): Promise<T> {
  const [path = '', query = ''] = ownUrlOf(request).split(/\?(.*)/s);
  const verb = request.method as Verb;
  return services.engine.run(async (attempt) => {
    const exchange = await Exchange.open(services, attempt, request, reply);
    const admin = new AdminSession(services.engine, attempt, exchange.session, verb);
    return work({ admin, rest: new RestRequest(exchange, verb, segmentsOf(path).slice(1), query) });
  });
}

/** Anything else in the query is refused: a misspelled `dryRun` would import for real. */
export function flagsIn(query: string, names: readonly string[]): Record<string, boolean> {
  return Object.fromEntries(
    [...new URLSearchParams(query)].map(([key, value]) => {
      if (names.includes(key) && (value === 'true' || value === 'false')) return [key, value === 'true'];
      throw badRequest(
        `The parameters are ${names.join(', ')}, each true or false; not ${quote(`${key}=${value}`)}`,
        {
          property: key,
          token: 'invalid_parameter',
        },
      );
    }),
  );
}
