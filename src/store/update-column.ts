import type { Scalar } from '../model/kinds';
import { type Connection, valueLists } from './connection';
import type { ColumnKind } from './dialect';
import { name, sql } from './sql';

/** Gives each of many rows its own value in one column. */
export async function updateColumn(
  connection: Connection,
  place: { table: string; column: string; kind: ColumnKind },
  values: readonly (readonly [id: string, value: Scalar | null])[],
): Promise<void> {
  const { dialect } = connection;
  const rows = values.map(([id, value]) => [dialect.cast(id, 'text'), dialect.cast(value, place.kind)]);
  for (const list of valueLists(rows)) {
    await connection.run(sql`WITH given (object_id, value) AS (${list})
      UPDATE ${name(place.table)} SET ${name(place.column)} = given.value FROM given WHERE id = given.object_id`);
  }
}
