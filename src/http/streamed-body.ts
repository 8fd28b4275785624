import type { FastifyRequest } from 'fastify';
import { badRequest, RequestError } from '../operation/errors';
import { limitExceeded, type Limits } from '../operation/limits';

const SILENCE_MS = 60_000;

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
