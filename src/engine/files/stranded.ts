import { isA } from '../../model/model';
import type { ObjectIdentity } from '../../operation/result';
import { name, sql } from '../../store/sql';
import type { Transaction } from '../write/transaction';
import { isNameTaken, nameWithId } from './file-names';

/**
 * What outlives its folder lands at the top level. Where its name is taken there, it gets its id added: refusing
 * the deletion would tell of files that the caller may not see.
 */
export async function renameStranded(
  { reader, model, journal }: Transaction,
  doomed: readonly ObjectIdentity[],
): Promise<void> {
  const folderIds = doomed.filter(({ type }) => isA(type, model.folder)).map(({ id }) => id);
  if (folderIds.length === 0) return;
  const doomedIds = new Set(doomed.map(({ id }) => id));
  const children = await reader.all<{ id: string; name: string }>(sql`
    SELECT f.id, f.name FROM sg_folder_entry e JOIN sg_file f ON f.id = e.target_id
    WHERE ${reader.dialect.inList(name('e', 'source_id'), folderIds)} AND f.name IS NOT NULL ORDER BY f.id`);
  const arrived = new Set<string>();
  for (const child of children.filter(({ id }) => !doomedIds.has(id))) {
    let free = child.name;
    for (let tries = 1; arrived.has(free) || (await isNameTaken(reader, free, undefined)); tries++)
      free = nameWithId(child.name, tries === 1 ? child.id : `${child.id}-${tries}`);
    arrived.add(free);
    if (free === child.name) continue;
    await reader.run(sql`UPDATE sg_file SET name = ${free} WHERE id = ${child.id}`);
    journal.fresh.delete(child.id);
  }
}
