import { isNothing, numberOf, ScriptError } from '../values';
import { define } from './script-function';

/** Null stays null, but text that is no number is a mistake. */
function operandOf(value: unknown): number | null {
  const number = numberOf(value);
  if (number !== null || isNothing(value) || value === '') return number;
  throw new ScriptError('expected a number');
}

function sumOf(values: readonly unknown[]): number {
  return values.flat().reduce<number>((sum, value) => sum + (operandOf(value) ?? 0), 0);
}

// Shifting the decimal point in text avoids errors such as 1.005 * 100 = 100.49999999999999.
function shifted(number: number, places: number): number {
  const [digits, exponent] = number.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

export const NUMBERS = [
  define('num(value)', 'The value as a number, or null.', (_run, value) => numberOf(value)),
  define('add(...numbers)', 'The sum, also of lists. Nulls are skipped.', (_run, ...values) => sumOf(values)),
  define(
    'subt(a, ...rest)',
    'The first minus the rest.',
    (_run, first, ...rest) => sumOf([first]) - sumOf(rest),
  ),
  define('mult(...numbers)', 'The product. Null if one is null.', (_run, ...values) =>
    values
      .map(operandOf)
      .reduce((product, factor) => (product === null || factor === null ? null : product * factor), 1),
  ),
  define('quot(a, b)', 'a divided by b. Null if one is null, or b is 0.', (_run, ...values) => {
    const [a = null, b = null] = values.map(operandOf);
    return a === null || !b ? null : a / b;
  }),
  define('round(number, places?)', 'Rounds, with halves going up.', (_run, value, places) => {
    const [number, digits] = [operandOf(value), Math.trunc(operandOf(places) ?? 0)];
    return number === null ? null : numberOf(shifted(Math.round(shifted(number, digits)), -digits));
  }),
];
