import { entryOf } from '../model/collections';
import { InvalidValue } from '../model/problem';
import { readDate, usualOrderOf } from './dates';
import { readNumber } from './numbers';
import type { DateOrder, DecimalMark, ReadOptions } from './read-options';
import type { Table } from './table';

/** Thrown at the first value that reads two ways, so that a file without one is read only once. */
export class SurveyNeeded extends Error {}

/** Two ways to read the same text, and which of them each column has shown to be its own. */
class Convention<Way, Result> {
  private readonly shown = new Map<string, Set<Way>>();

  constructor(
    private readonly ways: readonly [Way, Way],
    private readonly readAs: (text: string, way: Way) => Result | undefined,
  ) {}

  readings(text: string): [Result | undefined, Result | undefined] {
    return [this.readAs(text, this.ways[0]), this.readAs(text, this.ways[1])];
  }

  observe(column: string, text: string): void {
    const [first, second] = this.readings(text);
    if ((first === undefined) !== (second === undefined))
      entryOf(this.shown, column, () => new Set()).add(this.ways[first === undefined ? 1 : 0]);
  }

  /** `usual` holds where the column shows neither way. Undefined if it shows both. */
  wayOf(column: string, usual: Way | undefined): Way | undefined {
    const [way = usual, another] = this.shown.get(column) ?? [];
    return another === undefined ? way : undefined;
  }
}

/** Reads numbers and dates. `1,234` or `03/04/2024` is settled by an option or by the rest of its column. */
export class Conventions {
  private readonly marks = new Convention<DecimalMark, string>(['.', ','], readNumber);
  private readonly orders = new Convention<DateOrder, number>(['dmy', 'mdy'], readDate);
  private isSurveyed = false;

  constructor(
    private readonly table: Table,
    private readonly options: ReadOptions,
  ) {}

  get mayHaveDecimalCommas(): boolean {
    return this.options.decimal ? this.options.decimal === ',' : this.table.delimiter === ';';
  }

  async survey(): Promise<void> {
    for await (const rows of this.table.rows()) {
      for (const { columns, values } of rows) {
        columns.forEach((column, index) => {
          const value = values[index];
          if (typeof value !== 'string' || !/\d[-.,/]/.test(value)) return;
          this.marks.observe(column, value.trim());
          this.orders.observe(column, value.trim());
        });
      }
    }
    this.isSurveyed = true;
  }

  number(column: string, text: string, isWhole: boolean): string | undefined {
    const { decimal, spell } = this.options;
    if (decimal) return readNumber(text, decimal);
    if (!text.includes(',') && !/\.\d{3}/.test(text)) return readNumber(text, '.');
    const [withPoint, withComma] = this.marks.readings(text);
    if (withPoint === undefined || withComma === undefined || withPoint === withComma)
      return withPoint ?? withComma;
    if (!this.isSurveyed) throw new SurveyNeeded();
    // Semicolons come from places that group digits with points, and nobody writes the count 1 as 1.000.
    const isPlainDecimal = text.includes('.') && this.table.delimiter !== ';' && !isWhole;
    const mark = this.marks.wayOf(column, isPlainDecimal ? '.' : undefined);
    if (mark) return readNumber(text, mark);
    throw new InvalidValue(
      'ambiguous_number',
      `could be ${withPoint} or ${withComma}; say which with ${spell('decimal', 'point')} or ${spell('decimal', 'comma')}`,
    );
  }

  date(column: string, text: string): number | undefined {
    const { dateOrder, spell } = this.options;
    if (dateOrder || /^\d{4}/.test(text)) return readDate(text, dateOrder ?? 'dmy');
    const [dayFirst, monthFirst] = this.orders.readings(text);
    if (dayFirst === undefined || monthFirst === undefined || dayFirst === monthFirst)
      return dayFirst ?? monthFirst;
    if (!this.isSurveyed) throw new SurveyNeeded();
    const order = this.orders.wayOf(column, usualOrderOf(text));
    if (order) return readDate(text, order);
    throw new InvalidValue(
      'ambiguous_date',
      `could have the day or the month first; say which with ${spell('dateOrder', 'dmy')} or ${spell('dateOrder', 'mdy')}`,
    );
  }
}
