import { Readable } from 'node:stream';
import { Busboy, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import type { NewFile } from '../engine/files/file-session';
import type { Spool } from '../engine/files/spool';
import { quote } from '../model/problem';
import { badRequest, RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import { streamedBody } from './streamed-body';

const MAX_FIELDS = 100;
const MAX_FIELD_BYTES = 64 * 1024;
const MAX_OVERHEAD_BYTES = 2 * MAX_FIELDS * MAX_FIELD_BYTES;

/** Reads a multipart form with one file. Its fields may come before or after the file. */
export async function receiveForm(request: FastifyRequest, content: Spool, limits: Limits): Promise<NewFile> {
  const parser = parserFor(request);
  const body = Readable.from(streamedBody(request, limits, MAX_OVERHEAD_BYTES), { objectMode: false });
  const fields = new Map<string, string>();
  let file: { stream: Readable; stored: Promise<void>; fileName: string; contentType: string } | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      const refuse = (reason: string): void => reject(invalidForm(reason));
      const refuseBroken = (): void => refuse('is incomplete or malformed');
      parser.on('file', (_field, stream, fileName, _encoding, contentType) => {
        stream.on('error', refuseBroken);
        file = { stream, fileName: fileName ?? '', contentType, stored: content.fill(stream) };
        file.stored.catch(reject);
      });
      parser.on('field', (key, value, _isKeyCut, isValueCut) => {
        if (isValueCut) refuse(`holds more than ${MAX_FIELD_BYTES} bytes in ${quote(key)}`);
        if (fields.has(key)) refuse(`holds the field ${quote(key)} twice`);
        fields.set(key, value);
      });
      parser.on('filesLimit', () => refuse('must hold only one file'));
      parser.on('fieldsLimit', () => refuse(`may hold at most ${MAX_FIELDS} fields`));
      parser.on('error', refuseBroken).on('finish', resolve);
      body.on('error', reject).pipe(parser);
    });
    if (!file) throw invalidForm('must hold a file');
    await file.stored;
    return {
      content,
      fileName: file.fileName,
      contentType: file.contentType,
      input: Object.fromEntries(fields),
    };
  } finally {
    body.destroy();
    file?.stream.destroy();
  }
}

function parserFor({ headers }: FastifyRequest): BusboyInstance {
  if (!/^multipart\/form-data\b/i.test(headers['content-type'] ?? ''))
    throw new RequestError(415, 'An upload must be multipart/form-data', [{ token: 'invalid_body' }]);
  try {
    const limits = { files: 1, fields: MAX_FIELDS, fieldSize: MAX_FIELD_BYTES };
    return new Busboy({ headers: headers as BusboyHeaders, limits });
  } catch {
    throw invalidForm('has no boundary in its Content-Type');
  }
}

function invalidForm(reason: string): RequestError {
  return badRequest(`The form ${reason}`, { token: 'invalid_body' });
}
