import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Spool } from '../engine/files/spool';
import type { Session } from '../engine/session';
import { Exchange, type Services } from '../http/exchange';
import { ownUrlOf } from '../http/mount';
import { registerStreamingRoutes, streamedBody } from '../http/streamed-body';
import { badRequest } from '../operation/errors';
import { type Verb } from '../operation/operation';
import { envelopeOf, type RestResponse } from './envelope';
import { sendFile } from './file-download';
import { type InSession, UPLOAD_PATH, uploadFile } from './file-upload';
import { misplacedIfMatch, versionsIn } from './precondition';
import { sendRestResponse } from './rest-api';
import { type ContentRoute, methodNotAllowed, parseRoute, REST_BASE, segmentsOf } from './route';

const CONTENT_VERBS: readonly Verb[] = ['GET', 'HEAD', 'PUT'];

/** The routes whose bodies are streamed. They have a scope of their own, in which Fastify reads no body. */
export async function registerFileApi(app: FastifyInstance, services: Services): Promise<void> {
  const { engine } = services;
  const sessionsFor =
    (request: FastifyRequest, reply: FastifyReply): InSession =>
    (work) =>
      engine.run(async (attempt) => work((await Exchange.open(services, attempt, request, reply)).session));

  async function content(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const inSession = sessionsFor(request, reply);
    if (request.method === 'PUT') return sendRestResponse(reply, await putContent(request, inSession));
    const file = await inSession((session) => {
      const { type, id } = contentRouteOf(session, request);
      return session.files.open(type, id, request.method as Verb);
    });
    return sendFile(request, reply, file);
  }

  async function upload(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    if (request.method !== 'POST') throw methodNotAllowed(request.method, ['POST']);
    if (request.headers['if-match'] !== undefined) throw misplacedIfMatch();
    return sendRestResponse(reply, await uploadFile(request, sessionsFor(request, reply)));
  }

  await registerStreamingRoutes(app, [
    { url: `${REST_BASE}/:type/:id/_content`, handler: content },
    { url: UPLOAD_PATH, handler: upload },
  ]);
}

/** Rights are checked before the body is read, and again when it is stored, which may be much later. */
async function putContent(request: FastifyRequest, inSession: InSession): Promise<RestResponse> {
  const limits = await inSession(async (session) => {
    const { type, id } = contentRouteOf(session, request);
    await session.files.admitReplacing(type, id);
    return session.limits;
  });
  const contentType = request.headers['content-type'];
  if (request.headers['content-range'] !== undefined || /^multipart\/form-data\b/i.test(contentType ?? ''))
    throw badRequest(`PUT takes the whole content as it is; a form goes to ${UPLOAD_PATH}`, {
      token: 'invalid_body',
    });
  await Spool.use(limits, async (content) => {
    await content.fill(streamedBody(request, limits));
    await inSession((session) => {
      const { type, id } = contentRouteOf(session, request);
      return session.files.replace(
        type,
        id,
        { content, contentType },
        versionsIn(request.headers['if-match']),
      );
    });
  });
  return envelopeOf([]);
}

function contentRouteOf(session: Session, request: FastifyRequest): ContentRoute {
  const verb = request.method as Verb;
  const route = parseRoute(session, verb, segmentsOf(ownUrlOf(request).replace(/\?.*/s, '')));
  if (route.kind !== 'content') throw badRequest('Expected a type of file and an id before _content');
  if (!CONTENT_VERBS.includes(verb)) throw methodNotAllowed(verb, CONTENT_VERBS);
  return route;
}
