import type { Value } from '../../model/kinds';
import type { StoredAttribute } from '../../model/model';
import { type Problem, quote } from '../../model/problem';
import type { Reader } from '../../store/connection';
import { and, join, name, sql, type Sql } from '../../store/sql';
import { columnOf } from '../../store/tables';
import { decode, selectable } from '../../store/values';

const ROWS_PER_PAGE = 2000;
const EXAMPLES = 10;

/** Reads attributes of all matching rows, a page at a time. */
export async function* scan(
  reader: Reader,
  table: string,
  attributes: readonly StoredAttribute[],
  condition: Sql,
): AsyncGenerator<{ id: string; values: Value[] }[]> {
  const columns = attributes.map(
    (one, index) => sql`${selectable(name(columnOf(one)), one.kind)} AS ${name(`c${index}`)}`,
  );
  for (let last: string | undefined = ''; last !== undefined;) {
    const rows = await reader.all(sql`SELECT id, ${join(columns)} FROM ${name(table)}
      WHERE ${and([sql`id > ${last}`, condition])} ORDER BY id LIMIT ${ROWS_PER_PAGE}`);
    yield rows.map((row) => ({
      id: row.id as string,
      values: attributes.map(({ kind }, index) => decode(row[`c${index}`], kind)),
    }));
    last = rows[ROWS_PER_PAGE - 1]?.id as string | undefined;
  }
}

/** Counts the stored values that stand against a change, and keeps the first few to name them. */
export class Misfits {
  count = 0;
  private readonly examples: { id: string; value: string }[] = [];

  add(id: string, value: Value): void {
    if (this.count++ >= EXAMPLES) return;
    this.examples.push({ id, value: quote(Array.isArray(value) ? value.map(String) : value) });
  }

  describe(): string {
    return (
      this.examples.map(({ id, value }) => `${value} in ${id}`).join(', ') +
      (this.count > EXAMPLES ? ', ...' : '')
    );
  }

  problem({ declaredBy, name: property }: StoredAttribute, token: string): Problem {
    return { type: declaredBy.name, property, token, count: this.count, examples: this.examples };
  }
}
