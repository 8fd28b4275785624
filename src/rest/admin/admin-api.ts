import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Services } from '../../http/exchange';
import { packageVersion } from '../../http/package-version';
import { RequestError } from '../../operation/errors';
import { type Verb, VERBS } from '../../operation/operation';
import { envelopeOf, type RestResponse } from '../envelope';
import { sendRestResponse } from '../rest-api';
import { methodNotAllowed } from '../route';
import { ADMIN_BASE, type AdminRequest, asAdmin } from './admin-request';
import { registerArchiveApi } from './archive-api';
import { answerCsv } from './csv-import';
import { answerAs } from './view-as';

type Answer = (request: AdminRequest) => Promise<object | void>;

const RESOURCES = new Map<string, Partial<Record<Verb, Answer>>>([
  ['info', { GET: describeServer }],
  ['counts', { GET: ({ admin }) => admin.counts() }],
  ['audit', { GET: ({ admin }) => admin.audit() }],
  ['denials', { GET: ({ admin }) => admin.denials(), DELETE: ({ admin }) => admin.clearDenials() }],
  [
    'diagram',
    {
      GET: ({ admin }) => admin.positions(),
      PATCH: ({ admin, rest }) => admin.movePositions(rest.object()),
      DELETE: ({ admin }) => admin.clearPositions(),
    },
  ],
]);

/** The endpoints under `_admin`. No grant opens them. */
export async function registerAdminApi(app: FastifyInstance, services: Services): Promise<void> {
  const serve =
    (answer: (request: AdminRequest) => Promise<RestResponse>) =>
    async (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> =>
      sendRestResponse(reply, await asAdmin(services, request, reply, answer));
  const method = [...VERBS];
  app.route({ method, url: `${ADMIN_BASE}/*`, handler: serve(answerResource) });
  app.route({ method, url: `${ADMIN_BASE}/as/*`, handler: serve(answerAs) });
  app.route({ method, url: `${ADMIN_BASE}/csv/*`, config: { takesFiles: true }, handler: serve(answerCsv) });
  await registerArchiveApi(app, services);
}

async function answerResource(request: AdminRequest): Promise<RestResponse> {
  const { verb, segments } = request.rest;
  const answers = RESOURCES.get(segments.join('/'));
  if (!answers) throw new RequestError(404, 'Not found');
  const answer = answers[verb];
  if (!answer) throw methodNotAllowed(verb, Object.keys(answers) as Verb[]);
  return envelopeOf((await answer(request)) ?? []);
}

async function describeServer({ admin, rest }: AdminRequest): Promise<object> {
  const { caller, limits } = rest.session;
  return {
    version: packageVersion(),
    node: process.versions.node,
    database: await admin.database(),
    limits,
    user: caller.kind === 'user' ? { id: caller.id, name: caller.name } : null,
  };
}
