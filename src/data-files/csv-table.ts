import { CsvError, type Options, Parser } from 'csv-parse';
import { addIfNew } from '../model/collections';
import { quote } from '../model/problem';
import { type CsvLayout, findLayout, LINE_ENDS } from './csv-layout';
import { faultAt, unreadable } from './file-error';
import { unguardText } from './formula-guard';
import type { ReadOptions } from './read-options';
import type { Row, Table } from './table';
import { sampleOf, type TextStream } from './text-stream';

const SAMPLE_LENGTH = 64 * 1024;
// An unclosed quote would otherwise pull the rest of the file into memory.
const MAX_ROW_BYTES = 32 * 1024 * 1024;
const MAX_COLUMNS = 2000;
// More than a spreadsheet has. The rest of a row becomes one stray cell, and is refused as such.
const MAX_CELLS = 20_000;
const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt)\s*:?\s*$/i;
const QUOTED_EMPTY = /[,;\t|\r\n]""[,;\t|\r\n]/;

interface Line {
  readonly number: number;
  readonly cells: readonly (string | null)[];
}

/** Numbers the records as they are parsed. The parser's `info` option would do so at several times the cost. */
class LineParser extends Parser {
  private readonly lines: Line[] = [];

  constructor(
    options: Options,
    private readonly firstRow: number,
  ) {
    super(options);
    // Faults reach `linesIn` through the callbacks.
    this.on('error', () => undefined);
  }

  private get rowsPassed(): number {
    return this.info.records + this.info.empty_lines;
  }

  override push(cells: Line['cells'] | null): boolean {
    if (cells === null) return super.push(null);
    this.lines.push({
      number: this.firstRow + this.rowsPassed - 1,
      cells: this.options.cast ? cells : cells.map((cell) => cell || null),
    });
    return true;
  }

  /** Returns the lines that the chunk completes. A call without one ends the text. */
  async linesIn(chunk?: string): Promise<Line[]> {
    const error = await new Promise<Error | null | void>((resolve) =>
      chunk === undefined ? this.end(resolve) : this.write(chunk, resolve),
    );
    if (error) throw quotingFault(error, this.firstRow + this.rowsPassed);
    return this.lines.splice(0);
  }
}

/** `isKnown` tells the names that a header may hold, which sets it apart from a title. */
export async function openCsv(
  text: TextStream,
  isKnown: (column: string) => boolean,
  options: ReadOptions,
): Promise<Table> {
  const layout = findLayout(await sampleOf(text, SAMPLE_LENGTH), isKnown, options);
  if (!layout) throw unreadable('The file has no header row');
  const keepsEmptyText = !layout.quotesAll && (await hasQuotedEmpty(text));
  const lines = (): AsyncIterable<Line[]> => linesOf(text, layout, keepsEmptyText);
  const names = await headerOf(lines());
  const columns = names.filter((name) => name !== '');
  if (columns.length > MAX_COLUMNS) throw unreadable(`The header has more than ${MAX_COLUMNS} columns`);
  const repeated = firstRepeated(columns);
  if (repeated !== undefined)
    throw faultAt({ row: layout.headerRow, column: repeated }, 'The header has this name twice', {
      token: 'duplicate_column',
    });
  const notes = new Set(layout.titles.map((number) => `Row ${number} is above the header, and was skipped`));
  return {
    header: { number: layout.headerRow, columns },
    delimiter: layout.delimiter,
    notes,
    async *rows() {
      let last: Line | undefined;
      for await (const some of lines()) {
        const filled = some.filter(
          ({ number, cells }) => number > layout.headerRow && cells.some((cell) => cell?.trim()),
        );
        last = filled.at(-1) ?? last;
        const spanning =
          layout.delimiter === '\t' &&
          filled.find(({ cells }) => cells.some((cell) => cell?.includes('\t') && /[\r\n]/.test(cell)));
        if (spanning)
          notes.add(
            `Row ${spanning.number} has a quoted cell with tabs and line breaks; if its quote is text, rows were merged`,
          );
        yield filled.map((line) => rowOf(line, names, columns, options));
      }
      if (last && TOTAL.test(last.cells.find((cell) => cell) ?? ''))
        notes.add(`Row ${last.number} looks like a total, and was loaded like the others`);
    },
  };
}

function firstRepeated(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => !addIfNew(seen, name));
}

async function headerOf(lines: AsyncIterable<Line[]>): Promise<string[]> {
  for await (const [first] of lines)
    if (first) return first.cells.map((cell) => unguardText(cell ?? '').trim());
  throw unreadable('The file has no header row');
}

/** Telling `""` from an empty cell slows the parser down, so it is done only where there is one. */
async function hasQuotedEmpty(text: TextStream): Promise<boolean> {
  let tail = '';
  for await (const chunk of text.chunks()) {
    if (QUOTED_EMPTY.test(tail + chunk)) return true;
    tail = (tail + chunk).slice(-3);
  }
  return QUOTED_EMPTY.test(`${tail}\n`);
}

function rowOf(
  { number, cells }: Line,
  names: readonly string[],
  columns: readonly string[],
  { spell }: ReadOptions,
): Row {
  const values: (string | null)[] = [];
  cells.forEach((cell, index) => {
    if (names[index]) values.push(cell === null ? null : unguardText(cell));
    else if (cell?.trim()) {
      const message = `Cell ${index + 1} holds ${quote(cell)}, but the header names no column there. Quote text that holds the delimiter, or check ${spell('delimiter')} and ${spell('headerRow')}`;
      throw faultAt({ row: number }, message, { token: 'ragged_row' });
    }
  });
  if (values.length < columns.length) {
    const message = `The row ends before this column, after ${values.length} of ${columns.length} cells`;
    throw faultAt({ row: number, column: columns[values.length] }, message, { token: 'ragged_row' });
  }
  if (columns.length > 1 && columns.every((column, index) => column === values[index]?.trim()))
    throw faultAt({ row: number }, 'The row repeats the header', { token: 'repeated_header' });
  return { number, columns, values };
}

async function* linesOf(
  text: TextStream,
  layout: CsvLayout,
  keepsEmptyText: boolean,
): AsyncGenerator<Line[]> {
  const options: Options = {
    delimiter: layout.delimiter,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    skip_empty_lines: true,
    // Most programs that write tabs do not quote.
    relax_quotes: layout.delimiter === '\t',
    trim: layout.isPadded,
    max_record_size: MAX_ROW_BYTES,
    ignore_last_delimiters: MAX_CELLS,
    cast: keepsEmptyText ? (cell, { quoting }) => (cell === '' && !quoting ? null : cell) : undefined,
  };
  const parser = new LineParser(options, layout.headerRow);
  let toSkip = layout.offset;
  for await (const chunk of text.chunks()) {
    if (toSkip < chunk.length) yield parser.linesIn(chunk.slice(toSkip));
    toSkip = Math.max(0, toSkip - chunk.length);
  }
  yield parser.linesIn();
}

function quotingFault(error: Error, row: number): Error {
  if (!(error instanceof CsvError)) return error;
  const isUnclosed = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
  const fault = isUnclosed
    ? 'opens a quote that is not closed'
    : 'has a stray quote; put the cell in quotes, and double those inside it';
  return faultAt({ row }, `Cell ${Number(error.column) + 1} ${fault}`, { token: 'invalid_quoting' });
}
