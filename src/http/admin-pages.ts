import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { contentType } from 'mime-types';
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { RequestError } from '../operation/errors';
import { mountPathOf, ownUrlOf } from './mount';

export const ADMIN_PATH = '/admin/';

const BUILT_FOLDER = join(__dirname, '../../admin');
const ASSET_NAME = /^\w[\w.-]*$/;

/** Serves the admin application. Its files are public; what it shows comes from the APIs, which ask who calls. */
export function registerAdminPages(app: FastifyInstance, folder = BUILT_FOLDER): void {
  // The name of an asset holds a hash of its content.
  const assets = new Map<string, { plain: Buffer; gzipped: Buffer }>();

  async function sendAsset(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const { '*': name } = request.params as { '*': string };
    let asset = assets.get(name);
    if (!asset) {
      const plain = ASSET_NAME.test(name) ? await contentOf(join(folder, 'assets', name)) : undefined;
      if (!plain) throw new RequestError(404, 'Not found');
      assets.set(name, (asset = { plain, gzipped: await promisify(gzip)(plain) }));
    }
    const takesGzip = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(request.headers['accept-encoding'] ?? '');
    if (takesGzip) reply.header('content-encoding', 'gzip');
    return reply
      .headers({ 'cache-control': 'public, max-age=31536000, immutable', vary: 'Accept-Encoding' })
      .type(contentType(extname(name)) || 'application/octet-stream')
      .send(takesGzip ? asset.gzipped : asset.plain);
  }

  /** Every other path is a screen of the application. */
  async function sendPage(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const page = await contentOf(join(folder, 'index.html'));
    if (!page)
      return reply
        .code(503)
        .type('text/plain')
        .send('The admin application is not built. Run: npm run build\n');
    const nonce = randomBytes(16).toString('base64');
    const base = `${mountPathOf(request)}${ADMIN_PATH}`.replace(
      /[^\w/%.~-]/g,
      (char) => `&#${char.charCodeAt(0)};`,
    );
    const head = `<head><base href="${base}"><meta name="style-nonce" nonce="${nonce}">`;
    return reply
      .headers({
        'content-security-policy': policyWith(nonce),
        'cross-origin-opener-policy': 'same-origin',
        'referrer-policy': 'same-origin',
      })
      .type('text/html; charset=utf-8')
      .send(page.toString().replace('<head>', () => head));
  }

  app.get('/admin', (request, reply) =>
    reply.redirect(`admin/${ownUrlOf(request).replace(/^[^?]*/, '')}`, 308),
  );
  app.get(`${ADMIN_PATH}assets/*`, sendAsset);
  app.get(`${ADMIN_PATH}*`, sendPage);
}

/** The nonce is for the style sheets that the editors make. No script runs but the application's own files. */
function policyWith(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

async function contentOf(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if (['ENOENT', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}
