import type { ValueKind } from '../model/kinds';
import { splitNames } from '../model/names';
import { InvalidValue } from '../model/problem';
import type { Conventions } from './conventions';
import { hasTwoDigitYear, readDateAs } from './dates';
import type { ReadOptions } from './read-options';

const TRUE_WORDS = ['true', 't', 'yes', 'y', '1', 'on', 'wahr', 'ja', 'vrai', 'oui'];
const FALSE_WORDS = ['false', 'f', 'no', 'n', '0', 'off', 'falsch', 'nein', 'faux', 'non'];
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\d.])-?\d{16,}(?=\s*[,\]])/g;
const TEXT_KINDS = ['String', 'Password', 'Encrypted', 'Json'];

/** Turns values as people write them into input that the engine accepts. Throws `InvalidValue`. */
export class CellReader {
  constructor(
    private readonly conventions: Conventions,
    private readonly options: ReadOptions,
  ) {}

  read(column: string, value: unknown, kind: ValueKind): unknown {
    if (!kind.isArray) return this.element(column, value, kind);
    if (
      kind.element === 'Double' &&
      typeof value === 'string' &&
      /^[^[.]*\d,\d[^.]*$/.test(value) &&
      this.conventions.mayHaveDecimalCommas
    )
      throw new InvalidValue(
        'ambiguous_number',
        'could be one number or several; write the list as a JSON array',
      );
    return itemsOf(value).map((item) => this.element(column, item, kind));
  }

  private element(column: string, value: unknown, kind: ValueKind): unknown {
    if (typeof value !== 'string' || TEXT_KINDS.includes(kind.element)) return value;
    const text = value.trim();
    if (text === '') return null;
    switch (kind.element) {
      case 'Boolean':
        return readBoolean(text);
      case 'Date':
        return new Date(this.date(column, text, kind));
      case 'Enum':
        return readChoice(text, splitNames(kind.format));
      default:
        return this.number(column, text, kind);
    }
  }

  private number(column: string, text: string, { element }: ValueKind): string {
    const number = this.conventions.number(column, text, element !== 'Double');
    if (number !== undefined)
      return /e/i.test(number) && Number.isSafeInteger(Number(number)) ? String(Number(number)) : number;
    const { decimal, spell } = this.options;
    const hint =
      decimal && /\d/.test(text)
        ? ` with the decimal mark "${decimal}"`
        : `; if it stands for no value, say so with ${spell('null')}`;
    throw new InvalidValue('must_be_numerical', `is not a number${hint}`);
  }

  private date(column: string, text: string, kind: ValueKind): number {
    const { dateFormat, dateOrder, spell } = this.options;
    const byPattern = (date: string): number | undefined =>
      (dateFormat === undefined ? undefined : readDateAs(date, dateFormat)) ??
      (dateOrder ? undefined : inOwnFormat(date, kind));
    const patterned = byPattern(text);
    if (patterned !== undefined) return patterned;
    // Read by itself it would pass, and the column's other values would stay misread.
    if (byPattern(text.replace(/^(\d\d?)(\D)(\d\d?)/, '$3$2$1')) !== undefined)
      throw new InvalidValue(
        'ambiguous_date',
        `has day and month the other way round than ${dateFormat ?? kind.format}; say which with ${spell(dateFormat ? 'dateFormat' : 'dateOrder')}`,
      );
    const time = this.conventions.date(column, text) ?? inOwnFormat(text, kind);
    if (time !== undefined) return time;
    if (hasTwoDigitYear(text))
      throw new InvalidValue(
        'ambiguous_date',
        `has a two-digit year; give its pattern, as in ${spell('dateFormat', 'd/M/yy')}`,
      );
    const hint = dateOrder ? ` in the order ${dateOrder}` : '';
    throw new InvalidValue(
      'invalid_date_format',
      `is not a date${hint}; for another spelling, give its pattern with ${spell('dateFormat')}`,
    );
  }
}

/** A list is a JSON array, or text with commas between the items. */
export function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'string') return [value];
  if (!value.trimStart().startsWith('[')) return splitNames(value);
  const items = parseList(value);
  if (items?.every((item) => typeof item !== 'object' || item === null)) return items;
  throw new InvalidValue('must_be_list', 'starts like a JSON array, but is not one of plain values');
}

function parseList(text: string): unknown[] | undefined {
  try {
    // Long numbers are quoted first, so that they do not pass through a double.
    return JSON.parse(
      text.replace(STRING_OR_LONG_NUMBER, (part) => (part.startsWith('"') ? part : `"${part}"`)),
    ) as unknown[];
  } catch {
    return undefined;
  }
}

function readBoolean(text: string): boolean {
  const word = text.toLowerCase();
  if (TRUE_WORDS.includes(word) || FALSE_WORDS.includes(word)) return TRUE_WORDS.includes(word);
  throw new InvalidValue('must_be_boolean', 'is not true or false');
}

function readChoice(text: string, choices: readonly string[]): string {
  const [match, another] = choices.filter((choice) => choice.toLowerCase() === text.toLowerCase());
  return match !== undefined && another === undefined ? match : text;
}

/** The pattern `yyyy` would read 24 as the year 24, so text counts only if the attribute would print it so. */
function inOwnFormat(text: string, kind: ValueKind): number | undefined {
  if (kind.format === null) return undefined;
  try {
    const time = kind.parseElement(text) as number;
    const unpadded = (date: string): string => date.replace(/\b0(?=\d\b)/g, '');
    return unpadded(kind.print(time)) === unpadded(text) ? time : undefined;
  } catch (error) {
    if (error instanceof InvalidValue) return undefined;
    throw error;
  }
}
