import { CHANGE_PARAMETERS, CHANGES, readChanges } from '../engine/changes/read-changes';
import { envelope, type RestResponse } from './envelope';
import { assertParameters } from './known-parameters';
import type { RestRequest } from './rest-request';
import { methodNotAllowed } from './route';

export async function answerChanges({ exchange, session, verb, query }: RestRequest): Promise<RestResponse> {
  session.gate.assertPasses(CHANGES, verb);
  if (verb !== 'GET' && verb !== 'HEAD') throw methodNotAllowed(verb, ['GET', 'HEAD']);
  const { limit, ...filters } = assertParameters(query, CHANGE_PARAMETERS);
  const changes = await readChanges(exchange.services.engine.database, session.gate, {
    ...filters,
    limit: limit === undefined ? undefined : Number(limit),
  });
  return envelope({ result: JSON.stringify(changes), count: undefined });
}
