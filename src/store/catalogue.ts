import type { EntitySchema } from 'typeorm';
import { EMPTY_DEFINITION } from '../model/built-in';
import { chunksOf } from '../model/collections';
import type { SchemaDefinition, Settings } from '../model/definition';
import type { Connection } from './connection';
import { CATALOGUE } from './entities';
import { sql } from './sql';

type ListName = keyof typeof CATALOGUE;
type Part = { id: string };

const LISTS = Object.entries(CATALOGUE) as [ListName, EntitySchema<Part>][];
const ROWS_PER_INSERT = 100;

export async function loadDefinition(connection: Connection): Promise<SchemaDefinition> {
  const lists: Partial<Record<ListName, readonly Part[]>> = {};
  for (const [list, entity] of LISTS)
    lists[list] = await (await connection.manager()).find(entity, { order: { id: 'ASC' } });
  const [state] = await connection.all<{ settings: string }>(sql`SELECT settings FROM sg_state`);
  const settings = {
    ...EMPTY_DEFINITION.settings,
    ...(JSON.parse(state?.settings ?? '{}') as Partial<Settings>),
  };
  return { ...(lists as Pick<SchemaDefinition, ListName>), settings };
}

/** Writes the parts that differ. */
export async function saveDefinition(
  connection: Connection,
  before: SchemaDefinition,
  after: SchemaDefinition,
): Promise<void> {
  for (const [list, entity] of LISTS) {
    const outdated = differing(before[list], after[list]).map(({ id }) => id);
    await connection.deleteWhereIn(entity.options.name, 'id', outdated);
    for (const rows of chunksOf(differing(after[list], before[list]), ROWS_PER_INSERT)) {
      // TypeORM writes into the objects that it is given.
      await (
        await connection.manager()
      ).insert(
        entity,
        rows.map((row) => ({ ...row })),
      );
    }
  }
  if (before.settings !== after.settings) {
    await connection.run(sql`UPDATE sg_state SET settings = ${JSON.stringify(after.settings)}`);
  }
}

function differing(parts: readonly Part[], others: readonly Part[]): Part[] {
  const byId = new Map(others.map((other) => [other.id, other]));
  return parts.filter(
    (part) => part !== byId.get(part.id) && JSON.stringify(part) !== JSON.stringify(byId.get(part.id)),
  );
}
