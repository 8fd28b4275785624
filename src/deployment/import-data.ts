import { writeContent } from '../engine/files/content';
import { idsLacking } from '../engine/write/required-links';
import { derivedId } from '../model/ids';
import { isA, objectTypesOf } from '../model/model';
import { sql } from '../store/sql';
import { typeIn } from '../store/tables';
import { exportedRelationshipsOf } from './export-data';
import { invalidDeployment } from './fields';
import { type ImportContext, skipOrRefuse } from './import-context';
import { DATA } from './layout';
import type { ObjectRecord } from './objects/read-record';
import { restoreLinks } from './objects/restore-links';
import type { Restorer } from './objects/restore-objects';
import type { SourceFolder } from './source-folder';
import { stableJson } from './target-folder';

const FOLDER_LINKS = 'FolderCONTAINSAbstractFile';

/** The types or relationships that a folder has files for. */
export function namesListedIn(folder: SourceFolder, subfolder: string): string[] {
  return folder.namesIn(subfolder).flatMap((file) => /^(.+)\.json$/.exec(file)?.[1] ?? []);
}

export async function importNodes(restorer: Restorer, folder: SourceFolder): Promise<void> {
  const { context, transaction } = restorer;
  const { model } = transaction;
  const files: ObjectRecord[] = [];
  for (const typeName of namesListedIn(folder, DATA.nodes)) {
    const path = `${DATA.nodes}/${typeName}.json`;
    const [declared, file, entries = []] = [
      model.types.get(typeName),
      folder.placeOf(path),
      folder.list(path),
    ];
    if (declared?.storage !== 'objects') {
      if (entries.length > 0)
        skipOrRefuse(context, file, `${entries.length} object(s) of a type that is not there`, typeName);
      continue;
    }
    const records = entries.map((fields, index) => ({
      id: fields.id('id') ?? derivedId('object', typeName, stableJson(fields.raw), String(index)),
      type: restorer.typeOf(fields, declared, file),
      fields,
      file,
    }));
    if (isA(declared, model.abstractFile)) {
      for (const record of records) files.push(record);
      continue;
    }
    const created = await restorer.restore(records);
    if (records.length > 0)
      context.report.add(
        'imported',
        file,
        `${created} new object(s), ${records.length - created} overwritten`,
      );
  }
  await importFileNodes(restorer, folder, files);
}

/** A name is unique within its folder, so each file is created in its place, after its parent. */
async function importFileNodes(
  restorer: Restorer,
  folder: SourceFolder,
  records: readonly ObjectRecord[],
): Promise<void> {
  const { context, transaction } = restorer;
  const links = folder.list(`${DATA.links}/${FOLDER_LINKS}.json`) ?? [];
  const parents = new Map(links.map((link) => [link.id('targetId'), link.id('sourceId')]));
  const parentOf = ({ id, fields }: ObjectRecord): string | null =>
    fields.id('parent') ?? parents.get(id) ?? null;
  let waiting = records.map((record) => ({ ...record, implied: { parent: parentOf(record) } }));
  while (waiting.length > 0) {
    const missing = new Set(waiting.map(({ id }) => id));
    const isReady = ({ implied }: (typeof waiting)[number]): boolean => !missing.has(implied.parent ?? '');
    if (!waiting.some(isReady))
      throw invalidDeployment(folder.placeOf(DATA.nodes), 'folders contain each other');
    await restorer.restore(waiting.filter(isReady));
    waiting = waiting.filter((record) => !isReady(record));
  }
  for (const { id, type, file } of records.filter((record) => isA(record.type, transaction.model.file))) {
    const path = `${DATA.content}/${id}`;
    if (folder.has(path)) await writeContent(transaction, id, folder.stream(path));
    else context.report.add('warning', file, `these ${type.name} objects come without content`, id);
  }
  if (records.length > 0)
    context.report.add('imported', folder.placeOf(DATA.nodes), `${records.length} file(s) and folder(s)`);
}

export async function importLinks(restorer: Restorer, folder: SourceFolder): Promise<void> {
  const { context, transaction } = restorer;
  for (const listed of namesListedIn(folder, DATA.links).filter((one) => one !== FOLDER_LINKS)) {
    const path = `${DATA.links}/${listed}.json`;
    const [relationship, entries = []] = [
      exportedRelationshipsOf(transaction.model).find((one) => one.name === listed),
      folder.list(path),
    ];
    if (relationship) await restoreLinks(restorer, relationship, entries, folder.placeOf(path));
    else if (entries.length > 0)
      skipOrRefuse(
        context,
        folder.placeOf(path),
        `${entries.length} link(s) of a relationship that is not there`,
        listed,
      );
  }
  await warnOfMissingLinks(context);
}

// No error: a cascade may have had to leave such an object behind, and its export must still load.
async function warnOfMissingLinks({
  alteration: { model, connection },
  report,
}: ImportContext): Promise<void> {
  for (const type of objectTypesOf(model)) {
    for (const required of type.requiredLinks) {
      const { length } = await idsLacking(connection, type, required, typeIn(sql`t.type_id`, [type]));
      if (length > 0)
        report.add(
          'warning',
          `${type.name}.${required.attribute.name}`,
          `it must not be empty, but is in ${length} object(s)`,
        );
    }
  }
}
