import { parse } from 'csv-parse/sync';
import { unreadable } from './file-error';
import type { ReadOptions } from './read-options';

export const LINE_ENDS = ['\r\n', '\n', '\r'];

const DELIMITERS = [',', ';', '\t', '|'];
const ROWS_SAMPLED = 50;
const CELLS_SAMPLED = 100;

export interface CsvLayout {
  readonly delimiter: string;
  readonly headerRow: number;
  /** Where the header starts in the text. */
  readonly offset: number;
  /** The numbers of the rows above the header that hold something. */
  readonly titles: readonly number[];
  /** A header typed as `a, b` or `a , b` shows that spaces around cells are only layout. */
  readonly isPadded: boolean;
  /** Whoever quotes the header quotes everything, and means nothing by `""`. */
  readonly quotesAll: boolean;
}

interface SampledRow {
  readonly number: number;
  readonly byteOffset: number;
  readonly cells: readonly string[];
  readonly filled: readonly string[];
}

interface Reading {
  readonly delimiter: string;
  readonly header: SampledRow;
  readonly titles: readonly SampledRow[];
  /** Compared in order; more is better. */
  readonly merits: readonly number[];
}

type IsKnown = (column: string) => boolean;

/** Finds the delimiter and the header in the start of a text. Undefined if all of it is blank. */
export function findLayout(sample: string, isKnown: IsKnown, options: ReadOptions): CsvLayout | undefined {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(sample)?.[1];
  const given = options.delimiter ?? declared;
  const [best, second] = (given === undefined ? DELIMITERS : [given])
    .flatMap((delimiter) => {
      const rows = sampleRows(sample, delimiter, options).slice(declared === undefined ? 0 : 1);
      return readingOf(delimiter, rows, isKnown, options) ?? [];
    })
    .sort(byMerit);
  if (!best && options.headerRow !== undefined)
    throw unreadable(`Row ${options.headerRow} is blank, so ${options.spell('headerRow')} cannot name it`);
  if (!best) return undefined;
  if (second && byMerit(best, second) === 0 && best.header.cells.length > 1) {
    const candidates = [best, second].map(({ delimiter }) => JSON.stringify(delimiter)).join(' or ');
    throw unreadable(
      `The cells could be separated by ${candidates}; say which with ${options.spell('delimiter')}`,
    );
  }
  const { delimiter, header, titles } = best;
  const offset = Buffer.from(sample).subarray(0, header.byteOffset).toString().length;
  return {
    delimiter,
    offset,
    headerRow: header.number,
    titles: titles.map(({ number }) => number),
    isPadded:
      header.cells.length > 1 &&
      header.cells.slice(1).every((cell) => /^ | $|^$/.test(cell)) &&
      header.filled.length > 1,
    quotesAll: sample.charAt(offset) === '"',
  };
}

function sampleRows(sample: string, delimiter: string, { headerRow = 0 }: ReadOptions): SampledRow[] {
  const rows: SampledRow[] = [];
  let byteOffset = 0;
  parse(sample, {
    delimiter,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    relax_quotes: true,
    // The sample may end inside a quoted cell. Real faults are reported when the rows are read.
    skip_records_with_error: true,
    to: Math.min(headerRow, 10 * ROWS_SAMPLED) + ROWS_SAMPLED,
    on_record(cells: string[], { bytes, records }) {
      const filled = cells
        .slice(0, CELLS_SAMPLED)
        .map((cell) => cell.trim())
        .filter((cell) => cell !== '');
      if (filled.length > 0) rows.push({ number: records, byteOffset, cells, filled });
      byteOffset = bytes;
      return cells;
    },
  });
  return rows;
}

function readingOf(
  delimiter: string,
  rows: readonly SampledRow[],
  isKnown: IsKnown,
  { headerRow }: ReadOptions,
): Reading | undefined {
  const header =
    headerRow === undefined ? findHeader(rows, isKnown) : rows.find(({ number }) => number === headerRow);
  if (!header) return undefined;
  const titles = rows.slice(0, rows.indexOf(header));
  const width = header.cells.length;
  const fitting = rows.filter(
    ({ number, cells }) => number >= header.number && cells.length === width,
  ).length;
  // One line with a comma in a list of single values is no header under a title.
  const isTable = width > 1 && (titles.length === 0 || fitting * 2 > rows.length - titles.length);
  const merits = [header.filled.filter(isKnown).length, Number(isTable), fitting, width];
  return { delimiter, header, titles, merits };
}

function findHeader(rows: readonly SampledRow[], isKnown: IsKnown): SampledRow | undefined {
  const isAllKnown = ({ filled }: SampledRow): boolean => filled.every(isKnown);
  const widest = Math.max(...rows.map(({ filled }) => filled.length));
  const index = rows.findIndex((row, position) => {
    if (
      isAllKnown(row) &&
      !rows.slice(position + 1).some((later) => later.filled.length > row.filled.length && isAllKnown(later))
    )
      return true;
    const next = rows[position + 1];
    if (next && isAllKnown(next) && !row.filled.some(isKnown)) return false;
    const standsApart = next && next.number > row.number + 1 && next.filled.length > row.filled.length;
    return row.filled.length * 2 > widest && !standsApart;
  });
  const header = rows[index];
  // Otherwise a stray delimiter far down would turn the rows above it into a title.
  const isPlausible =
    header &&
    (isAllKnown(header) ||
      (index < rows.length - index + 1 && header.filled.some((cell) => /\p{L}/u.test(cell))));
  return isPlausible ? header : rows[0];
}

function byMerit(a: Reading, b: Reading): number {
  return a.merits.map((merit, index) => (b.merits[index] ?? 0) - merit).find((lead) => lead !== 0) ?? 0;
}
