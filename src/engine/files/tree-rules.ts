import { distinct } from '../../model/collections';
import { isA, type Relationship } from '../../model/model';
import { InvalidValue } from '../../model/problem';
import { invalidValue } from '../../operation/errors';
import { integerLiteral, name, sql } from '../../store/sql';
import { typeOfRow } from '../read/projection';
import type { Draft } from '../write/draft';
import type { LinkSet } from '../write/link-set';
import type { Transaction } from '../write/transaction';
import { nameFaultOf } from './file-names';

/** It bounds the work of reading a path. */
const MAX_FOLDERS_ABOVE = 64;

/** Checks the files and folders that a batch has written. Two of them may swap names or places in one batch. */
export async function assertFileTreeHolds(
  transaction: Transaction,
  drafts: readonly Draft[],
  links: ReadonlyMap<Relationship, LinkSet>,
): Promise<void> {
  const named = drafts.filter(
    ({ type, isNew, changes }) => isA(type, transaction.model.abstractFile) && (isNew || changes.has('name')),
  );
  const [, entries] = [...links].find(([{ role }]) => role === 'folders') ?? [];
  const movedIds = [...(entries?.added ?? []), ...(entries?.removed ?? [])].map(({ target }) => target);
  if (movedIds.length > 0) await assertNoCycle(transaction, movedIds);
  const placedIds = distinct([...named.map(({ id }) => id), ...movedIds]);
  if (placedIds.length > 0) await assertNamesFit(transaction, placedIds);
}

async function assertNamesFit({ reader, model }: Transaction, ids: readonly string[]): Promise<void> {
  const isPlaced = reader.dialect.inList(name('id'), ids);
  const rows = await reader.all(sql`
    SELECT type_id, name, holders > 1 AS is_taken FROM (
      SELECT f.id, f.type_id, f.name, COUNT(*) OVER (PARTITION BY f.name, e.source_id) AS holders
      FROM sg_file f LEFT JOIN sg_folder_entry e ON e.target_id = f.id
      WHERE f.name IN (SELECT name FROM sg_file WHERE ${isPlaced})
    ) namesakes WHERE ${isPlaced}`);
  for (const row of rows) {
    const fault = row.is_taken
      ? new InvalidValue('already_taken', 'is already taken in that folder')
      : nameFaultOf(row.name as string);
    if (fault) throw invalidValue(typeOfRow(model, row).name, 'name', fault);
  }
}

/** Climbs from all that has moved, and all that is in it. Only a cycle or too deep a tree climbs past the limit. */
async function assertNoCycle({ reader, model }: Transaction, movedIds: readonly string[]): Promise<void> {
  const limit = integerLiteral(MAX_FOLDERS_ABOVE);
  const [breach] = await reader.all<{ is_cycle: unknown }>(sql`
    WITH RECURSIVE moved (id) AS (
      SELECT id FROM sg_file WHERE ${reader.dialect.inList(name('id'), movedIds)}
      UNION SELECT e.target_id FROM moved JOIN sg_folder_entry e ON e.source_id = moved.id
    ), above (origin, id, steps) AS (
      SELECT id, id, 0 FROM moved
      UNION ALL SELECT above.origin, e.source_id, above.steps + 1
      FROM above JOIN sg_folder_entry e ON e.target_id = above.id WHERE above.steps <= ${limit}
    )
    SELECT origin = id AS is_cycle FROM above WHERE steps > ${limit} OR (steps > 0 AND origin = id)
    ORDER BY is_cycle DESC LIMIT 1`);
  if (!breach) return;
  const fault = breach.is_cycle
    ? new InvalidValue('folder_cycle', 'must not be the folder itself, or one inside it')
    : new InvalidValue(
        'too_deep',
        `must not nest more than ${MAX_FOLDERS_ABOVE} folders`,
        String(MAX_FOLDERS_ABOVE),
      );
  throw invalidValue(model.abstractFile.name, 'parent', fault);
}
