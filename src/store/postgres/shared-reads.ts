import { LRUCache } from 'lru-cache';
import type { Reader, Row } from '../connection';
import { type Sql, sql } from '../sql';
import { Boarding } from './boarding';

// With more, the server and the database would take turns instead of working side by side.
const SEATS = 4;
const QUICK_MS = 25;
const PATIENCE_MS = 100;

interface Read {
  readonly queries: readonly Sql[];
  readonly resolve: (results: Row[][] | Promise<Row[][]>) => void;
}

/**
 * Lets the quick reads of several requests share a round trip, which costs more than they do. If the trip fails or is
 * late, each read goes again by itself, so that no request suffers from another's statement.
 */
export class SharedReads {
  /** The statements that were quick the last time. */
  private readonly quick = new LRUCache<string, true>({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_quick, text) => text.length,
  });
  private readonly boarding = new Boarding<Read>(SEATS, (reads) => this.depart(reads));

  private readonly timeLimit: Sql;

  constructor(
    private readonly send: Reader['allOf'],
    maxQueryMilliseconds: number,
  ) {
    this.timeLimit = sql`SELECT set_config('statement_timeout', ${String(Math.min(PATIENCE_MS, maxQueryMilliseconds))}, TRUE)`;
  }

  allOf(queries: readonly Sql[]): Promise<Row[][]> {
    return queries.every(({ text }) => this.quick.has(text))
      ? new Promise((resolve) => this.boarding.add({ queries, resolve }))
      : this.alone(queries);
  }

  private depart(reads: readonly Read[]): void {
    let isSettled = false;
    const settle = (results?: Row[][]): void => {
      if (isSettled) return;
      isSettled = true;
      for (const { queries, resolve } of reads)
        resolve(results ? results.splice(0, queries.length) : this.alone(queries));
    };
    if (reads.length === 1) return settle();
    // If it is this process that stood still, the answer is waiting, and is read first.
    const timer = setTimeout(() => setImmediate(settle), PATIENCE_MS);
    void this.together(reads)
      .then(settle, () => settle())
      .finally(() => clearTimeout(timer));
  }

  /**
   * A trip keeps its locks to its end. If it waited for one table while it held another request's, a schema change that
   * needs both would deadlock with it, so PostgreSQL ends such a trip when it is late.
   */
  private together(reads: readonly Read[]): Promise<Row[][]> {
    const all = reads.flatMap(({ queries }) => queries);
    const areAlike = reads.every(({ queries }) =>
      all.every((one) => queries.some(({ text }) => text === one.text)),
    );
    return areAlike
      ? this.send(all)
      : this.send([this.timeLimit, ...all]).then((results) => results.slice(1));
  }

  private async alone(queries: readonly Sql[]): Promise<Row[][]> {
    const sentAt = performance.now();
    let isQuick = false;
    try {
      const results = await this.send(queries);
      isQuick = performance.now() - sentAt < QUICK_MS;
      return results;
    } finally {
      for (const { text } of queries)
        if (isQuick) this.quick.set(text, true);
        else this.quick.delete(text);
    }
  }
}
