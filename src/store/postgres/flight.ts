import { type Connection, type FieldDef, type Submittable, types } from 'pg';
import { prepareValue } from 'pg/lib/utils';
import { isId } from '../../model/ids';
import type { Row } from '../connection';
import type { Sql } from '../sql';

interface Column {
  readonly name: string;
  readonly parse: (text: string) => unknown;
}

/** A statement that a connection has prepared, or is about to. */
export interface Prepared {
  /** Empty for one that is used once. */
  readonly name: string;
  /** Known once it has run. */
  columns?: readonly Column[];
}

export interface Leg {
  readonly statement: Sql;
  readonly prepared: Prepared;
}

/**
 * Several statements in one round trip, through pg's interface for custom queries. pg's own pipeline ends each
 * statement with a Sync, and would run a COMMIT whatever came before it.
 */
export class Flight implements Submittable {
  private readonly results: Row[][] = [];
  private rows: Row[] = [];
  private described: readonly Column[] | undefined;

  constructor(
    private readonly legs: readonly Leg[],
    private readonly resolve: (results: Row[][]) => void,
    private readonly reject: (error: Error, failed: Sql | undefined) => void,
  ) {}

  submit(connection: Connection): void {
    connection.stream.cork();
    for (const { statement, prepared } of this.legs) {
      const { name, columns } = prepared;
      if (!columns) {
        // The name may be taken by the statement that this one displaces, or by a try that failed.
        if (name) connection.close({ type: 'S', name }, true);
        connection.parse({ name, text: numbered(statement.text), types: [] }, true);
      }
      connection.bind({ statement: name, values: statement.params.map(bindable) }, true);
      if (!columns) connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.described = fields.map(({ name, dataTypeID }) => ({
      name,
      parse: types.getTypeParser(dataTypeID, 'text') as Column['parse'],
    }));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const columns = this.described ?? this.legs[this.results.length]?.prepared.columns ?? [];
    const row: Record<string, unknown> = {};
    let index = 0;
    for (const { name, parse } of columns) {
      const text = fields[index++];
      row[name] = typeof text === 'string' ? parse(text) : null;
    }
    this.rows.push(row);
  }

  handleCommandComplete(): void {
    const leg = this.legs[this.results.length];
    if (leg) leg.prepared.columns ??= this.described ?? [];
    this.results.push(this.rows);
    [this.rows, this.described] = [[], undefined];
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete();
  }

  handleError(error: Error): void {
    this.reject(error, this.legs[this.results.length]?.statement);
  }

  handleReadyForQuery(): void {
    this.resolve(this.results);
  }
}

function numbered(text: string): string {
  let position = 0;
  return text.replaceAll('?', () => `$${++position}`);
}

function bindable(value: unknown): ReturnType<typeof prepareValue> {
  if (typeof value === 'string') return value;
  // Ids need no quotes, and pg takes long to escape them.
  return Array.isArray(value) && value.every(isId) ? `{${value.join()}}` : prepareValue(value);
}
