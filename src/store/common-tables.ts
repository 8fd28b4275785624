import { entryOf } from '../model/collections';
import { join, name, NOTHING, type Sql, sql } from './sql';

/** The WITH clause of one statement. A table that several conditions use is worked out once. */
export class CommonTables {
  private readonly names = new Map<string, Sql>();
  private readonly definitions: Sql[] = [];
  private readonly numbers = new Map<object, number>();

  /** Returns the table's name. The same key gives the same table. One that `streams` may be read only in part. */
  define(
    key: readonly (object | string | number)[],
    columns: Sql,
    query: (self: Sql) => Sql,
    streams = false,
  ): Sql {
    const text = key.map((part) =>
      typeof part === 'object' ? `#${entryOf(this.numbers, part, () => this.numbers.size)}` : part,
    );
    return entryOf(this.names, text.join(), () => {
      const self = name(`w${this.names.size}`);
      this.definitions.push(
        sql`${self} (${columns}) AS ${streams ? NOTHING : sql`MATERIALIZED`} (${query(self)})`,
      );
      return self;
    });
  }

  before(statement: Sql): Sql {
    return this.definitions.length === 0
      ? statement
      : sql`WITH RECURSIVE ${join(this.definitions)} ${statement}`;
  }
}
