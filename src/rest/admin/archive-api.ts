import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { exportArchive, importArchive } from '../../deployment/archive';
import type { Services } from '../../http/exchange';
import { registerStreamingRoutes, streamedBody } from '../../http/streamed-body';
import { envelopeOf } from '../envelope';
import { sendRestResponse } from '../rest-api';
import { methodNotAllowed } from '../route';
import { ADMIN_BASE, type AdminRequest, asAdmin, flagsIn } from './admin-request';

const IMPORT_FLAGS = ['dryRun', 'allowDataLoss', 'extendExistingApp'];

/** An application as a zip file, for those who cannot reach the server's folders. Both ways are streamed. */
export async function registerArchiveApi(app: FastifyInstance, services: Services): Promise<void> {
  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const admitted = <T>(work: (request: AdminRequest) => Promise<T>): Promise<T> =>
      asAdmin(services, request, reply, work);
    const { verb, query } = await admitted(({ rest }) => Promise.resolve(rest));
    if (verb === 'GET') {
      const options = flagsIn(query, ['data']);
      const archive = await admitted(({ rest }) => exportArchive(rest.session, options));
      reply.header('content-disposition', 'attachment; filename="application.zip"');
      return reply.type('application/zip').send(archive);
    }
    if (verb !== 'POST') throw methodNotAllowed(verb, ['GET', 'POST']);
    const options = flagsIn(query, IMPORT_FLAGS);
    const { limits } = services.engine;
    // The caller is checked again, as the upload may have taken long.
    const result = await importArchive(streamedBody(request, limits), limits, options, (work) =>
      admitted(({ rest }) => work(rest.session)),
    );
    return sendRestResponse(reply, envelopeOf(result));
  }

  await registerStreamingRoutes(app, [{ url: `${ADMIN_BASE}/archive`, handler }]);
}
