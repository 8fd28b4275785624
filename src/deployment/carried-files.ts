import type { Connection, Reader } from '../store/connection';
import { sql } from '../store/sql';
import { CARRIED_GROUPS, SCRIPTS } from './layout';
import type { Report } from './report';
import type { SourceFolder } from './source-folder';
import type { TargetFolder } from './target-folder';

const GROUPS = [...CARRIED_GROUPS, ...Object.values(SCRIPTS).map((script) => [script])];

export async function readCarried(reader: Reader, path: string): Promise<Buffer | undefined> {
  const [row] = await reader.all<{ content: Buffer }>(
    sql`SELECT content FROM sg_carried WHERE path = ${path}`,
  );
  return row?.content;
}

export function writeCarried(connection: Connection, path: string, content: Buffer): Promise<void> {
  return connection.run(sql`INSERT INTO sg_carried (path, content) VALUES (${path}, ${content})
    ON CONFLICT (path) DO UPDATE SET content = excluded.content`);
}

async function storedPathsIn(reader: Reader, entries: readonly string[]): Promise<string[]> {
  const rows = await reader.all<{ path: string }>(sql`SELECT path FROM sg_carried ORDER BY path`);
  return rows.map(({ path }) => path).filter((path) => entries.includes(path.split('/')[0] ?? ''));
}

/** Stores pages, their like and the deploy scripts byte for byte. A group that the folder lacks stays as it is. */
export async function importCarriedFiles(
  connection: Connection,
  folder: SourceFolder,
  report: Report,
): Promise<void> {
  for (const group of GROUPS) {
    const paths = group.flatMap((entry) => folder.filesAt(entry));
    if (paths.length === 0) continue;
    const stored = await storedPathsIn(connection, group);
    await connection.deleteWhereIn('sg_carried', 'path', stored);
    for (const path of paths) await writeCarried(connection, path, folder.bytes(path));
    const subject = group.filter((entry) => folder.has(entry)).join(', ');
    if (CARRIED_GROUPS.includes(group))
      report.add(
        'carried',
        subject,
        `${paths.length} file(s) are stored and exported again, but not rendered`,
      );
    report.list(
      'imported',
      subject,
      'removed',
      stored.filter((path) => !paths.includes(path)),
    );
  }
}

export async function exportCarriedFiles(reader: Reader, folder: TargetFolder): Promise<void> {
  for (const path of await storedPathsIn(reader, GROUPS.flat()))
    folder.write(path, (await readCarried(reader, path)) ?? '');
}
