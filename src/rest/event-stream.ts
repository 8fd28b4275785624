import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Subscription, type Watch } from '../engine/events/subscription';
import { type ObjectChange, watchBroadcasts, watchObjects } from '../engine/events/watches';
import { Renderer } from '../engine/render/renderer';
import type { Session } from '../engine/session';
import { Exchange, type Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { DEFAULT_DEPTH } from '../model/views';
import { badRequest, shuttingDown } from '../operation/errors';
import { WHOLE_LIST } from '../operation/selection';
import { selectionFor } from './get-objects';
import { RestRequest } from './rest-request';
import { parseRoute } from './route';
import { admitTarget } from './target';

export const EVENT_SOURCE_PATH = '/structr/EventSource';

const HEARTBEAT_MS = 15_000;
const CLOSING_MS = 1000;

type Planner = (exchange: Exchange) => Promise<Watch<string>> | Watch<string>;

/** Server-sent events. A stream opens once its subscription stands, so every later write shows in it. */
export class EventStreams {
  private readonly open = new Map<Subscription<string>, ServerResponse>();

  constructor(
    app: FastifyInstance,
    private readonly services: Services,
  ) {
    app.get(EVENT_SOURCE_PATH, { exposeHeadRoute: false }, (request, reply) =>
      this.stream(request, reply, ({ session }) =>
        watchBroadcasts(session, undefined, ({ name, message }) => eventText(message, name)),
      ),
    );
    app.addHook('preClose', (done) => {
      for (const [subscription, response] of this.open) {
        subscription.end(shuttingDown());
        setTimeout(() => response.destroy(), CLOSING_MS).unref();
      }
      done();
    });
  }

  ofObjects(
    request: FastifyRequest,
    reply: FastifyReply,
    segments: readonly string[],
    query: string,
  ): Promise<FastifyReply> {
    return this.stream(request, reply, (exchange) =>
      planObjects(new RestRequest(exchange, 'GET', segments, query)),
    );
  }

  private async stream(request: FastifyRequest, reply: FastifyReply, plan: Planner): Promise<FastifyReply> {
    const { services } = this;
    const response = reply.raw;
    let latest: Exchange | undefined;
    const subscription = await Subscription.start(services.engine, {
      async open(attempt) {
        const exchange = await (latest?.renew(attempt) ?? Exchange.open(services, attempt, request, reply));
        latest = exchange;
        return { session: exchange.session, plan: () => plan(exchange) };
      },
      address: request.ip,
      onOverflow: () => response.destroy(),
    });
    // A response that waits behind another is not told when its connection closes.
    if (!response.socket) {
      subscription.end();
      throw badRequest('An event stream cannot wait behind another request on its connection');
    }
    reply.hijack();
    response.writeHead(200, {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      'content-type': 'text/event-stream; charset=utf-8',
      connection: 'close',
      // Keeps nginx from collecting the events.
      'x-accel-buffering': 'no',
    });
    const beat = (): unknown => response.writableNeedDrain || response.write(':\n\n');
    const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
    this.open.set(subscription, response);
    if (request.raw.socket.destroyed) subscription.end();
    response.once('close', () => subscription.end());
    try {
      beat();
      for await (const text of subscription) if (!response.write(text)) await drained(response);
    } catch (error) {
      const { status, message, problems } = publicError(error, reply, services.engine.limits);
      response.write(eventText(JSON.stringify({ code: status, message, errors: problems }), 'error'));
    }
    clearInterval(heartbeat);
    this.open.delete(subscription);
    response.end();
    setTimeout(() => response.destroy(), CLOSING_MS).unref();
    return reply;
  }
}

function planObjects(request: RestRequest): Promise<Watch<string>> {
  const { session, verb, segments } = request;
  const route = parseRoute(session, verb, segments);
  if (route.kind !== 'objects' || route.facet !== '_events')
    throw badRequest('Events are at /<Type>/_events and /<Type>/<view>/_events');
  const target = admitTarget(request, route);
  const { endpoint, type, parameters } = target;
  parameters.assertNoPaging();
  parameters.assertNoReadOptions();
  const depth = parameters.number('outputNestingDepth', 0, session.limits.maxGraphqlDepth) ?? DEFAULT_DEPTH;
  const { selection, shape } = selectionFor(request, target, depth);
  const query = { ...WHOLE_LIST, filter: parameters.filter() };
  function rendererFor(current: Session): (change: ObjectChange) => string {
    const renderer = new Renderer(current, { depth, withNulls: parameters.flag('serializeNulls') ?? true });
    return ({ kind, id, type: { name }, object }) =>
      eventText(
        `{"kind":"${kind}","id":"${id}","type":"${name}","object":${object ? renderer.object(object, selection) : null}}`,
      );
  }
  return watchObjects(session, { kind: 'read', endpoint, verb, type, query, selection, shape }, rendererFor);
}

/** Each line of the data gets its own prefix, so that no text can end the event or start another. */
function eventText(data: string, name?: string): string {
  const lines = data.split(/\r\n|\r|\n/).map((line) => `data: ${line}\n`);
  return `${name === undefined ? '' : `event: ${name}\n`}${lines.join('')}\n`;
}

function drained(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => resolve(void response.off('drain', done).off('close', done));
    if (response.destroyed) resolve();
    else response.on('drain', done).on('close', done);
  });
}
