import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { badRequest, RequestError } from '../operation/errors';
import { limitExceeded, type Limits } from '../operation/limits';
import { VERBS } from '../operation/operation';

const SILENCE_MS = 60_000;

/** Registers routes whose bodies are left unread, for `streamedBody`. */
export async function registerStreamingRoutes(
  app: FastifyInstance,
  routes: readonly Pick<RouteOptions, 'url' | 'handler'>[],
): Promise<void> {
  await app.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, parsed) => parsed(null));
    // What is left of a refused upload is dropped, so that a client that is still sending gets to read the answer.
    scope.addHook('onError', ({ raw }, _reply, _error, next) => {
      raw.removeAllListeners('readable').resume();
      next();
    });
    for (const route of routes) scope.route({ ...route, method: [...VERBS], config: { takesFiles: true } });
    done();
  });
}

/** The body of an upload, piece by piece. `overhead` is how much it may hold beside the file. */
export async function* streamedBody(
  { raw }: FastifyRequest,
  limits: Limits,
  overhead = 0,
): AsyncIterable<Buffer> {
  const most = limits.maxFileBytes + overhead;
  if (Number(raw.headers['content-length']) > most) throw limitExceeded(limits, 'maxFileBytes');
  if ((raw.headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new RequestError(415, 'An upload cannot have a Content-Encoding', [{ token: 'invalid_body' }]);
  const { socket } = raw;
  let received = 0;
  // Node ends a connection that stays silent for this long.
  socket.setTimeout(SILENCE_MS);
  try {
    // Destroying the request would take the connection along, and with it the answer.
    for await (const piece of raw.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      received += piece.length;
      if (received > most) break;
      yield piece;
    }
  } catch {
    throw badRequest('The upload broke off', { token: 'invalid_body' });
  } finally {
    socket.setTimeout(0);
  }
  if (received > most) throw limitExceeded(limits, 'maxFileBytes');
}
