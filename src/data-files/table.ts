export interface Row {
  readonly number: number;
  readonly columns: readonly string[];
  /** One for each column. An empty cell is null. */
  readonly values: readonly unknown[];
}

/** The rows of a data file, whatever its format. */
export interface Table {
  /** Absent in JSON, where each row names its own columns. */
  readonly header?: Pick<Row, 'number' | 'columns'>;
  readonly delimiter?: string;
  /** What was assumed or passed over, for the user to check. Reading the rows can add to it. */
  readonly notes: Set<string>;
  /** Reads the file from its start, some rows at a time. */
  readonly rows: () => AsyncIterable<readonly Row[]>;
}

/** What is left of a column's name without case, accents, spaces and punctuation. */
export function looseName(name: string): string {
  return (
    name
      .normalize('NFKD')
      .toLowerCase()
      .replaceAll('ß', 'ss')
      .replace(/[^\p{L}\p{N}]/gu, '') || name
  );
}
