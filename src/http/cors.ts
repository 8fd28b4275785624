import type { FastifyInstance } from 'fastify';
import type { Engine } from '../engine/engine';
import type { CorsSetting } from '../model/definition';
import { splitNames } from '../model/names';
import { ownUrlOf } from './mount';

/** Answers pages from the origins that a stored setting accepts. Without settings, browsers let none through. */
export function registerCors(app: FastifyInstance, engine: Engine): void {
  app.addHook('onRequest', async (request, reply) => {
    const { origin } = request.headers;
    if (origin === undefined) return;
    const { cors } = (await engine.snapshots.trusted()).model.definition.settings;
    const path = ownUrlOf(request).replace(/\?.*/s, '');
    const setting = cors.find(
      (one) =>
        covers(one, path) &&
        splitNames(one.acceptedOrigins).some((accepted) => [origin, '*'].includes(accepted)),
    );
    if (!setting) return;
    const isNamed = splitNames(setting.acceptedOrigins).includes(origin);
    const isPreflight = request.method === 'OPTIONS' && 'access-control-request-method' in request.headers;
    const headers = {
      'allow-origin': isNamed ? origin : '*',
      // With `*`, any site could read as whoever is signed in.
      'allow-credentials': isNamed && setting.allowCredentials === 'true' ? 'true' : null,
      'expose-headers': setting.exposeHeaders,
      ...(isPreflight && {
        'allow-methods': setting.allowMethods,
        'allow-headers': setting.allowHeaders,
        'max-age': setting.maxAge,
      }),
    };
    reply.header('vary', 'Origin');
    for (const [name, value] of Object.entries(headers))
      if (value !== null) reply.header(`access-control-${name}`, value);
    if (isPreflight) return reply.code(200).send();
  });
}

function covers({ requestUri }: CorsSetting, path: string): boolean {
  return requestUri.endsWith('*') ? path.startsWith(requestUri.slice(0, -1)) : path === requestUri;
}
