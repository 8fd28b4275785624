import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { routeUpgrades, upgradeHeadOf } from '../http/upgrade';
import { toGraphQLError } from './execution/errors';
import { HttpOperations } from './http-operations';
import type { Sockets } from './sockets';

export const GRAPHQL_PATH = '/graphql';

export function registerGraphQLApi(app: FastifyInstance, services: Services): void {
  const { engine } = services;
  const http = new HttpOperations(services, app.log);
  app.addHook('onClose', () => http.close());

  let sockets: Promise<Sockets> | undefined;
  routeUpgrades(app, GRAPHQL_PATH);
  app.addHook('preClose', async () => (await sockets)?.close());

  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const head = upgradeHeadOf(request);
    if (head) {
      // Loaded on first use, as many servers never see a WebSocket.
      sockets ??= import('./sockets.js').then((module) => new module.Sockets(services));
      (await sockets).accept(request, reply, head);
      return reply;
    }
    const { status, headers, body } = await http.answer(request, reply);
    return reply.code(status).headers(headers).send(body);
  }

  app.all(GRAPHQL_PATH, {
    handler,
    errorHandler(error, _request, reply) {
      const refusal = publicError(error, reply, engine.limits);
      void reply.code(refusal.status).send({ errors: [toGraphQLError(refusal, false).toJSON()] });
    },
  });
}
