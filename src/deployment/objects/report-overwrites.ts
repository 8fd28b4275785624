import type { TypeModel } from '../../model/model';
import { name, sql } from '../../store/sql';
import type { ImportContext } from '../import-context';
import type { Prepared } from './read-record';

/** Tells of what a batch is about to undo: edits made since the export, and limits on users. */
export async function reportOverwrites(
  { alteration, report }: ImportContext,
  type: TypeModel,
  batch: readonly Prepared[],
): Promise<void> {
  const { connection } = alteration;
  const isUser = type.lineage.some(({ id }) => id === alteration.model.user.id);
  const ids = batch.filter(({ isNew }) => !isNew).map(({ record }) => record.id);
  const columns = isUser ? sql`id, last_modified_date, is_admin, blocked` : sql`id, last_modified_date`;
  const rows = await connection.all(
    sql`SELECT ${columns} FROM ${name(type.table)} WHERE ${connection.dialect.inList(name('id'), ids)}`,
  );
  const storedById = new Map(rows.map((row) => [row.id, row]));
  for (const { record, input, asStored } of batch) {
    const stored = storedById.get(record.id);
    const [, exportedAt] = [...asStored].find(([attribute]) => attribute.name === 'lastModifiedDate') ?? [];
    if (stored && typeof exportedAt === 'number' && Number(stored.last_modified_date) > exportedAt)
      report.add('loss', record.file, 'changes made since the export to', record.id);
    if (!isUser) continue;
    const label = record.fields.text('name') ?? record.id;
    const isSet = (key: string): boolean => /^(true|1|on)$/i.test(String(input[key]));
    if (isSet('isAdmin') && !stored?.is_admin)
      report.add('warning', record.file, 'these users become admins', label);
    if (stored?.blocked && 'blocked' in input && !isSet('blocked'))
      report.add('warning', record.file, 'these users are no longer blocked', label);
  }
}
