import { entryOf } from '../model/collections';
import { isId } from '../model/ids';
import type { KindName } from '../model/kinds';
import { fitsDouble } from '../model/kinds/numeric';
import { InvalidValue, quote } from '../model/problem';
import { Conventions, SurveyNeeded } from './conventions';
import { hasTwoDigitYear, readDateAs } from './dates';
import type { ReadOptions } from './read-options';
import type { Table } from './table';

type Element = 'Boolean' | 'Integer' | 'Long' | 'Double' | 'Date' | 'String';

// Postal codes, phone numbers and article numbers such as 12E4 only look like numbers.
const CODE = /^(\+\d+$|\+\d+ |-?0\d|\d+e\d+$|\(\d+\)$|\d+-$)/i;
/** After so many, a column is plainly one of text and is no longer looked at. */
const TEXTS_EXAMINED = 100;

export interface ColumnProfile {
  readonly kind: KindName;
  readonly holdsIds: boolean;
  /** Set if a few values keep a column of numbers or dates from being one. */
  readonly doubt: string | undefined;
}

/** For each column, the narrowest kind that holds all its values unchanged. */
export async function inferKinds(table: Table, options: ReadOptions): Promise<Map<string, ColumnProfile>> {
  const conventions = new Conventions(table, options);
  return examine(table, conventions, options).catch(async (error: unknown) => {
    if (!(error instanceof SurveyNeeded)) throw error;
    await conventions.survey();
    return examine(table, conventions, options);
  });
}

async function examine(
  table: Table,
  conventions: Conventions,
  options: ReadOptions,
): Promise<Map<string, ColumnProfile>> {
  const examiners = new Map<string, ColumnExaminer>();
  const examinerOf = (column: string): ColumnExaminer =>
    entryOf(examiners, column, () => new ColumnExaminer(column, !table.header, conventions, options));
  table.header?.columns.forEach(examinerOf);
  for await (const rows of table.rows()) {
    for (const { number, columns, values } of rows)
      columns.forEach((column, index) => examinerOf(column).see(values[index], number));
  }
  return new Map([...examiners].map(([column, examiner]) => [column, examiner.profile]));
}

class ColumnExaminer {
  private readonly elements = new Set<Element>();
  private readonly counts = { texts: 0, others: 0 };
  private firstText: { readonly row: number; readonly text: string } | undefined;
  private isArray = false;
  private holdsIds = true;
  private holdsCodes = false;
  /** Whether a whole number has more digits than a double keeps. */
  private exceedsDouble = false;

  constructor(
    private readonly column: string,
    private readonly isJson: boolean,
    private readonly conventions: Conventions,
    private readonly options: ReadOptions,
  ) {}

  get profile(): ColumnProfile {
    const { column, firstText, counts, holdsIds } = this;
    const isDoubtful = firstText && counts.others >= counts.texts && !this.holdsCodes;
    return {
      kind: `${this.commonElement()}${this.isArray ? 'Array' : ''}`,
      holdsIds,
      doubt: isDoubtful
        ? `The column ${quote(column)} became text because of ${quote(firstText.text)} in row ${firstText.row}; ${this.options.spell('null')} names a text that stands for no value`
        : undefined,
    };
  }

  see(value: unknown, row: number): void {
    this.isArray ||= Array.isArray(value);
    for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
      const text = typeof item === 'string' ? item.trim() : JSON.stringify(item);
      if (item === null || text === '' || this.options.nulls.includes(text)) continue;
      this.holdsIds &&= isId(item);
      if (this.counts.texts >= TEXTS_EXAMINED) continue;
      const element = this.plainElement(item, text) ?? this.dateOrText(text);
      this.elements.add(element);
      this.counts[element === 'String' ? 'texts' : 'others']++;
      if (element === 'String') this.firstText ??= { row, text };
      this.holdsCodes ||= element === 'String' && CODE.test(text);
      this.exceedsDouble ||= element === 'Long' && !fitsDouble(text);
    }
  }

  private plainElement(item: unknown, text: string): Element | undefined {
    if (typeof item === 'number') return numberElement(text);
    // JSON has numbers and booleans of its own. Only a number too long for a double arrives as a string.
    if (this.isJson && typeof item === 'string' && !/^-?[1-9]\d{15,}$/.test(item)) return undefined;
    if (/^(true|false|yes|no)$/i.test(text)) return 'Boolean';
    if (CODE.test(text)) return undefined;
    const number = unlessAmbiguous(() => this.conventions.number(this.column, text, false), '0.5');
    return number === undefined ? undefined : numberElement(number);
  }

  private dateOrText(text: string): Element {
    const { dateFormat } = this.options;
    if (dateFormat !== undefined && readDateAs(text, dateFormat) !== undefined) return 'Date';
    if (/^\d+$/.test(text)) return 'String';
    const isDate = unlessAmbiguous(() => this.conventions.date(this.column, text), 0) !== undefined;
    return isDate || (hasTwoDigitYear(text) && text.includes('/')) ? 'Date' : 'String';
  }

  private commonElement(): Element {
    const [first = 'String', ...others] = this.elements;
    if (others.length === 0) return first;
    if (![first, ...others].every((element) => ['Integer', 'Long', 'Double'].includes(element)))
      return 'String';
    if (!this.elements.has('Double')) return 'Long';
    return this.exceedsDouble ? 'String' : 'Double';
  }
}

function numberElement(number: string): Element {
  if (!/^[+-]?\d+$/.test(number)) {
    // Programs print a double with up to 17 digits, not all of which are needed.
    const digits = number.replace(/e.*|\D/gi, '').replace(/^0+|(?<=[1-9])0+$/g, '');
    return Number.isFinite(Number(number)) && digits.length <= 17 ? 'Double' : 'String';
  }
  if (Math.abs(Number(number)) < 2 ** 31) return 'Integer';
  return BigInt.asIntN(64, BigInt(number)) === BigInt(number) ? 'Long' : 'String';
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
