import type { FastifyRequest } from 'fastify';
import { GateDenial, LimitExceeded, type RequestError, TooManyAttempts } from '../operation/errors';

/** What the access log and the metrics learn of a request. GraphQL's status does not tell of errors. */
export interface Outcome {
  userId?: string;
  /** One of a fixed set of words, so that it can be a label. */
  refusal?: string;
}

const OUTCOME = Symbol('outcome');

export function outcomeOf(request: FastifyRequest): Outcome {
  return ((request as { [OUTCOME]?: Outcome })[OUTCOME] ??= {});
}

const REASONS: Readonly<Record<number, string>> = {
  401: 'unauthenticated',
  403: 'forbidden',
  404: 'not_found',
  409: 'conflict',
  412: 'conflict',
  500: 'fault',
};

/** Not the error's token, which a script may have made up. */
export function reasonOf(error: RequestError): string {
  if (error instanceof GateDenial) return 'grant_missing';
  if (error instanceof TooManyAttempts) return 'too_many_attempts';
  if (error instanceof LimitExceeded) return String(error.problems[0]?.limit);
  return REASONS[error.status] ?? (error.status < 500 ? 'bad_input' : 'unavailable');
}
