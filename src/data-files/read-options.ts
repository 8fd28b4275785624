import iconv from 'iconv-lite';
import { quote } from '../model/problem';
import { badRequest } from '../operation/errors';
import { isDatePattern } from './dates';

export type DecimalMark = '.' | ',';
export type DateOrder = 'dmy' | 'mdy';

/** What settles the things that a file does not say about itself. */
export const READ_OPTIONS = {
  encoding: { value: 'name', help: 'the encoding of a file without a byte-order mark, such as windows-1250' },
  delimiter: { value: 'character', help: 'what separates the cells: a character, or tab' },
  headerRow: { value: 'number', help: 'the row that names the columns' },
  decimal: { value: 'mark', help: 'the decimal mark: point or comma' },
  dateOrder: { value: 'order', help: 'how to read 03/04/2024: dmy or mdy' },
  dateFormat: { value: 'pattern', help: 'a pattern for other dates, such as d/M/yy' },
  null: { value: 'text', help: 'a text that stands for no value, such as N/A' },
  map: { value: 'column=attribute', help: 'what a column holds: title, or artist.code' },
  ignore: { value: 'column', help: 'a column to leave out' },
} as const;

export type ReadOptionName = keyof typeof READ_OPTIONS;
export const READ_OPTION_NAMES = Object.keys(READ_OPTIONS) as ReadOptionName[];

export interface ReadOptions {
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly headerRow?: number;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly dateFormat?: string;
  readonly nulls: readonly string[];
  readonly mapped: ReadonlyMap<string, string>;
  readonly ignored: readonly string[];
  /** An option as the user would type it, for errors. */
  readonly spell: (name: ReadOptionName, value?: string) => string;
}

const DELIMITERS = new Map(Object.entries({ tab: '\t', '\\t': '\t', comma: ',', semicolon: ';' }));
const DECIMAL_MARKS = new Map<string, DecimalMark>([
  ['point', '.'],
  ['.', '.'],
  ['comma', ','],
  [',', ','],
]);

export function parseReadOptions(
  given: (name: ReadOptionName) => readonly string[],
  spell: ReadOptions['spell'],
): ReadOptions {
  function all<T>(name: ReadOptionName, expected: string, parse: (text: string) => T | undefined): T[] {
    return given(name).map((text) => {
      const value = parse(text);
      if (value !== undefined) return value;
      throw badRequest(`${spell(name)} must be ${expected}, not ${quote(text)}`, {
        property: spell(name),
        token: 'invalid_parameter',
      });
    });
  }
  return {
    encoding: all('encoding', 'an encoding', (name) => (iconv.encodingExists(name) ? name : undefined)).at(
      -1,
    ),
    delimiter: all(
      'delimiter',
      'one character, or tab',
      (text) => DELIMITERS.get(text) ?? /^[^"\r\n]$/.exec(text)?.[0],
    ).at(-1),
    headerRow: all('headerRow', 'a row number', (text) =>
      /^[1-9]\d*$/.test(text) ? Number(text) : undefined,
    ).at(-1),
    decimal: all('decimal', 'point or comma', (text) => DECIMAL_MARKS.get(text)).at(-1),
    dateOrder: all('dateOrder', 'dmy or mdy', (text) =>
      text === 'dmy' || text === 'mdy' ? text : undefined,
    ).at(-1),
    dateFormat: all('dateFormat', 'a pattern such as d/M/yy', (text) =>
      isDatePattern(text) ? text : undefined,
    ).at(-1),
    nulls: given('null'),
    mapped: new Map(all('map', 'column=attribute', splitAssignment)),
    ignored: given('ignore'),
    spell,
  };
}

/** A column's name may hold `=`, and what it is assigned to cannot. */
export function splitAssignment(text: string): [string, string] | undefined {
  const [, column, target] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  return column === undefined || target === undefined ? undefined : [column.trim(), target.trim()];
}
