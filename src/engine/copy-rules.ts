import { distinct, groupBy } from '../model/collections';
import { type Model, storedAttributesOf, type TypeModel } from '../model/model';
import { SYSTEM } from '../operation/caller';
import type { Connection, Row } from '../store/connection';
import { join, name, or, type Sql, sql, TRUE } from '../store/sql';
import { columnOf, typeIn } from '../store/tables';
import { decode, encode, selectable } from '../store/values';
import type { Engine } from './engine';

/**
 * Gives an empty database another's schema and grants, with its groups, and those users whom a rule or
 * `userNames` names. Secrets and all other objects stay behind, and the source is only read.
 */
export async function copyRules(source: Engine, target: Engine, userNames: readonly string[]): Promise<void> {
  const { model, grants } = await source.snapshots.refresh();
  const { definition, principal, resourceAccess } = model;
  const { dialect } = source.database;
  const named = [
    ...grants.grants.flatMap(({ readerIds }) => readerIds),
    ...definition.typeGrants.map(({ principalId }) => principalId),
  ];
  const notUsers = principal.family.filter(({ lineage }) => !lineage.includes(model.user));
  const principals = await rowsOf(
    source,
    principal,
    or([
      typeIn(name('type_id'), notUsers),
      dialect.inList(name('id'), named),
      dialect.inList(name('name'), userNames),
    ]),
  );
  const ids = new Set(principals.map(({ id }) => id as string));
  const isCopied = (column: string): Sql => dialect.inList(name(column), [...ids]);
  const grantRows = await rowsOf(source, resourceAccess, TRUE);
  const ruled = dialect.inList(name('object_id'), [...ids, ...grantRows.map(({ id }) => id as string)]);
  const memberships = await source.database.all(
    sql`SELECT * FROM sg_membership WHERE ${isCopied('target_id')}`,
  );
  const entries = await source.database.all(
    sql`SELECT * FROM sg_access_entry WHERE ${isCopied('principal_id')} AND ${ruled}`,
  );

  const setSchema = (typeGrants: Model['definition']['typeGrants']): Promise<Model> =>
    target.run((attempt) =>
      target.schema.change(attempt, () => ({ ...definition, typeGrants }), {
        allowDataLoss: false,
        author: { me: SYSTEM, requestId: undefined },
      }),
    );
  await setSchema([]);
  await target.run((attempt) =>
    target.transact(attempt, target.scopeOf(attempt.snapshot, SYSTEM), async ({ reader, journal }) => {
      const objects = [...principals, ...grantRows];
      await insertAll(
        reader,
        'sg_object',
        objects.map(({ id, type_id }) => ({ id, type_id })),
      );
      await insertAll(
        reader,
        principal.table,
        principals.map((row) => ({ ...row, owner_id: null })),
      );
      await insertAll(reader, resourceAccess.table, grantRows);
      for (const [ownerId, owned] of groupBy(principals, (row) => row.owner_id as string)) {
        if (!ids.has(ownerId)) continue;
        await reader.run(
          sql`UPDATE sg_principal SET owner_id = ${ownerId} WHERE ${reader.dialect.inList(
            name('id'),
            owned.map(({ id }) => id as string),
          )}`,
        );
      }
      await insertAll(reader, 'sg_membership', memberships);
      await insertAll(reader, 'sg_access_entry', entries);
      journal.outdates.add('access');
    }),
  );
  await setSchema(definition.typeGrants);
}

async function rowsOf({ database }: Engine, type: TypeModel, condition: Sql): Promise<Row[]> {
  const attributes = distinct(type.family.flatMap(storedAttributesOf)).filter(({ kind }) => !kind.isSecret);
  const kinds = new Map(attributes.map((attribute) => [columnOf(attribute), attribute.kind]));
  const columns = [...kinds].map(
    ([column, kind]) => sql`${selectable(name(column), kind)} AS ${name(column)}`,
  );
  const rows = await database.all(
    sql`SELECT type_id, owner_id, ${join(columns)} FROM ${name(type.table)} WHERE ${condition}`,
  );
  return rows.map((row) => ({
    ...row,
    ...Object.fromEntries([...kinds].map(([column, kind]) => [column, encode(decode(row[column], kind))])),
  }));
}

function insertAll(connection: Connection, table: string, rows: readonly Row[]): Promise<void> {
  return connection.insert(
    table,
    Object.keys(rows[0] ?? {}),
    rows.map((row) => Object.values(row)),
  );
}
