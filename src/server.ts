import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyPluginAsync,
  LogController,
} from 'fastify';
import type { AddressInfo } from 'node:net';
import { type DestinationStream, type LevelWithSilent, type Logger } from 'pino';
import { initialize } from './engine/accounts/initialize';
import { Engine } from './engine/engine';
import { assertKeyFits } from './engine/schema/check-encryption';
import { assertFeatureOptions, type FeatureOptions } from './features';
import { schemaFor } from './graphql/schema/build-schema';
import { drainOnClose } from './http/drain';
import { createLog, requestIdOf } from './http/logging';
import { type Lifetimes } from './identity/sessions';
import type { TrustedMethod } from './library/method-types';
import { trustedSpecsOf } from './library/trusted-methods';
import { buildModel } from './model/build-model';
import { RequestError } from './operation/errors';
import { type Limits, withDefaultLimits } from './operation/limits';
import { parseInternalQuery } from './rest/internal-query';
import { sendRestError } from './rest/rest-api';
import { registerRoutes } from './routes';
import { ScriptRunner } from './scripting/scripting';
import type { DatabaseOptions } from './store/data-source';

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8082;

// Fastify would wait for a body without end. A large upload on a slow line needs this long.
const RECEIVING_MS = 3_600_000;

export interface EngineSettings extends DatabaseOptions {
  readonly limits?: Partial<Limits>;
  /** For Encrypted attributes. Keep it: without it, their values are lost. */
  readonly encryptionKey?: string;
  /** An `smtp://` or `smtps://` URL. Without it, scripts cannot send mail. */
  readonly smtpUrl?: string;
  /** Methods written in the program's own code. They are neither stored nor exported. */
  readonly methods?: readonly TrustedMethod[];
  readonly logLevel?: LevelWithSilent;
  /** Where the JSON log lines go. The default is standard error. */
  readonly logDestination?: DestinationStream;
}

export interface ServerOptions extends EngineSettings, FeatureOptions {
  /** For the user `admin` of a new database. Without it, a random one is made. */
  readonly adminPassword?: string;
  readonly lifetimes?: Partial<Lifetimes>;
  /** The addresses or ranges of proxies whose `X-Forwarded-*` headers are believed, as a comma list. */
  readonly trustProxy?: string;
}

export interface Server {
  /** Set if this start created the user `admin`. */
  readonly initialAdminPassword: string | undefined;
  /** Resolves to the server's base URL. Port 0 picks a free port. */
  listen(address?: { readonly host?: string; readonly port?: number }): Promise<string>;
  /** All routes, for `register` in another Fastify application. Close that application before this server. */
  readonly plugin: FastifyPluginAsync;
  /** Finishes the open requests, then closes the database. */
  close(): Promise<void>;
}

/** @internal */
export async function openEngine(settings: EngineSettings): Promise<{ engine: Engine; log: Logger }> {
  const log = createLog(settings.logLevel, settings.logDestination);
  const scripting = new ScriptRunner(withDefaultLimits(settings.limits), parseInternalQuery);
  const trusted = trustedSpecsOf(settings.methods);
  return { engine: await Engine.open({ ...settings, log, scripting, trusted, checkModel: schemaFor }), log };
}

export async function createServer(options: ServerOptions = {}): Promise<Server> {
  assertFeatureOptions(options);
  const { engine, log } = await openEngine(options);
  try {
    const { model } = engine.snapshots.latest;
    // Loading passes over a trusted method whose name is taken. At the start, that is the program's mistake.
    if (model.trusted.length > 0) schemaFor(buildModel(model.definition, model.trusted));
    await assertKeyFits(engine.database, engine.cipher, model);
    const server = await serveEngine(engine, log, options);
    // Last, as a start that failed after this would lose the admin's password.
    return { ...server, initialAdminPassword: await initialize(engine, options.adminPassword) };
  } catch (error) {
    await engine.close();
    throw error;
  }
}

/**
 * Puts both APIs before an open engine. Closing the server closes the engine.
 * @internal
 */
export async function serveEngine(
  engine: Engine,
  log: Logger,
  options: ServerOptions,
): Promise<Omit<Server, 'initialAdminPassword'>> {
  const app = await createApp(engine, log, options);
  let closing: Promise<void> | undefined;
  return {
    plugin: (scope) => registerRoutes(scope, engine, options),
    async listen({ host = DEFAULT_HOST, port = DEFAULT_PORT } = {}) {
      await app.listen({ host, port });
      return `http://${host.includes(':') ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
    },
    close: () => (closing ??= app.close().then(() => engine.close())),
  };
}

async function createApp(
  engine: Engine,
  log: FastifyBaseLogger,
  options: ServerOptions,
): Promise<FastifyInstance> {
  const { limits } = engine;
  const app = Fastify({
    loggerInstance: log,
    genReqId: requestIdOf,
    // A URL can hold a refresh token or a search for personal data.
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: limits.maxBodyBytes,
    requestTimeout: RECEIVING_MS,
    trustProxy: options.trustProxy,
    frameworkErrors: (error, request, reply) =>
      void sendRestError(error, reply.header('x-request-id', request.id), limits),
  });
  drainOnClose(app.server);
  app.setNotFoundHandler((_request, reply) =>
    sendRestError(new RequestError(404, 'Not found'), reply, limits),
  );
  await registerRoutes(app, engine, options);
  return app;
}
