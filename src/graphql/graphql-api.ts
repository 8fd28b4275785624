import { HeaderMap, type HTTPGraphQLRequest } from '@apollo/server';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { Exchange, type Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { parseBody, parseJson } from '../http/json';
import { routeUpgrades, upgradeHeadOf } from '../http/upgrade';
import { isRecord } from '../model/collections';
import { RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import { createApollo, LiveSchema } from './apollo';
import { assertDocumentWithinLimits } from './document-limits';
import { toGraphQLError } from './execution/errors';
import { schemaFor } from './schema/build-schema';
import type { Sockets } from './sockets';

export const GRAPHQL_PATH = '/graphql';

export async function registerGraphQLApi(app: FastifyInstance, services: Services): Promise<void> {
  const { engine } = services;
  const liveSchema = new LiveSchema(schemaFor(engine.snapshots.latest.model));
  const apollo = createApollo(liveSchema, app.log);
  await apollo.start();
  app.addHook('onClose', () => apollo.stop());
  const measured = new LRUCache<string, true>({
    maxSize: 4_000_000,
    sizeCalculation: (_known, text) => text.length + 1,
  });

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
    const { httpGraphQLRequest, text } = readRequest(request, engine.limits);
    if (typeof text === 'string' && !measured.has(text)) {
      assertDocumentWithinLimits(text, engine.limits);
      measured.set(text, true);
    }
    const { response } = await engine.run(
      async (attempt) => {
        const context = {
          exchange: await Exchange.open(services, attempt, request, reply),
          outcome: { hasErrors: false },
        };
        liveSchema.use(schemaFor(engine.snapshots.latest.model));
        const result = await apollo.executeHTTPGraphQLRequest({
          httpGraphQLRequest,
          context: () => Promise.resolve(context),
        });
        return { response: result, outcome: context.outcome };
      },
      ({ outcome }) => outcome.hasErrors,
    );
    for (const [name, value] of response.headers) reply.header(name, value);
    return reply
      .code(response.status ?? 200)
      .send(response.body.kind === 'complete' ? response.body.string : undefined);
  }

  app.all(GRAPHQL_PATH, {
    handler,
    errorHandler(error, _request, reply) {
      const refusal = publicError(error, reply, engine.limits);
      void reply.code(refusal.status).send({ errors: [toGraphQLError(refusal, false).toJSON()] });
    },
  });
}

function readRequest(
  request: FastifyRequest,
  limits: Limits,
): { httpGraphQLRequest: HTTPGraphQLRequest; text: unknown } {
  const { method, url } = request;
  const headers = new HeaderMap();
  for (const name of ['accept', 'content-type'] as const)
    if (request.headers[name]) headers.set(name, request.headers[name]);
  const search = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  if (method !== 'POST') {
    const parameters = new URLSearchParams(search);
    const variables = parameters.get('variables');
    // Read as a body would be, so that the nesting limit and exact numbers hold here too.
    if (variables)
      parameters.set('variables', JSON.stringify(parseJson(variables, limits, 'The parameter variables')));
    return {
      httpGraphQLRequest: { method, headers, search: `?${parameters.toString()}`, body: undefined },
      text: parameters.get('query'),
    };
  }
  if (!headers.has('content-type'))
    throw new RequestError(415, 'Send the request as Content-Type: application/json');
  const body = parseBody(request.body, limits);
  return {
    httpGraphQLRequest: { method, headers, search, body },
    text: isRecord(body) ? body.query : undefined,
  };
}
