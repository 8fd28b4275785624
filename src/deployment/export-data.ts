import { readContent } from '../engine/files/content';
import type { Transaction } from '../engine/write/transaction';
import {
  isA,
  linkedRelationshipsOf,
  type Model,
  objectTypesOf,
  type Relationship,
  type TypeModel,
} from '../model/model';
import { name, sql } from '../store/sql';
import { invalidDeployment, type JsonObject } from './fields';
import { placesOf } from './files';
import { DATA } from './layout';
import { dumpObjects } from './objects/dump-objects';
import { stableJson, type TargetFolder } from './target-folder';

const LINKS_PER_PAGE = 2000;
// They hold password hashes and private files.
const OWNER_ONLY = 0o600;

/** A file's place is written with the file. */
export function exportedRelationshipsOf(model: Model): Relationship[] {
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
