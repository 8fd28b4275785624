import type { FastifyInstance } from 'fastify';
import { AccountMails } from './engine/accounts/account-mails';
import { SelfService } from './engine/accounts/self-service';
import { SignIn } from './engine/accounts/sign-in';
import type { Engine } from './engine/engine';
import { registerGraphQLApi } from './graphql/graphql-api';
import { registerAdminPages } from './http/admin-pages';
import { Cors } from './http/cors';
import { registerRequestLog } from './http/logging';
import { registerMetrics } from './http/metrics';
import { registerRequestLimit } from './http/request-limit';
import { issuerSettingsOf } from './identity/issuer-settings';
import { DEFAULT_LIFETIMES } from './identity/sessions';
import { registerAdminApi } from './rest/admin/admin-api';
import { findEndpoint } from './rest/explain-endpoint';
import { registerFileApi } from './rest/file-api';
import { registerOpenApi } from './rest/openapi/openapi-api';
import { registerRestApi, sendRestError } from './rest/rest-api';
import type { ServerOptions } from './server';

/**
 * Every route, hook and parser. `app` is the server's own application or a scope inside another one, perhaps
 * under a prefix. So nothing here may reach beyond the scope, and URLs are read and made with http/mount.ts.
 */
export async function registerRoutes(
  app: FastifyInstance,
  engine: Engine,
  options: ServerOptions,
): Promise<void> {
  const { limits } = engine;
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('onRoute', (route) => void (route.bodyLimit ??= limits.maxBodyBytes));
  app.addHook('onRequest', (request, reply, done) => {
    // Every answer depends on who asks, and none is meant to be rendered.
    reply.headers({
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'x-request-id': request.id,
    });
    done();
  });
  app.setErrorHandler((error, _request, reply) => sendRestError(error, reply, limits));

  const lifetimes = { ...DEFAULT_LIFETIMES, ...options.lifetimes };
  const services = {
    engine,
    signIn: new SignIn(engine, lifetimes, issuerSettingsOf(options)),
    selfService: new SelfService(engine, new AccountMails(options), lifetimes),
    cors: new Cors(engine, options),
    findEndpoint,
  };
  registerRequestLog(app, engine.log, options.accessLog);
  // CORS comes first, so that a page can read why it was refused.
  services.cors.register(app);
  registerRequestLimit(app, limits);
  await registerMetrics(app, services, options);
  app.get('/health', async (_request, reply) => {
    const isReady = await engine.snapshots.trusted().then(
      () => true,
      () => false,
    );
    return reply.code(isReady ? 200 : 503).send({ status: isReady ? 'ok' : 'database unavailable' });
  });
  registerRestApi(app, services);
  registerOpenApi(app, services, options);
  await registerFileApi(app, services);
  await registerAdminApi(app, services);
  registerAdminPages(app);
  registerGraphQLApi(app, services);
}
