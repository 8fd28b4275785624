import { utc } from '@date-fns/utc';
import { format } from 'date-fns/format';
import { parse } from 'date-fns/parse';
import type { DateOrder } from './read-options';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)(?<time>.*)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(.*)$/;
const WITH_MONTH_NAME = [
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?<month>[a-z]{3,9})\.?,?[- ](?<year>\d{4})(?<time>.*)$/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?<time>.*)$/i,
];
const TWO_DIGIT_YEAR = /^\d\d?(?:\/\d\d?\/|-(?:\d\d?|[a-z]{3})-|\.\d\d\.)\d\d(?: \d.*)?$/i;
const TIME =
  /^(?:T|,? )(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?(?:Z|UTC|GMT)?(?:([+-])([01]\d|2[0-3]):?([0-5]\d)?)?$/i;
// A short cut for the commonest spelling. It leaves out the days that Date.parse would roll over.
const EXPORTED = /^\d{4}-\d\d-([01]\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?Z$/;
const COMPACT = /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/;

/** Milliseconds since 1970, or undefined if the text is no date in that order. Without a zone, it is UTC. */
export function readDate(given: string, order: DateOrder): number | undefined {
  const exported = EXPORTED.test(given) ? Date.parse(given) : NaN;
  if (!Number.isNaN(exported)) return exported;
  const text = given.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const { year, month, day, time } = partsOf(text, order) ?? {};
  if (month === undefined) return undefined;
  const monthIndex = /^\d/.test(month)
    ? Number(month) - 1
    : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase()));
  const date = new Date(0);
  date.setUTCFullYear(Number(year), monthIndex, Number(day));
  const sinceMidnight = time ? readTime(time) : 0;
  if (date.getUTCMonth() !== monthIndex || sinceMidnight === undefined) return undefined;
  return date.getTime() + sinceMidnight;
}

/** Where dates are written with dots, the day comes first. */
export function usualOrderOf(text: string): DateOrder | undefined {
  return /^\d\d?\./.test(text) ? 'dmy' : undefined;
}

export function hasTwoDigitYear(text: string): boolean {
  return TWO_DIGIT_YEAR.test(text);
}

/** A two-digit year is the one nearest to today. */
export function readDateAs(text: string, pattern: string): number | undefined {
  const date = parse(text, pattern, Date.now(), { in: utc });
  // The pattern `yyyy` would read 24 as the year 24.
  const isCutShort = date.getUTCFullYear() < 1000 && !/\d{4}/.test(text);
  return Number.isNaN(date.getTime()) || isCutShort ? undefined : date.getTime();
}

/** Without a year, a month and a day, the missing part would be today's. */
export function isDatePattern(pattern: string): boolean {
  if (!['y', 'M', 'd'].every((letter) => pattern.includes(letter)) || /[YD]/.test(pattern)) return false;
  try {
    return readDateAs(format(0, pattern, { in: utc }), pattern) !== undefined;
  } catch {
    return false;
  }
}

function partsOf(text: string, order: DateOrder): Partial<Record<string, string>> | undefined {
  for (const spelling of [YEAR_FIRST, ...WITH_MONTH_NAME, COMPACT]) {
    const parts = spelling.exec(text)?.groups;
    if (parts) return parts;
  }
  const [, first, , second, year, time] = YEAR_LAST.exec(text) ?? [];
  return order === 'dmy'
    ? { day: first, month: second, year, time }
    : { month: first, day: second, year, time };
}

function readTime(text: string): number | undefined {
  const [, hourText, minute, second = 0, fraction = '', half, sign, zoneHour = 0, zoneMinute = 0] =
    TIME.exec(text) ?? [];
  if (hourText === undefined || Number(hourText) > (half ? 12 : 23)) return undefined;
  const hour = half ? (Number(hourText) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hourText);
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  return (
    ((hour * 60 + Number(minute) - offset) * 60 + Number(second)) * 1000 +
    Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}
