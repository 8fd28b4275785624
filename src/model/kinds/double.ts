import type { ScalarKind } from './kind';
import { decimalOf, notNumerical, numericKind } from './numeric';

export function doubleKind(format: string | null): ScalarKind {
  return numericKind(format, (text) => {
    const value = decimalOf(text);
    if (value === undefined) throw notNumerical('a finite number');
    // SQLite does not keep the sign of zero, so neither database gets it.
    return value === 0 ? 0 : value;
  });
}
