import { InvalidValue } from '../../model/problem';
import type { Reader } from '../../store/connection';
import { sql } from '../../store/sql';

/** What common file systems hold, so that every file can be exported. */
const MAX_NAME_BYTES = 255;

export function nameFaultOf(fileName: string): InvalidValue | undefined {
  if (/^\.{0,2}$|[/\\\p{Cc}]/u.test(fileName))
    return new InvalidValue(
      'invalid_file_name',
      'must not be empty, "." or "..", nor hold a slash, backslash or control character',
    );
  if (Buffer.byteLength(fileName) <= MAX_NAME_BYTES) return undefined;
  return new InvalidValue('too_long', `must be at most ${MAX_NAME_BYTES} bytes long`, String(MAX_NAME_BYTES));
}

/** Puts an id before the extension, and shortens the rest if it has to. */
export function nameWithId(fileName: string, id: string): string {
  const extension = /(?<=.)\.\w{1,16}$/.exec(fileName)?.[0] ?? '';
  const tail = `-${id}${extension}`;
  const stem = [...fileName.slice(0, fileName.length - extension.length)].slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(stem.join('') + tail) > MAX_NAME_BYTES) stem.pop();
  return stem.join('') + tail;
}

/** Whoever may read it. Without a folder, it looks at the top level. */
export async function isNameTaken(
  reader: Reader,
  fileName: string,
  folderId: string | undefined,
): Promise<boolean> {
  const holders = await reader.all(sql`
    SELECT f.id FROM sg_file f LEFT JOIN sg_folder_entry e ON e.target_id = f.id
    WHERE f.name = ${fileName} AND COALESCE(e.source_id, '') = ${folderId ?? ''} LIMIT 1`);
  return holders.length > 0;
}
