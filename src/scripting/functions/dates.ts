import { ValueKind } from '../../model/kinds';
import { formatWithJavaPattern } from '../../model/kinds/date';
import { InvalidValue } from '../../model/problem';
import { isNothing, ScriptError, textOf } from '../values';
import { define } from './script-function';

const DATE = new ValueKind('Date');

/** From a date, milliseconds or ISO text. NaN for anything else. */
export function timeOf(value: unknown): number {
  try {
    return Number(DATE.parse(typeof value === 'number' ? new Date(value) : value) ?? NaN);
  } catch (error) {
    if (error instanceof InvalidValue) return NaN;
    throw error;
  }
}

export const DATES = [
  define(
    'date_format(date, pattern)',
    'A date, milliseconds or ISO text in a Java pattern such as `dd.MM.yyyy`, in UTC.',
    (_run, date, pattern) => {
      if (isNothing(date) || date === '') return '';
      const text = formatWithJavaPattern(timeOf(date), textOf(pattern));
      if (text === undefined)
        throw new ScriptError(
          'date_format needs a date, and a pattern of the letters y M d E a H k K h m s S Z X',
        );
      return text;
    },
  ),
];
