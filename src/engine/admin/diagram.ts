import { isRecord } from '../../model/collections';
import type { Model } from '../../model/model';
import { quote } from '../../model/problem';
import { unprocessable } from '../../operation/errors';
import type { Input } from '../../operation/operation';
import type { Connection, Reader } from '../../store/connection';
import { sql } from '../../store/sql';

const MAX_COORDINATE = 1_000_000;

/** By the id of a type, so that a position survives a rename. */
export type Positions = Record<string, { readonly x: number; readonly y: number }>;

export async function loadPositions(reader: Reader, { typesById }: Model): Promise<Positions> {
  const rows = await reader.all<{ type_id: string; x: unknown; y: unknown }>(
    sql`SELECT type_id, x, y FROM sg_diagram_position ORDER BY type_id`,
  );
  return Object.fromEntries(
    rows
      .filter((row) => typesById.has(row.type_id))
      .map((row) => [row.type_id, { x: Number(row.x), y: Number(row.y) }]),
  );
}

export function parsePositions({ typesById }: Model, input: Input): Positions {
  return Object.fromEntries(
    Object.entries(input).map(([id, position]) => {
      if (typesById.get(id)?.storage !== 'objects')
        throw unprocessable(`${quote(id)} is not the id of a type`, { token: 'object_not_found' });
      const { x, y } = isRecord(position) ? position : {};
      if (isCoordinate(x) && isCoordinate(y)) return [id, { x: Math.round(x), y: Math.round(y) }];
      throw unprocessable(`A position needs the numbers x and y, within ${MAX_COORDINATE} of 0`, {
        property: id,
        token: 'must_be_in_range',
      });
    }),
  );
}

function isCoordinate(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE;
}

export async function replacePositions(connection: Connection, positions: Positions): Promise<void> {
  await connection.run(sql`DELETE FROM sg_diagram_position`);
  await connection.insert(
    'sg_diagram_position',
    ['type_id', 'x', 'y'],
    Object.entries(positions).map(([id, { x, y }]) => [id, x, y]),
  );
}
