import type { FastifyRequest } from 'fastify';

/** The part of the path before our own routes: empty, unless another application mounts them under a prefix. */
export function mountPathOf({ server: { prefix }, url }: FastifyRequest): string {
  if (prefix === '') return '';
  // Counted in segments, as a prefix may have parameters and a URL may have escapes.
  const depth = prefix.split('/').filter((segment) => segment !== '').length;
  return url.split(/[/?]/, depth + 1).join('/');
}

/** Path and query as they would be without a prefix. Use it instead of `request.url`. */
export function ownUrlOf(request: FastifyRequest): string {
  return request.url.slice(mountPathOf(request).length);
}

/** What a client puts before `/graphql` or `/structr/rest`. */
export function baseUrlOf(request: FastifyRequest): string {
  return `${request.protocol}://${request.host}${mountPathOf(request)}`;
}
