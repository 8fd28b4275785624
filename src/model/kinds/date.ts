import { utc } from '@date-fns/utc';
import { format as formatDate } from 'date-fns/format';
import { parse as parseDate } from 'date-fns/parse';
import { parseISO } from 'date-fns/parseISO';
import { InvalidValue } from '../problem';
import type { ScalarKind } from './kind';

// The zone is required: without one, a date would depend on where the server runs.
const ISO_8601 = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]([01]\d|2[0-3])(:?\d\d)?)$/;
const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');
const PATTERN_OPTIONS = { in: utc };

export function dateKind(format: string | null): ScalarKind {
  const pattern = format === null ? undefined : patternOf(format);
  const ownForm = format === null ? '' : `as ${format} or `;
  const expectation = `a date ${ownForm}in ISO 8601 with time and zone, such as 2024-03-01T09:30:00Z`;
  return {
    parse(input) {
      if (input === '') return null;
      const time = timeOf(input, pattern);
      if (time >= EARLIEST && time <= LATEST) return time;
      throw new InvalidValue('invalid_date_format', `must be ${expectation}`, expectation);
    },
    print(value) {
      const date = new Date(Number(value));
      return pattern === undefined ? date.toISOString() : formatDate(date, pattern, PATTERN_OPTIONS);
    },
  };
}

function timeOf(input: unknown, pattern: string | undefined): number {
  if (input instanceof Date) return input.getTime();
  if (typeof input !== 'string') return NaN;
  const own = pattern === undefined ? NaN : parseDate(input, pattern, 0, PATTERN_OPTIONS).getTime();
  if (!Number.isNaN(own)) return own;
  return ISO_8601.test(input) ? parseISO(input).getTime() : NaN;
}

/** The date-fns pattern, which spells only the zone differently. Undefined if it has a letter that differs more. */
function translated(javaPattern: string): string | undefined {
  if (/[a-zA-Z]/.test(javaPattern.replace(/'[^']*'|[yMdEaHkKhmsSZX]/g, ''))) return undefined;
  return javaPattern.replace(/'[^']*'|Z+/g, (part) => (part.startsWith('Z') ? 'xx' : part));
}

/** In UTC. Undefined if the time or the pattern is not valid. */
export function formatWithJavaPattern(time: number, javaPattern: string): string | undefined {
  const pattern = translated(javaPattern);
  return pattern && !Number.isNaN(time) ? formatDate(time, pattern, PATTERN_OPTIONS) : undefined;
}

function patternOf(javaPattern: string): string {
  const pattern = translated(javaPattern);
  if (pattern && readsItsOwnOutput(pattern)) return pattern;
  throw new InvalidValue(
    'invalid_format',
    'must be a date pattern made of the letters y M d E a H k K h m s S Z X, such as yyyy-MM-dd',
  );
}

function readsItsOwnOutput(pattern: string): boolean {
  try {
    const text = formatDate(0, pattern, PATTERN_OPTIONS);
    return !Number.isNaN(parseDate(text, pattern, 0, PATTERN_OPTIONS).getTime());
  } catch {
    return false;
  }
}
