import { readContent, writeContent } from '../engine/files/content';
import type { Transaction } from '../engine/write/transaction';
import { distinct, groupBy } from '../model/collections';
import { derivedId, newId } from '../model/ids';
import { isA, type TypeModel } from '../model/model';
import { sql } from '../store/sql';
import { Fields, invalidDeployment } from './fields';
import { skipOrRefuse } from './import-context';
import { FILES } from './layout';
import { dumpFamily } from './objects/dump-objects';
import type { ObjectRecord } from './objects/read-record';
import { type Restorer, storedTypeIdsOf } from './objects/restore-objects';
import type { SourceFolder } from './source-folder';
import type { TargetFolder } from './target-folder';

// The files that are part of the application: those under `includeInFrontendExport`.

const FLAG = 'includeInFrontendExport';

interface Place {
  readonly path: string;
  readonly parentId: string | null;
  readonly isExported: boolean;
}

/** Where each stored file and folder is, by id. */
export async function placesOf({ reader }: Transaction): Promise<Map<string, Place>> {
  const rows = await reader.all<{
    id: string;
    name: string;
    include_in_export: unknown;
    source_id: string | null;
  }>(
    sql`SELECT f.id, f.name, f.include_in_export, e.source_id FROM sg_file f LEFT JOIN sg_folder_entry e ON e.target_id = f.id`,
  );
  const children = groupBy(rows, (row) => row.source_id);
  const places = new Map<string, Place>();
  const addChildrenOf = (parentId: string | null, { path, isExported }: Omit<Place, 'parentId'>): void => {
    for (const row of children.get(parentId) ?? [])
      places.set(row.id, {
        parentId,
        path: `${path}/${row.name}`,
        isExported: isExported || Boolean(row.include_in_export),
      });
  };
  addChildrenOf(null, { path: '', isExported: false });
  for (const [id, place] of places) addChildrenOf(id, place);
  return places;
}

/** The path itself, and those of the folders above it. */
function ancestryOf(path: string): string[] {
  const names = path.split('/').slice(1);
  return names.map((_name, index) => `/${names.slice(0, index + 1).join('/')}`);
}

export async function exportFiles(transaction: Transaction, folder: TargetFolder): Promise<void> {
  const { model, reader } = transaction;
  const places = await placesOf(transaction);
  const paths = new Set(
    [...places.values()].flatMap(({ path, isExported }) => (isExported ? ancestryOf(path) : [])),
  );
  const ids = [...places].flatMap(([id, { path }]) => (paths.has(path) ? id : []));
  const list: [string, object][] = [];
  for (const { name: _name, ...item } of await dumpFamily(transaction, model.abstractFile, ids)) {
    const { path } = places.get(item.id) as Place;
    list.push([path, item]);
    if (model.file.family.some(({ name }) => name === item.type))
      await folder.stream(FILES.folder + path, readContent(reader, item.id));
  }
  folder.json(FILES.list, Object.fromEntries(list));
}

/** Adds and overwrites files. Stored ones that the folder lacks stay, as users may have put them there. */
export async function importFiles(restorer: Restorer, folder: SourceFolder): Promise<void> {
  const { context, transaction } = restorer;
  const listed = new Map(
    new Fields(folder.has(FILES.list) ? folder.json(FILES.list) : {}, FILES.list).members(),
  );
  for (const path of listed.keys())
    if (!/^(\/(?!\.\.?(\/|$))[^/]+)+$/.test(path))
      throw invalidDeployment(FILES.list, `${JSON.stringify(path)} is not a path such as /css/site.css`);
  const onDisk = folder.filesAt(FILES.folder).map((path) => path.slice(FILES.folder.length));
  const paths = distinct([...listed.keys(), ...onDisk].flatMap(ancestryOf));
  if (paths.length === 0) return;

  const places = await placesOf(transaction);
  const listedIds = new Set([...listed.values()].map((fields) => fields.id('id')));
  const holders = new Map(
    [...places].filter(([id]) => !listedIds.has(id)).map(([id, { path }]) => [path, id]),
  );
  const storedTypeIds = await storedTypeIdsOf(transaction.reader, [...places.keys()]);
  const parents = new Set(paths.flatMap((path) => ancestryOf(path).slice(0, -1)));
  const withStrangers = new Set(
    [...places].filter(([id]) => !listedIds.has(id)).map(([, { parentId }]) => parentId),
  );
  const ids = new Map<string, string>();

  function recordOf(path: string): ObjectRecord[] {
    const { model } = transaction;
    const fields = listed.get(path) ?? new Fields({}, FILES.folder + path);
    const named = model.types.get(fields.text('type') ?? '');
    const isFolder =
      parents.has(path) ||
      folder.isFolder(FILES.folder + path) ||
      (named !== undefined && isA(named, model.folder));
    if (!isFolder && !folder.has(FILES.folder + path)) {
      skipOrRefuse(context, FILES.list, `these are missing in ${FILES.folder}/`, path);
      return [];
    }
    const [given, holder, derived] = [fields.id('id'), holders.get(path), derivedId('file', path)];
    const id =
      given && places.has(given) ? given : (holder ?? given ?? (places.has(derived) ? newId() : derived));
    if (id === holder && id !== given && !isFolder && !places.get(id)?.isExported)
      context.report.add(
        'loss',
        FILES.list,
        'stored files that are not part of the application would be overwritten',
        path,
      );

    if (
      isFolder &&
      fields.raw[FLAG] === true &&
      places.get(id)?.isExported === false &&
      withStrangers.has(id)
    )
      context.report.add(
        'warning',
        FILES.list,
        'what is stored in these folders will be part of each export',
        path,
      );
    ids.set(path, id);
    const above = ancestryOf(path).slice(0, -1);
    const isCovered =
      isFolder || fields.has(FLAG) || above.some((one) => listed.get(one)?.raw[FLAG] === true);
    const implied = {
      name: path.split('/').at(-1),
      parent: ids.get(above.at(-1) ?? '') ?? null,
      ...(!isCovered && { [FLAG]: true }),
    };
    const declared = isFolder ? model.folder : model.file;
    const stored = fields.has('type') ? undefined : model.typesById.get(storedTypeIds.get(id) ?? '');
    const type: TypeModel =
      stored && isA(stored, declared) ? stored : restorer.typeOf(fields, declared, FILES.list);
    return [{ id, type, fields, implied, file: FILES.list }];
  }

  const levels = [...groupBy(paths, (path) => path.split('/').length)].sort(([a], [b]) => a - b);
  for (const [, level] of levels) await restorer.restore(level.flatMap(recordOf));
  for (const path of onDisk)
    await writeContent(transaction, ids.get(path) as string, folder.stream(FILES.folder + path));
  context.report.add(
    'imported',
    FILES.list,
    `${onDisk.length} file(s) in ${ids.size - onDisk.length} folder(s)`,
  );
}
