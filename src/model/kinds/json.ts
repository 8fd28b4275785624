import type { ScalarKind } from './kind';

/** For computed attributes of no fixed kind. The value is held as its JSON text. */
export function jsonKind(): ScalarKind {
  return { parse: (input) => JSON.stringify(input) };
}
