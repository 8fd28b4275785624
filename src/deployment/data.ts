import { readContent, writeContent } from '../engine/files/content';
import { idsLacking } from '../engine/write/required-links';
import type { Transaction } from '../engine/write/transaction';
import { derivedId } from '../model/ids';
import {
  isA,
  linkedRelationshipsOf,
  type Model,
  objectTypesOf,
  type Relationship,
  type TypeModel,
} from '../model/model';
import { name, sql } from '../store/sql';
import { typeIn } from '../store/tables';
import { invalidDeployment, type JsonObject } from './fields';
import { placesOf } from './files';
import { type ImportContext, skipOrRefuse } from './import-context';
import { DATA } from './layout';
import { dumpObjects } from './objects/dump-objects';
import type { ObjectRecord } from './objects/read-record';
import { restoreLinks } from './objects/restore-links';
import type { Restorer } from './objects/restore-objects';
import type { SourceFolder } from './source-folder';
import { stableJson, type TargetFolder } from './target-folder';

const FOLDER_LINKS = 'FolderCONTAINSAbstractFile';
const LINKS_PER_PAGE = 2000;
// They hold password hashes and private files.
const OWNER_ONLY = 0o600;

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

/** A file's place is written with the file. */
function exportedRelationshipsOf(model: Model): Relationship[] {
  return linkedRelationshipsOf(model).filter((relationship) => relationship.role !== 'folders');
}

/** The objects of the types and their subtypes, with the links of relationships that touch them. */
export async function exportData(
  transaction: Transaction,
  folder: TargetFolder,
  typeNames?: readonly string[],
): Promise<void> {
  const { model, reader } = transaction;
  const named = typeNames?.map((typeName) => typeNamed(model, typeName)) ?? [model.node];
  // Grants are part of the application.
  const types = objectTypesOf(model).filter(
    (type) => type !== model.resourceAccess && named.some((one) => isA(type, one)),
  );
  const { abstractFile: item, file } = model;
  const places = types.some((type) => isA(type, item)) ? await placesOf(transaction) : undefined;

  async function* objectsOf(type: TypeModel): AsyncGenerator<JsonObject[]> {
    for await (const page of dumpObjects(transaction, type, 'data')) {
      for (const { id } of isA(type, file) ? page : [])
        await folder.stream(`${DATA.content}/${id}`, readContent(reader, id), OWNER_ONLY);
      yield isA(type, item)
        ? page.map((one) => ({ ...one, parent: places?.get(one.id)?.parentId ?? null }))
        : page;
    }
  }
  for (const type of types) await writeList(folder, `${DATA.nodes}/${type.name}.json`, objectsOf(type));
  for (const relationship of exportedRelationshipsOf(model)) {
    if (types.some((type) => isA(type, relationship.source) || isA(type, relationship.target)))
      await writeList(folder, `${DATA.links}/${relationship.name}.json`, linksOf(transaction, relationship));
  }
}

function typeNamed(model: Model, typeName: string): TypeModel {
  const type = model.types.get(typeName);
  if (type?.storage === 'objects' && type !== model.resourceAccess) return type;
  throw invalidDeployment('types', `${typeName} is not a type that holds data`);
}

async function* linksOf(
  { reader }: Transaction,
  { table, name: type, definition }: Relationship,
): AsyncGenerator<JsonObject[]> {
  for (let last: string | undefined = ''; last !== undefined;) {
    const rows: { id: string; source_id: string; target_id: string }[] = await reader.all(
      sql`SELECT id, source_id, target_id FROM ${name(table)} WHERE id > ${last} ORDER BY id LIMIT ${LINKS_PER_PAGE}`,
    );
    yield rows.map((row) => ({
      id: row.id,
      type,
      relType: definition.relationshipType,
      sourceId: row.source_id,
      targetId: row.target_id,
    }));
    last = rows[LINKS_PER_PAGE - 1]?.id;
  }
}

/** One entry a line, so that a diff shows which changed. An empty list gets no file. */
async function writeList(
  folder: TargetFolder,
  path: string,
  pages: AsyncGenerator<JsonObject[]>,
): Promise<void> {
  const first = await pages.next();
  if (first.done || first.value.length === 0) return;
  const lines = (page: readonly JsonObject[]): string => page.map((entry) => stableJson(entry)).join(',\n');
  async function* text(start: readonly JsonObject[]): AsyncGenerator<string> {
    yield `[\n${lines(start)}`;
    for await (const page of pages) if (page.length > 0) yield `,\n${lines(page)}`;
    yield '\n]\n';
  }
  await folder.stream(path, text(first.value), OWNER_ONLY);
}
