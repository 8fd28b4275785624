import type { FastifyReply } from 'fastify';
import { diskFull, isServerFault, RequestError } from '../operation/errors';
import { limitExceeded, type Limits } from '../operation/limits';
import { outcomeOf, reasonOf } from './outcome';

/** What the client is told of an error. A fault of the server is logged, and its details stay there. */
export function publicError(error: unknown, reply: FastifyReply, limits: Limits): RequestError {
  const refusal = refusalFor(error, reply, limits);
  if ('retryAfterSeconds' in refusal) reply.header('retry-after', refusal.retryAfterSeconds);
  outcomeOf(reply.request).refusal = reasonOf(refusal);
  return refusal;
}

function refusalFor(error: unknown, reply: FastifyReply, limits: Limits): RequestError {
  if (error instanceof RequestError && isServerFault(error)) {
    if (error.status === 503) reply.header('retry-after', 1);
    reply.log.warn({ reason: (error.cause as Error | undefined)?.message }, error.message);
  }
  if (error instanceof RequestError) return error;
  const { statusCode, message, stack, code } = error as Error & { statusCode?: number; code?: string };
  if (code === 'ENOSPC' || code === 'EDQUOT') return refusalFor(diskFull(), reply, limits);
  if (statusCode === 413) return limitExceeded(limits, 'maxBodyBytes');
  if (statusCode !== undefined && statusCode >= 400 && statusCode < 500)
    return new RequestError(statusCode, message);
  // Not the error itself: a failed statement carries its parameters.
  reply.log.error({ fault: { message, code, stack } }, 'Request failed');
  return new RequestError(500, 'Internal server error');
}
