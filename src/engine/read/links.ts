import type { RemoteAttribute } from '../../model/model';
import type { Reader } from '../../store/connection';
import { name, NOTHING, sql } from '../../store/sql';
import { linkSourceAt } from '../../store/tables';

/** The links that some objects have in a remote attribute, whoever may read their ends. */
export async function readLinks(
  reader: Reader,
  { relationship, end }: RemoteAttribute,
  holderIds: readonly string[],
  limit?: number,
): Promise<{ holderId: string; otherId: string }[]> {
  if (holderIds.length === 0) return [];
  const { table, near, far } = linkSourceAt(relationship, end);
  const rows = await reader.all<{ near: string; far: string }>(sql`
    SELECT ${name(near)} AS near, ${name(far)} AS far FROM ${table} WHERE ${reader.dialect.inList(name(near), holderIds)}
    ORDER BY near, far ${limit === undefined ? NOTHING : sql`LIMIT ${limit}`}`);
  return rows.map((row) => ({ holderId: row.near, otherId: row.far }));
}
