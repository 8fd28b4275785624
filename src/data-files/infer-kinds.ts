import { entryOf } from '../model/collections';
import type { KindName } from '../model/kinds';
import { isId } from '../model/ids';
import { fitsDouble } from '../model/kinds/numeric';
import { InvalidValue } from '../model/problem';
import { Conventions, SurveyNeeded } from './conventions';
import { hasTwoDigitYear, readDateAs } from './dates';
import type { ReadOptions } from './read-options';
import type { Table } from './table';

type Element = 'Boolean' | 'Integer' | 'Long' | 'Double' | 'Date' | 'String';

export interface ColumnProfile {
  readonly kind: KindName;
  readonly holdsIds: boolean;
}

interface Findings {
  readonly elements: Set<Element>;
  isArray: boolean;
  holdsIds: boolean;
  /** Whether a whole number has more digits than a double keeps. */
  exceedsDouble: boolean;
}

/** For each column, the narrowest kind that holds all its values unchanged. */
export async function inferKinds(table: Table, options: ReadOptions): Promise<Map<string, ColumnProfile>> {
  const conventions = new Conventions(table, options);
  const columns = await examine(table, conventions, options).catch(async (error: unknown) => {
    if (!(error instanceof SurveyNeeded)) throw error;
    await conventions.survey();
    return examine(table, conventions, options);
  });
  return new Map(
    [...columns].map(([name, findings]) => [
      name,
      { kind: `${commonKind(findings)}${findings.isArray ? 'Array' : ''}`, holdsIds: findings.holdsIds },
    ]),
  );
}

async function examine(
  table: Table,
  conventions: Conventions,
  options: ReadOptions,
): Promise<Map<string, Findings>> {
  const columns = new Map<string, Findings>();
  const findingsOf = (column: string): Findings =>
    entryOf(columns, column, () => ({
      elements: new Set(),
      isArray: false,
      holdsIds: true,
      exceedsDouble: false,
    }));
  table.header?.columns.forEach(findingsOf);
  for await (const rows of table.rows()) {
    for (const { columns: names, values } of rows) {
      names.forEach((name, index) => {
        const [findings, value] = [findingsOf(name), values[index]];
        findings.isArray ||= Array.isArray(value);
        for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
          const text =
            typeof item === 'object'
              ? JSON.stringify(item)
              : String(item as string | number | boolean).trim();
          if (item === null || text === '' || options.nulls.includes(text)) continue;
          findings.holdsIds &&= isId(item);
          if (findings.elements.has('String')) continue;
          // JSON has numbers and booleans of its own, so its strings are text unless they are dates or too long for it.
          const isText = !table.header && typeof item === 'string' && !/^-?[1-9]\d{15,}$/.test(item);
          const element =
            (isText
              ? undefined
              : typeof item === 'number'
                ? numberKind(text)
                : plainKind(name, text, conventions)) ?? dateOrText(name, text, conventions, options);
          findings.elements.add(element);
          findings.exceedsDouble ||= element === 'Long' && !fitsDouble(text);
        }
      });
    }
  }
  return columns;
}

function plainKind(column: string, text: string, conventions: Conventions): Element | undefined {
  if (/^(true|false|yes|no)$/i.test(text)) return 'Boolean';
  // Postal codes, phone numbers and article numbers such as 12E4 only look like numbers.
  if (/^(\+\d+$|\+\d+ |-?0\d|\d+e\d+$)/i.test(text)) return undefined;
  const number = unlessAmbiguous(() => conventions.number(column, text, false), '0.5');
  return number === undefined ? undefined : numberKind(number);
}

function numberKind(number: string): Element {
  if (!/^[+-]?\d+$/.test(number))
    return number.length < 16 || fitsDouble(number) || Number(number).toPrecision(17) === number
      ? 'Double'
      : 'String';
  if (Math.abs(Number(number)) < 2 ** 31) return 'Integer';
  return BigInt.asIntN(64, BigInt(number)) === BigInt(number) ? 'Long' : 'String';
}

function dateOrText(
  column: string,
  text: string,
  conventions: Conventions,
  { dateFormat }: ReadOptions,
): Element {
  if (dateFormat !== undefined && readDateAs(text, dateFormat) !== undefined) return 'Date';
  if (/^\d+$/.test(text)) return 'String';
  const isDate = unlessAmbiguous(() => conventions.date(column, text), 0) !== undefined;
  return isDate || (hasTwoDigitYear(text) && text.includes('/')) ? 'Date' : 'String';
}

/** An ambiguous value counts for its kind, and loading refuses it unless the column turns out to be text. */
function unlessAmbiguous<T>(read: () => T, example: T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InvalidValue) return example;
    throw error;
  }
}

function commonKind({ elements, exceedsDouble }: Findings): Element {
  const [first = 'String'] = elements;
  if (elements.size <= 1) return first;
  if (![...elements].every((element) => ['Integer', 'Long', 'Double'].includes(element))) return 'String';
  if (!elements.has('Double')) return 'Long';
  return exceedsDouble ? 'String' : 'Double';
}
