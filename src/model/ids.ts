import { createHash } from 'node:crypto';
import { v7 } from 'uuid';

export const ID_PATTERN = /^[0-9a-f]{32}$/;

export function isId(value: unknown): value is string {
  return typeof value === 'string' && ID_PATTERN.test(value);
}

/** Ids grow with time, so ordering by id lists objects as they were created. */
export function newId(): string {
  return v7().replaceAll('-', '');
}

/** An id that is the same in every database, for things that the code defines. */
export function derivedId(...parts: readonly string[]): string {
  return createHash('sha256').update(parts.join('\n')).digest('hex').slice(0, 32);
}
