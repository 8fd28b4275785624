import { linkedRelationshipsOf, type Model, type Relationship } from '../model/model';
import type { Connection, Reader } from './connection';
import type { ColumnKind } from './dialect';
import { type Index, INDEX_PREFIX, indexesOf, objectTablesOf } from './layout';
import { join, name, type Sql, sql } from './sql';

// These use plain ALTER TABLE. TypeORM's own methods rebuild an SQLite table, which clears the rows that
// refer to it.

/** Adds the tables and columns that `after` has and `before` lacks. */
export async function addStorage(connection: Connection, before: Model, after: Model): Promise<void> {
  const existing = objectTablesOf(before);
  for (const [table, columns] of objectTablesOf(after)) {
    const known = existing.get(table);
    const added = [...columns]
      .filter(([column]) => !known?.has(column))
      .map((column) => define(connection, ...column));
    if (!known) await createObjectTable(connection, table, added);
    else
      for (const column of added) await connection.run(sql`ALTER TABLE ${name(table)} ADD COLUMN ${column}`);
  }
  for (const relationship of linkTablesOnlyIn(after, before)) await createLinkTable(connection, relationship);
}

/** Drops the tables and columns that `before` has and `after` lacks. Their indexes must be gone. */
export async function dropStorage(connection: Connection, before: Model, after: Model): Promise<void> {
  for (const { table } of linkTablesOnlyIn(before, after))
    await connection.run(sql`DROP TABLE ${name(table)}`);
  const remaining = objectTablesOf(after);
  for (const [table, columns] of objectTablesOf(before)) {
    const kept = remaining.get(table);
    if (!kept) {
      await connection.run(sql`DROP TABLE ${name(table)}`);
      continue;
    }
    for (const column of columns.keys()) {
      if (!kept.has(column))
        await connection.run(sql`ALTER TABLE ${name(table)} DROP COLUMN ${name(column)}`);
    }
  }
}

/** Drops the indexes that the model does not want or that are `inTheWay`, and returns those that it then lacks. */
export async function dropUnwantedIndexes(
  connection: Connection,
  model: Model,
  inTheWay: (index: Index) => boolean = () => false,
): Promise<Index[]> {
  const missing = new Map(indexesOf(model, connection.dialect).map((index) => [index.name, index]));
  for (const row of await connection.all<{ name: string }>(connection.dialect.indexNames)) {
    const wanted = missing.get(row.name);
    if (wanted && !inTheWay(wanted)) missing.delete(row.name);
    else if (row.name.startsWith(INDEX_PREFIX)) await connection.run(sql`DROP INDEX ${name(row.name)}`);
  }
  return [...missing.values()];
}

export async function hasWantedIndexes(reader: Reader, model: Model): Promise<boolean> {
  const existing = new Set(
    (await reader.all<{ name: string }>(reader.dialect.indexNames)).map((row) => row.name),
  );
  return indexesOf(model, reader.dialect).every((index) => existing.has(index.name));
}

function linkTablesOnlyIn(model: Model, other: Model): Relationship[] {
  const otherTables = new Set(other.relationships.map(({ table }) => table));
  return linkedRelationshipsOf(model).filter(({ table }) => !otherTables.has(table));
}

function define({ dialect }: Connection, column: string, kind: ColumnKind): Sql {
  return sql`${name(column)} ${dialect.columnType(kind)}`;
}

function createObjectTable(connection: Connection, table: string, columns: readonly Sql[]): Promise<void> {
  const text = connection.dialect.columnType('text');
  return connection.run(sql`CREATE TABLE ${name(table)} (
    id ${text} NOT NULL PRIMARY KEY,
    type_id ${text} NOT NULL,
    owner_id ${text} REFERENCES sg_principal (id) ON DELETE SET NULL,
    ${join(columns)})`);
}

async function createLinkTable(
  connection: Connection,
  { table, source, target }: Relationship,
): Promise<void> {
  const text = connection.dialect.columnType('text');
  await connection.run(sql`CREATE TABLE ${name(table)} (
    source_id ${text} NOT NULL REFERENCES ${name(source.table)} (id) ON DELETE CASCADE,
    target_id ${text} NOT NULL REFERENCES ${name(target.table)} (id) ON DELETE CASCADE,
    id ${text} NOT NULL,
    PRIMARY KEY (source_id, target_id)) ${connection.dialect.keyOnlyTable}`);
  for (const statement of connection.dialect.tuneLinkTable(name(table))) await connection.run(statement);
}
