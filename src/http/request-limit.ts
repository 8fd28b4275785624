import type { FastifyInstance, FastifyRequest } from 'fastify';
import { clientOf, RateLimit } from '../identity/rate-limit';
import type { Limits } from '../operation/limits';
import { ownUrlOf } from './mount';

const limitOfSocket = new WeakMap<FastifyRequest, RateLimit>();

/** It refuses before the body is read or a password is checked. A load balancer's probes are not counted. */
export function registerRequestLimit(app: FastifyInstance, limits: Limits): void {
  if (limits.maxRequestsPerMinute === 0) return;
  const requests = new RateLimit(limits, 'maxRequestsPerMinute');
  app.addHook('onRequest', (request, _reply, done) => {
    if (ownUrlOf(request) !== '/health') requests.take(clientOf(request.ip));
    if (request.headers.upgrade) limitOfSocket.set(request, requests);
    done();
  });
}

/** Each operation on a WebSocket counts as a request. */
export function countAgain(handshake: FastifyRequest): void {
  limitOfSocket.get(handshake)?.take(clientOf(handshake.ip));
}
