import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const MAX_HEADERS = 1000;

const heads = new WeakMap<IncomingMessage, Buffer>();

/** Sends WebSocket handshakes for one route through Fastify, so that its hooks see them like any request. */
export function routeUpgrades(app: FastifyInstance, path: string): void {
  const { server } = app;
  // A prefix may have parameters, which stand for any one segment.
  const wanted = `${app.prefix.replace(/\/$/, '')}${path}`.split('/');
  const isOurs = ({ url = '', method, headers }: IncomingMessage): boolean => {
    const given = url.replace(/\?.*/s, '').split('/');
    return (
      method === 'GET' &&
      headers.upgrade?.toLowerCase() === 'websocket' &&
      given.length === wanted.length &&
      wanted.every((segment, index) => segment.startsWith(':') || segment === given[index])
    );
  };
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    if (isOurs(request)) whenFree(socket, () => route(request, socket, head));
    else if (server.listenerCount('upgrade') === 1)
      whenFree(socket, () => serveWithoutUpgrade(server, request, socket, head));
  });
  function route(request: IncomingMessage, socket: Socket, head: Buffer): void {
    heads.set(request, head);
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.assignSocket(socket);
    response.on('finish', () => socket.destroySoon());
    app.routing(request, response);
  }
}

/** Node hands a socket over without its error listener, and even while earlier requests on it are being answered. */
function whenFree(socket: Socket, serve: () => void): void {
  if (!socket.listeners('error').includes(destroy)) socket.on('error', destroy);
  const { _httpMessage: earlier } = socket as Socket & { _httpMessage?: ServerResponse | null };
  if (!socket.writable) socket.destroySoon();
  else if (!earlier) serve();
  else {
    // Node no longer passes this on, and a streamed answer waits for it.
    const drain = (): unknown => earlier.emit('drain');
    socket.on('drain', drain);
    earlier.once('close', () => whenFree(socket.off('drain', drain).setTimeout(0), serve));
  }
}

function destroy(this: Socket): void {
  this.destroy();
}

/** What followed the handshake, if the request is one. */
export function upgradeHeadOf(request: FastifyRequest): Buffer | undefined {
  return heads.get(request.raw);
}

/** Node hands over every request with an Upgrade header. Java's client and `curl --http2` send one with each. */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  // Node may have left some out. Without its Content-Length, the body would pass for further requests.
  if (rawHeaders.length >= 2 * (server.maxHeadersCount || MAX_HEADERS)) return void socket.destroy();
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && name.toLowerCase() !== 'upgrade' ? `${name}: ${rawHeaders[index + 1]}` : [],
  );
  const text = [`${method} ${url} HTTP/${httpVersion}`, ...headers, '', ''].join('\r\n');
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]));
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}
