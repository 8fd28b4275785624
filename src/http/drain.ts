import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const CLOSING_MS = 1000;

/**
 * Makes `server.close()` end each connection once its answers are out. Node's own way cuts off an answer that is
 * still on its way to a slow client, and then waits for connections that are kept alive or never sent a request.
 */
export function drainOnClose(server: Server): void {
  const openAnswers = new Map<Socket, number>();
  let isClosing = false;
  function count(socket: Socket, change: number): void {
    const before = openAnswers.get(socket);
    if (before === undefined) return;
    openAnswers.set(socket, before + change);
    if (!isClosing || before + change > 0) return;
    socket.end();
    setTimeout(() => socket.destroy(), CLOSING_MS).unref();
  }
  server.on('connection', (socket: Socket) => {
    // A connection is announced again after each upgrade that was declined.
    if (openAnswers.has(socket)) return;
    openAnswers.set(socket, 0);
    socket.once('close', () => openAnswers.delete(socket));
  });
  server.prependListener('request', ({ socket }: IncomingMessage, response: ServerResponse) => {
    count(socket, 1);
    response.on('close', () => count(socket, -1));
  });
  server.closeIdleConnections = () => {
    isClosing = true;
    for (const socket of openAnswers.keys()) count(socket, 0);
  };
}
