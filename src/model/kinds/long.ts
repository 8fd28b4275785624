import type { ScalarKind } from './kind';
import { numericKind, parseWhole } from './numeric';

export function longKind(format: string | null): ScalarKind {
  return numericKind(format, (text) => parseWhole(text, 64));
}
