import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import cluster from 'node:cluster';
import { timingSafeEqual } from 'node:crypto';
import type { Registry } from 'prom-client';
import { hashSecret } from '../identity/sessions';
import { VERBS } from '../operation/operation';
import { Exchange, type Services } from './exchange';
import { outcomeOf } from './outcome';

export interface MetricsOptions {
  /** Serves `/metrics` to admins. Without it, nothing is counted. */
  readonly metrics?: boolean;
  /** A bearer token that opens `/metrics` and nothing else. It implies `metrics`. */
  readonly metricsToken?: string;
}

const MIN_TOKEN_LENGTH = 16;
const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

// Their observers cannot be stopped, so all servers in a process share one set.
let processMetrics: Registry | undefined;

export function assertMetricsOptions({ metricsToken }: MetricsOptions): void {
  if (metricsToken && !new RegExp(`^[!-~]{${MIN_TOKEN_LENGTH},}$`).test(metricsToken))
    throw new Error(`--metrics-token must have at least ${MIN_TOKEN_LENGTH} ASCII characters, and no spaces`);
}

/** Comes before the routes that it is to count. No label holds anything that a client chose. */
export async function registerMetrics(
  app: FastifyInstance,
  services: Services,
  { metrics, metricsToken }: MetricsOptions,
): Promise<void> {
  if (!metrics && !metricsToken) return;
  const { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } = await import('prom-client');
  if (!processMetrics) collectDefaultMetrics({ register: (processMetrics = new Registry()) });
  const registry = Registry.merge([processMetrics]);
  // Workers take turns at answering, and their counters must not pass for one that jumps.
  if (cluster.worker) registry.setDefaultLabels({ worker: cluster.worker.id });
  const registers = [registry];
  const durations = new Histogram({
    name: 'schemagate_request_duration_seconds',
    help: 'Time until the answer was sent',
    labelNames: ['route', 'method', 'status'],
    buckets: BUCKETS,
    registers,
  });
  const refusals = new Counter({
    name: 'schemagate_refusals_total',
    help: 'Requests that ended in an error, on either API',
    labelNames: ['reason'],
    registers,
  });
  const revisions = new Gauge({
    name: 'schemagate_revision',
    help: 'The revisions of schema and access rules that this instance has loaded',
    labelNames: ['of'],
    registers,
  });

  app.addHook('onResponse', (request, reply, done) => {
    const method = VERBS.find((verb) => verb === request.method) ?? 'other';
    // A script may choose any status.
    const status = `${Math.floor(reply.statusCode / 100)}xx`;
    durations.observe(
      { route: request.routeOptions.url ?? 'none', method, status },
      reply.elapsedTime / 1000,
    );
    const { refusal } = outcomeOf(request);
    if (refusal) refusals.inc({ reason: refusal });
    done();
  });

  app.get('/metrics', async (request, reply) => {
    if (!bears(request, metricsToken)) await admitAdmin(services, request, reply);
    const { schema, access } = services.engine.snapshots.latest.revisions;
    revisions.set({ of: 'schema' }, schema);
    revisions.set({ of: 'access' }, access);
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}

/** It needs no database, so the metrics can be read while that is away. */
function bears({ headers }: FastifyRequest, token: string | undefined): boolean {
  const given = /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  return (
    !!token && !!given && timingSafeEqual(Buffer.from(hashSecret(given)), Buffer.from(hashSecret(token)))
  );
}

function admitAdmin(services: Services, request: FastifyRequest, reply: FastifyReply): Promise<void> {
  return services.engine.run(async (attempt) => {
    const { session } = await Exchange.open(services, attempt, request, reply);
    session.gate.assertPasses({ kind: 'admin', signature: '_metrics' }, 'GET');
  });
}
