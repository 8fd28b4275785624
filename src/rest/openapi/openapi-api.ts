import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Exchange, type Services } from '../../http/exchange';
import { baseUrlOf } from '../../http/mount';
import { ANONYMOUS } from '../../operation/caller';
import type { Verb } from '../../operation/operation';
import { OPENAPI_ENDPOINT, OPENAPI_PATH } from '../route';
import type { DescribedSettings } from './audience';
import { openApiDocument } from './document';
import { openApiPage, PAGE_POLICY } from './page';

export function registerOpenApi(app: FastifyInstance, services: Services, settings: DescribedSettings): void {
  const { engine } = services;
  for (const extension of ['', '.json', '.html']) {
    app.get(OPENAPI_PATH + extension, async (request, reply) => {
      const document = await engine.run(async (attempt) => {
        const { session } = await Exchange.open(services, attempt, request, reply);
        session.gate.assertPasses(OPENAPI_ENDPOINT, request.method as Verb);
        const anonymous = engine.session(attempt, ANONYMOUS).gate;
        return openApiDocument({ session, anonymous, baseUrl: baseUrlOf(request), settings });
      });
      const isPage = extension === '' ? comesFromBrowser(request) : extension === '.html';
      if (!isPage) return reply.type('application/json; charset=utf-8').send(JSON.stringify(document));
      return reply
        .type('text/html; charset=utf-8')
        .header('content-security-policy', PAGE_POLICY)
        .send(openApiPage(document));
    });
  }
}

/** Java's HTTP client also asks for text/html first, but not for XHTML. */
function comesFromBrowser({ headers: { accept = '' } }: FastifyRequest): boolean {
  return accept === 'text/html' || accept.startsWith('text/html,application/xhtml+xml');
}
