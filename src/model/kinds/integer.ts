import type { ScalarKind } from './kind';
import { numericKind, parseWhole } from './numeric';

export function integerKind(format: string | null): ScalarKind {
  return numericKind(format, (text) => Number(parseWhole(text, 32)));
}
