import { Readable } from 'node:stream';
import contentDisposition from 'content-disposition';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ByteRange } from '../engine/files/content';
import type { OpenFile } from '../engine/files/find-file';
import { RequestError } from '../operation/errors';

const UNKNOWN_TYPE = 'application/octet-stream';

/** Types that a browser shows without running anything in them. */
const PASSIVE_TYPE =
  /^(text\/plain|image\/(png|jpeg|gif|webp|avif)|audio\/(mpeg|ogg|wav|webm)|video\/(mp4|ogg|webm))$/;

/** Types that a page could load and run, whatever the other headers say. */
const ACTIVE_TYPE = /script|html|^text\/(css|xsl)$|^application\/wasm$|^multipart\//;

/** Anyone who may upload chose these bytes, and the admin application has the same origin. */
export function sendFile(request: FastifyRequest, reply: FastifyReply, file: OpenFile): FastifyReply {
  const etag = `"${file.checksum}"`;
  const range = rangeOf(request, etag, file.size);
  if (range && range.start >= range.end) {
    reply.header('content-range', `bytes */${file.size}`);
    throw new RequestError(416, `The file has ${file.size} bytes`, [{ token: 'invalid_range' }]);
  }
  const { essence, charset } = mediaTypeOf(file.contentType);
  reply.headers({
    'content-type': charset ? `${essence}; charset=${charset}` : essence,
    'content-length': range ? range.end - range.start : file.size,
    'content-disposition': contentDisposition(file.name, {
      type: PASSIVE_TYPE.test(essence) ? 'inline' : 'attachment',
      // Clients disagree on how to read other bytes, and take the name from `filename*` where they can.
      fallback: file.name.replace(/[^ -~]/gu, '_'),
    }),
    'content-security-policy': "sandbox; default-src 'none'; media-src 'self'",
    'accept-ranges': 'bytes',
    etag,
  });
  if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end - 1}/${file.size}`);
  return request.method === 'HEAD'
    ? reply.send()
    : reply.send(Readable.from(file.read(range), { objectMode: false }));
}

/** `contentType` is free text, so only well-formed parts of it get into the header. */
function mediaTypeOf(contentType = ''): { essence: string; charset?: string } {
  const text = contentType.toLowerCase();
  const essence = /^([\w.+-]{1,127}\/[\w.+-]{1,127}) *(;|$)/.exec(text)?.[1];
  if (!essence || ACTIVE_TYPE.test(essence)) return { essence: UNKNOWN_TYPE };
  return { essence, charset: /; *charset="?([\w-]{1,40})/.exec(text)?.[1] };
}

/** One range is served. For several, or for an older version of the file, HTTP allows sending all of it. */
function rangeOf({ method, headers }: FastifyRequest, etag: string, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? '') ?? [];
  if (method !== 'GET' || (!first && !last) || (headers['if-range'] ?? etag) !== etag) return undefined;
  if (!first) return { start: Math.max(size - Number(last), 0), end: size };
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size };
}
