import { openCsv } from './csv-table';
import { openJson } from './json-table';
import type { ReadOptions } from './read-options';
import type { Table } from './table';
import { type Bytes, openText, sampleOf } from './text-stream';

export const FORMATS = ['csv', 'tsv', 'json', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

export interface DataFile {
  readonly bytes: Bytes;
  /** Without it, the content decides. */
  readonly format?: Format;
  readonly options: ReadOptions;
}

export async function openTable(
  { bytes, format, options }: DataFile,
  isKnown: (column: string) => boolean,
): Promise<Table> {
  const text = await openText(bytes, options);
  const isJson = format?.startsWith('json') ?? /^\s*(\[\s*[{\]]|\{)/.test(await sampleOf(text, 1024));
  const table = await (isJson ? openJson(text, isKnown) : openCsv(text, isKnown, options));
  if (text.assumedEncoding !== undefined)
    table.notes.add(
      `The file is not UTF-8, and was read as ${text.assumedEncoding}; ${options.spell('encoding')} names another encoding`,
    );
  return table;
}
