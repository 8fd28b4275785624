import type { FastifyInstance } from 'fastify';
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { type DestinationStream, type LevelWithSilent, type Logger, pino } from 'pino';
import { outcomeOf } from './outcome';

const MAX_PATH_LENGTH = 300;

// For statements, whose connections know of no request. It slows every promise, so only `trace` enters it.
const runningRequest = new AsyncLocalStorage<string>();

export function createLog(
  level: LevelWithSilent = 'info',
  destination: DestinationStream = standardError(),
): Logger {
  return pino(
    {
      level,
      // Errors carry the parameters of a statement, or the bytes of a broken request with all its headers.
      serializers: {
        err: ({ name, message, code, stack }: NodeJS.ErrnoException) => ({
          type: name,
          message,
          code,
          stack,
        }),
        req: ({ method, url = '' }: IncomingMessage) => ({ method, path: pathOf(url) }),
      },
      ...(level === 'trace' && {
        mixin: (entry) => ('statement' in entry ? { reqId: runningRequest.getStore() } : {}),
      }),
    },
    destination,
  );
}

/** Lines that cannot be written, as on a full disk, are dropped. pino's own stream would end the process. */
function standardError(): DestinationStream {
  let stream: ReturnType<typeof pino.destination> | undefined;
  function discard(): void {
    stream?.destroy();
    stream = undefined;
  }
  return { write: (line) => void (stream ??= pino.destination(2).on('error', discard)).write(line) };
}

/** The id that a client or proxy sent, if it is fit for logs and headers, or else a new one. */
export function requestIdOf({ headers }: Pick<IncomingMessage, 'headers'>): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=/+@-]{1,128}$/.test(given) ? given : randomUUID();
}

/** One line for each answer: at `info` if it is asked for, and otherwise at `debug`. */
export function registerRequestLog(app: FastifyInstance, log: Logger, accessLog = false): void {
  if (log.isLevelEnabled('trace')) {
    // Reading the body leaves the context, so it is entered again after that.
    app.addHook('onRequest', (request, _reply, done) => runningRequest.run(request.id, done));
    app.addHook('preHandler', (request, _reply, done) => runningRequest.run(request.id, done));
  }
  const level = accessLog ? 'info' : 'debug';
  if (!log.isLevelEnabled(level)) return;
  app.addHook('onResponse', (request, reply, done) => {
    const { userId, refusal } = outcomeOf(request);
    log[level](
      {
        reqId: request.id,
        method: request.method,
        path: pathOf(request.url),
        status: reply.statusCode,
        ms: Math.round(reply.elapsedTime * 10) / 10,
        address: request.ip,
        userId,
        refusal,
      },
      'Request answered',
    );
    done();
  });
}

/** A query can hold a refresh token or a search for personal data. A proxy's form of URL can hold a password. */
function pathOf(url: string): string {
  return url
    .replace(/[?#].*/s, '')
    .replace(/^\w+:\/\/[^/]*/, '')
    .slice(0, MAX_PATH_LENGTH);
}
