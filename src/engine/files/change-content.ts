import type { TypeModel } from '../../model/model';
import { isPrivileged, userIdOf } from '../../operation/caller';
import { forbidden } from '../../operation/errors';
import type { ResultObject } from '../../operation/result';
import { sql } from '../../store/sql';
import { noteEvent } from '../events/publish';
import type { ReadScope } from '../read/scope';
import { requireRight } from '../write/draft';
import { changeOf, isWatched } from '../write/record-changes';
import type { Transaction } from '../write/transaction';
import { laterDate } from '../write/versions';
import { type ContentSource, versionOf, writeContent } from './content';
import { requireFile } from './find-file';

/** Throws unless the caller may replace the file's content. */
export async function requireWritableFile(
  scope: ReadScope,
  type: TypeModel,
  id: string,
): Promise<ResultObject> {
  const file = await requireFile(scope, type, id);
  requireRight(file, 'write');
  if (isPrivileged(scope.caller)) return file;
  // A library runs with the rights of whoever calls the script that includes it.
  const libraries = await scope.reader.all(sql`SELECT id FROM sg_file WHERE id = ${id} AND is_library`);
  if (libraries.length === 0) return file;
  throw forbidden('Only an admin may change the content of a JavaScript library', {
    type: file.type.name,
    token: 'admin_required',
    id,
  });
}

/** Replaces content under the caller's rights. It counts as a change of the file, so its hooks run. */
export async function changeContent(
  transaction: Transaction,
  type: TypeModel,
  id: string,
  source: ContentSource,
): Promise<ResultObject> {
  const { reader, caller } = transaction;
  const file = await requireWritableFile(transaction, type, id);
  const earlier = await versionOf(reader, id);
  await writeContent(transaction, id, source);
  const by = caller.kind === 'system' ? (caller.onBehalfOf ?? null) : userIdOf(caller);
  await reader.run(
    sql`UPDATE sg_file SET last_modified_by = ${by}, last_modified_date = ${laterDate(Date.now())} WHERE id = ${id}`,
  );
  noteEvent(transaction, file.type, { kind: 'UPDATED', id, attributes: ['size', 'checksum'] });
  if (isWatched(file.type)) {
    const { before, after } = changeOf(transaction, file).modifications;
    Object.assign(before, { ...earlier, ...before });
    Object.assign(after, await versionOf(reader, id));
  }
  return file;
}
