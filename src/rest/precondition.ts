import type { TypeModel } from '../model/model';
import { badRequest, type RequestError } from '../operation/errors';
import type { Precondition } from '../operation/operation';
import type { RestRequest } from './rest-request';

const TAG = /^(?:W\/)?"([^"]*)"$/;

export function entityTagOf(version: string | undefined): string | undefined {
  return version && `"${version}"`;
}

/** What `If-Match` asks of the object that a URL names. Passing over it would let a stale write through. */
export function preconditionOf(
  request: RestRequest,
  type: TypeModel | undefined,
  id: string | undefined,
): Precondition | undefined {
  const header = request.header('if-match')?.trim();
  if (header === undefined || request.verb === 'GET' || request.verb === 'HEAD') return undefined;
  if (type?.storage !== 'objects' || id === undefined) throw misplacedIfMatch();
  return { type, id, versions: versionsIn(header) };
}

export function versionsIn(header = '*'): Precondition['versions'] {
  // A proxy that compresses marks tags as weak. A version is about the object, and not about its bytes.
  return header === '*' ? 'any' : header.split(',').map((tag) => TAG.exec(tag.trim())?.[1] ?? tag.trim());
}

export function misplacedIfMatch(): RequestError {
  return badRequest('If-Match needs the URL of one object', {
    property: 'If-Match',
    token: 'invalid_header',
  });
}
