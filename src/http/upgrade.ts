import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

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
    if (!isOurs(request))
      return server.listenerCount('upgrade') === 1 && serveWithoutUpgrade(server, request, socket, head);
    heads.set(request, head);
    socket.on('error', () => socket.destroy());
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.assignSocket(socket);
    response.on('finish', () => socket.destroySoon());
    app.routing(request, response);
  });
}

/** What followed the handshake, if the request is one. */
export function upgradeHeadOf(request: FastifyRequest): Buffer | undefined {
  return heads.get(request.raw);
}

/** Node hands over every request with an Upgrade header. Java's client and `curl --http2` send one with each. */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && name.toLowerCase() !== 'upgrade' ? `${name}: ${rawHeaders[index + 1]}` : [],
  );
  const text = [`${method} ${url} HTTP/${httpVersion}`, ...headers, '', ''].join('\r\n');
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]));
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}
