import { isA, type Model, type TypeModel } from '../../model/model';
import type { ObjectIdentity } from '../../operation/result';
import type { Connection } from '../../store/connection';
import { name, type Sql, sql } from '../../store/sql';
import { typeIn } from '../../store/tables';
import type { Transaction } from '../write/transaction';
import { isNameTaken, nameWithId } from './file-names';

// What outlives its folder lands at the top level. Where its name is taken there, it gets its id added: refusing
// the deletion would tell of files that the caller may not see.

/** Before objects are deleted. */
export async function renameStranded(
  { reader, model, journal }: Transaction,
  doomed: readonly ObjectIdentity[],
): Promise<void> {
  if (!doomed.some(({ type }) => isA(type, model.folder))) return;
  const ids = doomed.map(({ id }) => id);
  const renamedIds = await renameChildren(reader, (alias) => reader.dialect.inList(name(alias, 'id'), ids));
  for (const id of renamedIds) journal.fresh.delete(id);
}

/** Before types are removed with their objects. */
export async function renameStrandedByTypes(
  connection: Connection,
  model: Model,
  removed: readonly TypeModel[],
): Promise<void> {
  if (removed.some((type) => isA(type, model.folder)))
    await renameChildren(connection, (alias) => typeIn(name(alias, 'type_id'), removed));
}

async function renameChildren(connection: Connection, isDoomed: (alias: string) => Sql): Promise<string[]> {
  const children = await connection.all<{ id: string; name: string }>(sql`
    SELECT child.id, child.name FROM sg_file folder
    JOIN sg_folder_entry e ON e.source_id = folder.id JOIN sg_file child ON child.id = e.target_id
    WHERE ${isDoomed('folder')} AND NOT (${isDoomed('child')}) AND child.name IS NOT NULL ORDER BY child.id`);
  const arrived = new Set<string>();
  const renamedIds: string[] = [];
  for (const child of children) {
    let free = child.name;
    for (let tries = 1; arrived.has(free) || (await isNameTaken(connection, free, undefined)); tries++)
      free = nameWithId(child.name, tries === 1 ? child.id : `${child.id}-${tries}`);
    arrived.add(free);
    if (free === child.name) continue;
    await connection.run(sql`UPDATE sg_file SET name = ${free} WHERE id = ${child.id}`);
    renamedIds.push(child.id);
  }
  return renamedIds;
}
