import type { FastifyReply, FastifyRequest } from 'fastify';
import { type ExecutionArgs, GraphQLSchema, parse } from 'graphql';
import {
  CloseCode,
  type Context,
  handleProtocols,
  makeServer,
  type ServerOptions,
  type SubscribePayload,
} from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { isFromOwnOrTrustedOrigin } from '../http/credentials';
import type { Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { parseJson } from '../http/json';
import { isRecord } from '../model/collections';
import { assertWithin } from '../operation/limits';
import { SocketOperations } from './socket-operations';

const PING_MS = 15_000;
const CLOSING_MS = 1000;
// Anyone may connect, and a message is held whole before it is looked at.
const MAX_MESSAGE_BYTES = 1024 * 1024;
const CREDENTIAL_HEADERS = ['authorization', 'x-user', 'x-password'];
// graphql-ws clients connect again after these two.
const [GOING_AWAY, TRY_AGAIN_LATER] = [1001, 1013];

// graphql-ws wants a document to tell the kind of operation from. The real one is run by SocketOperations.
const PLACEHOLDER = { schema: new GraphQLSchema({}), document: parse('{ __typename }') };

/** GraphQL over WebSocket, in the protocol of graphql-ws. */
export class Sockets {
  private readonly server: WebSocketServer;

  constructor(private readonly services: Services) {
    const maxPayload = Math.min(MAX_MESSAGE_BYTES, services.engine.limits.maxBodyBytes);
    this.server = new WebSocketServer({ noServer: true, maxPayload, handleProtocols });
  }

  accept(request: FastifyRequest, reply: FastifyReply, head: Buffer): void {
    // Any page can open a WebSocket, and the browser adds the cookie.
    if (!isFromOwnOrTrustedOrigin(request)) delete request.headers.cookie;
    reply.hijack();
    this.server.handleUpgrade(request.raw, request.raw.socket, head, (socket) => this.serve(socket, reply));
  }

  close(): void {
    this.server.close();
    for (const socket of this.server.clients) closeSocket(socket, GOING_AWAY, 'The server is shutting down');
  }

  private serve(socket: WebSocket, reply: FastifyReply): void {
    const { limits } = this.services.engine;
    const operations = new SocketOperations(this.services, reply, ({ message }) =>
      closeSocket(socket, TRY_AGAIN_LATER, message),
    );
    function fail(error: unknown): void {
      const { status, message } = publicError(error, reply, limits);
      closeSocket(socket, closeCodeOf(status), message);
    }
    // Counted here, as a client could take back each operation at once and leave its work running.
    let open = 0;
    const options: ServerOptions = {
      async onConnect({ connectionParams }: Context) {
        takeCredentials(reply.request, connectionParams ?? {});
        await operations.verifyCredentials();
      },
      onSubscribe: (_context, _id, payload) => ({ ...PLACEHOLDER, contextValue: payload }),
      async execute({ contextValue }: ExecutionArgs) {
        try {
          assertWithin(limits, 'maxSubscriptions', open);
          return await operations.run(contextValue as SubscribePayload);
        } catch (error) {
          return failing(error);
        }
      },
      onError: (_context, _id, _payload, [error]) => operations.describe(error?.originalError),
    };
    const onClose = makeServer(options).opened(
      {
        protocol: socket.protocol,
        // Resolving once the message has left is what makes a slow client wait.
        send: (text) => new Promise((resolve) => socket.send(text, () => resolve())),
        close: (code, reason) => closeSocket(socket, code ?? CloseCode.BadRequest, reason ?? ''),
        onMessage(handle) {
          socket.on('message', (data: Buffer) => {
            if (socket.readyState !== socket.OPEN) return;
            if (++open > 2 * limits.maxSubscriptions + 10)
              closeSocket(socket, TRY_AGAIN_LATER, 'Too many messages at once');
            Promise.resolve()
              .then(() => handle(JSON.stringify(parseJson(String(data), limits, 'The message'))))
              .catch(fail)
              .finally(() => open--);
          });
        },
      },
      {},
    );
    const pings = keepAlive(socket);
    // ws closes the socket itself, with the code for what was wrong.
    socket.on('error', () => undefined);
    socket.once('close', (code, reason) => {
      clearInterval(pings);
      operations.close();
      void onClose(code, String(reason));
    });
  }
}

/** A browser cannot set headers on a WebSocket, so they come with the first message. */
function takeCredentials({ headers }: FastifyRequest, parameters: Readonly<Record<string, unknown>>): void {
  const given = Object.entries(isRecord(parameters.headers) ? parameters.headers : parameters).filter(
    ([name, value]) => CREDENTIAL_HEADERS.includes(name.toLowerCase()) && typeof value === 'string',
  );
  if (given.length > 0) for (const name of CREDENTIAL_HEADERS) delete headers[name];
  // In the form in which Node hands over a header.
  for (const [name, value] of given)
    headers[name.toLowerCase()] = Buffer.from(value as string).toString('latin1');
}

/** graphql-ws sends an error message for what an iterator throws. */
function failing(error: unknown): AsyncIterable<never> {
  return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error as Error) }) };
}

function closeCodeOf(status: number): number {
  if (status === 401 || status === 403) return CloseCode.Forbidden;
  if (status === 429 || status === 503) return TRY_AGAIN_LATER;
  return status < 500 ? CloseCode.BadRequest : CloseCode.InternalServerError;
}

/** A client that has stopped reading never answers, and is cut off. */
function closeSocket(socket: WebSocket, code: number, reason: string): void {
  socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, 120));
  setTimeout(() => socket.terminate(), CLOSING_MS).unref();
}

function keepAlive(socket: WebSocket): NodeJS.Timeout {
  let hasAnswered = true;
  socket.on('pong', () => (hasAnswered = true));
  return setInterval(() => {
    if (!hasAnswered) return socket.terminate();
    hasAnswered = false;
    socket.ping();
  }, PING_MS).unref();
}
