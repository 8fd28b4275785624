import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { Exchange, type Services } from '../../http/exchange';
import { baseUrlOf } from '../../http/mount';
import { entryOf } from '../../model/collections';
import { ANONYMOUS } from '../../operation/caller';
import type { Verb } from '../../operation/operation';
import { OPENAPI_ENDPOINT, OPENAPI_PATH } from '../route';
import type { DescribedSettings } from './audience';
import { openApiDocument } from './document';
import { openApiPage, PAGE_POLICY } from './page';

const CACHED_CHARACTERS = 16_000_000;

export function registerOpenApi(app: FastifyInstance, services: Services, settings: DescribedSettings): void {
  const { engine } = services;
  // Building one goes through the whole schema, however little of it the caller sees.
  const built = new LRUCache<string, string>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (text, key) => text.length + key.length,
  });

  for (const extension of ['', '.json', '.html']) {
    app.get(OPENAPI_PATH + extension, async (request, reply) => {
      const isPage = extension === '' ? comesFromBrowser(request) : extension === '.html';
      const baseUrl = baseUrlOf(request);
      const text = await engine.run(async (attempt) => {
        const { session } = await Exchange.open(services, attempt, request, reply);
        session.gate.assertPasses(OPENAPI_ENDPOINT, request.method as Verb);
        const key = JSON.stringify([attempt.snapshot.revisions, session.caller, baseUrl, isPage]);
        return entryOf(built, key, () => {
          const anonymous = engine.session(attempt, ANONYMOUS).gate;
          const document = openApiDocument({ session, anonymous, baseUrl, settings });
          return isPage ? openApiPage(document) : JSON.stringify(document);
        });
      });
      if (isPage) reply.header('content-security-policy', PAGE_POLICY);
      return reply.type(`${isPage ? 'text/html' : 'application/json'}; charset=utf-8`).send(text);
    });
  }
}

/** Java's HTTP client also asks for text/html first, but not for XHTML. */
function comesFromBrowser({ headers: { accept = '' } }: FastifyRequest): boolean {
  return accept === 'text/html' || accept.startsWith('text/html,application/xhtml+xml');
}
