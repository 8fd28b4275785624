import { Mutex } from 'async-mutex';
import type BetterSqlite from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import type { QueryRunner } from 'typeorm';
import { entryOf } from '../../model/collections';
import type { Row, Wire } from '../connection';
import type { DriverSettings } from '../database';
import { queryTookTooLong } from '../faults';
import type { Sql } from '../sql';
import { CLOCK_FUNCTION } from './sqlite-dialect';

export abstract class SqliteWire implements Wire {
  hasTimeLimit = true;

  constructor(protected readonly settings: DriverSettings) {}

  abstract send(statements: readonly Sql[]): Promise<Row[][]>;

  liftTimeLimit(): undefined {
    this.hasTimeLimit = false;
  }
}

/** better-sqlite3 cannot be interrupted, so statements that may take long look at the clock themselves. */
export class BlockingWire extends SqliteWire {
  private readonly prepared = new LRUCache<string, BetterSqlite.Statement>({
    max: 500,
    maxSize: 2_000_000,
    sizeCalculation: (_statement, text) => text.length,
  });
  private startedAt = 0;

  constructor(
    private readonly driver: BetterSqlite.Database,
    settings: DriverSettings,
  ) {
    super(settings);
    driver.function(CLOCK_FUNCTION, { directOnly: true }, (_row: unknown) => {
      if (this.hasTimeLimit && performance.now() - this.startedAt > settings.maxQueryMilliseconds)
        throw queryTookTooLong(settings);
      return 1;
    });
  }

  send(statements: readonly Sql[]): Promise<Row[][]> {
    return new Promise((resolve) => resolve(statements.map((statement) => this.run(statement))));
  }

  private run({ text, params }: Sql): Row[] {
    this.settings.onStatement(text);
    const statement = entryOf(this.prepared, text, () => this.driver.prepare(text));
    this.startedAt = performance.now();
    if (statement.reader) return statement.all(params.map(bindable)) as Row[];
    statement.run(params.map(bindable));
    return [];
  }
}

/** The sqlite3 driver runs statements on another thread. An interrupt hits all that are open, so they take turns. */
export class ThreadedWire extends SqliteWire {
  private readonly turn = new Mutex();

  constructor(
    private readonly runner: QueryRunner,
    private readonly driver: { interrupt(): void },
    settings: DriverSettings,
  ) {
    super(settings);
  }

  send(statements: readonly Sql[]): Promise<Row[][]> {
    return this.turn.runExclusive(async () => {
      const results: Row[][] = [];
      for (const statement of statements) results.push(await this.run(statement));
      return results;
    });
  }

  private async run({ text, params }: Sql): Promise<Row[]> {
    const { onStatement, maxQueryMilliseconds } = this.settings;
    onStatement(text);
    // Repeated, since an interrupt is lost while the statement still waits for its thread.
    const timer = setInterval(() => this.hasTimeLimit && this.driver.interrupt(), maxQueryMilliseconds);
    try {
      return (await this.runner.query(text, params.map(bindable), true)).records as Row[];
    } finally {
      clearInterval(timer);
    }
  }
}

function bindable(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'bigint' ? String(value) : value;
}
