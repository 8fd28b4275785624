import { InvalidValue } from '../problem';
import type { Scalar, ScalarKind } from './kind';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const WHOLE = /^([+-]?\d{1,30})(\.0*)?$/;
const INTERVAL = /^([[\]])([^,]*),([^,]*)([[\]])$/;

export function notNumerical(expectation: string): InvalidValue {
  return new InvalidValue('must_be_numerical', `must be ${expectation}`, expectation);
}

export function decimalOf(text: string): number | undefined {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Reads a signed whole number of the given width without passing through a double. */
export function parseWhole(text: string, bits: number): bigint {
  const digits = WHOLE.exec(text)?.[1];
  if (digits !== undefined && BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits)) return BigInt(digits);
  const bound = 2n ** BigInt(bits - 1);
  throw notNumerical(`a whole number from ${-bound} to ${bound - 1n}`);
}

/** A kind that takes numbers and numeric strings, with an interval such as `[1,5]` or `]0,1[` as format. */
export function numericKind(format: string | null, fromText: (text: string) => Scalar): ScalarKind {
  return {
    parse(input) {
      if (typeof input !== 'string' && typeof input !== 'number') throw notNumerical('a number');
      const text = String(input).trim();
      return text === '' ? null : fromText(text);
    },
    check: format === null ? undefined : intervalCheck(format),
  };
}

function intervalCheck(format: string): (value: Scalar) => void {
  const [, opening, lowText, highText, closing] = INTERVAL.exec(format.trim()) ?? [];
  const low = boundOf(lowText, -Infinity);
  const high = boundOf(highText, Infinity);
  if (low === undefined || high === undefined || low > high) {
    throw new InvalidValue('invalid_format', 'must be an interval such as [1,5] or ]0,1[');
  }
  return (scalar) => {
    const value = scalar as number | bigint;
    if ((opening === '[' ? value >= low : value > low) && (closing === ']' ? value <= high : value < high))
      return;
    throw new InvalidValue('must_be_in_range', `must be in the range ${format}`, format);
  };
}

function boundOf(untrimmed: string | undefined, open: number): number | bigint | undefined {
  const text = untrimmed?.trim();
  if (text === undefined) return undefined;
  if (text === '') return open;
  return /^-?\d+$/.test(text) ? BigInt(text) : decimalOf(text);
}

/** Whether a decimal has the same digits after a trip through a double. */
export function fitsDouble(text: string): boolean {
  const digitsOf = (decimal: string): string =>
    decimal.replace(/e.*/i, '').replace(/\D/g, '').replace(/^0+/, '');
  const [given, kept] = [digitsOf(text), digitsOf(Number(text).toExponential())];
  return Number.isFinite(Number(text)) && given.startsWith(kept) && !/[1-9]/.test(given.slice(kept.length));
}
