import { standingFacts } from '../../engine/changes/facts';
import { recording } from '../../engine/changes/record';
import { saveObjects } from '../../engine/write/save-objects';
import type { Transaction } from '../../engine/write/transaction';
import { distinct } from '../../model/collections';
import { isA, linkedRelationshipsOf, objectTypesOf, type TypeModel } from '../../model/model';
import { isPermission, type Permission, rightsOf } from '../../model/permissions';
import { quote } from '../../model/problem';
import { join, name, type Sql, sql } from '../../store/sql';
import { columnOf } from '../../store/tables';
import type { Fields } from '../fields';
import type { Report } from '../report';

interface PrincipalRow {
  readonly id: string;
  readonly type_id: string;
  readonly password: string | null;
  readonly is_admin: unknown;
  /** By a password or through an outside issuer. */
  readonly signs_in: unknown;
}

export function rightsIn(entry: Fields): number {
  const words = entry.texts('allowed');
  const unknown = words.find((word) => !isPermission(word));
  if (unknown !== undefined)
    throw entry.fault(`${quote(unknown)} is not read, write, delete or accessControl`);
  return rightsOf(words as Permission[]);
}

/** Finds the users and groups that a deployment names. */
export class Principals {
  private readonly known = new Map<string, string | undefined>();

  constructor(
    private readonly transaction: Transaction,
    private readonly report: Report,
  ) {}

  /** An owner only ever gains by owning, so one that Structr names and we lack is left out. */
  async ownerFor(reference: Fields): Promise<string | null> {
    if (reference.has('type')) return this.holderFor(reference);
    const id = await this.find(reference);
    if (!id)
      this.report.add(
        'skipped',
        'Owners',
        'there is no user or group of this name',
        reference.text('name') ?? '',
      );
    return id ?? null;
  }

  /** Dropping an entry or a type grant could let a wider rule apply, so a missing principal is created. */
  async holderFor(reference: Fields): Promise<string> {
    const found = await this.find(reference);
    if (found) return found;
    const { model } = this.transaction;
    const isUser = reference.text('type') === 'User';
    const givenName = reference.text('name');
    const input = { name: givenName, ...(givenName === null && { id: reference.id('id') }) };
    if (givenName === null && !input.id) throw reference.fault('a user or group needs a name');
    const type = isUser ? model.user : (model.types.get('Group') as TypeModel);
    const { objects } = await saveObjects(this.transaction, { type, entries: [{ input }] });
    const id = objects[0]?.id as string;
    this.known.set(keyOf(reference), id);
    const text = isUser
      ? 'rules name these users, who are created without a password'
      : 'rules name these, which are created as empty groups';
    this.report.add('converted', 'Principals', text, givenName ?? id);
    return id;
  }

  /**
   * Frees the name of a principal whose place an imported one with another id takes, such as the first admin. The
   * function that it returns hands over all that the former had, once the latter is there.
   */
  async makeWayFor(id: string, type: TypeModel, record: Fields): Promise<(() => Promise<void>) | undefined> {
    const { reader, model } = this.transaction;
    const isUser = isA(type, model.user);
    const givenName = record.text('name');
    const former = (await this.rowsWhere(sql`name = ${givenName}`)).find(
      (row) => this.isUser(row) === isUser,
    );
    if (!former) return undefined;
    // Whoever registered that name must not come into the imported user's rights.
    if (former.signs_in && !former.is_admin)
      throw record.fault(`another user is called ${quote(givenName)}; rename or delete one of them`);
    const keyed = (model.typesById.get(former.type_id) ?? type).uniqueKeys.filter(
      ({ compound }) => !compound,
    );
    const cleared = distinct(keyed.flatMap(({ attributes }) => attributes.map(columnOf))).map(
      (column) => sql`${name(column)} = NULL, `,
    );
    await reader.run(sql`UPDATE sg_principal SET ${join(cleared, '')} type_id = '' WHERE id = ${former.id}`);
    this.report.add(
      'converted',
      'Principals',
      'these take the place of stored ones of the same name',
      givenName ?? id,
    );
    const { transaction } = this;
    return () =>
      recording(
        transaction,
        () => standingFacts(transaction, [former.id, id]),
        () => this.handOver(former, id),
      );
  }

  private async handOver(former: PrincipalRow, id: string): Promise<void> {
    const { reader, model, journal } = this.transaction;
    const tables = distinct(objectTypesOf(model).map(({ table }) => table));
    const references = [
      ...tables.flatMap((table) =>
        ['owner_id', 'created_by', 'last_modified_by'].map((column) => [table, column] as const),
      ),
      ...linkedRelationshipsOf(model).flatMap(({ table, source, target }) =>
        Object.entries({ source_id: source, target_id: target }).flatMap(([column, end]) =>
          isA(end, model.principal) ? [[table, column] as const] : [],
        ),
      ),
      ['sg_access_entry', 'principal_id'],
      ['sg_access_entry', 'object_id'],
      ['sg_type_grant', 'principal_id'],
    ] as const;
    for (const [table, column] of references)
      await reader.run(
        sql`UPDATE ${name(table)} SET ${name(column)} = ${id} WHERE ${name(column)} = ${former.id}`,
      );
    await reader.run(
      sql`UPDATE sg_principal SET password = ${former.password} WHERE id = ${id} AND password IS NULL`,
    );
    for (const table of ['sg_principal', 'sg_object']) await reader.deleteWhereIn(table, 'id', [former.id]);
    journal.outdates.add('access');
    this.known.clear();
  }

  private async find(reference: Fields): Promise<string | undefined> {
    const key = keyOf(reference);
    if (!this.known.get(key)) this.known.set(key, await this.lookUp(reference));
    return this.known.get(key);
  }

  private async lookUp(reference: Fields): Promise<string | undefined> {
    const [id, givenName, type] = [reference.id('id'), reference.text('name'), reference.text('type')];
    const [same] = id ? await this.rowsWhere(sql`id = ${id}`) : [];
    if (same) return same.id;
    const named = await this.rowsWhere(sql`name = ${givenName}`);
    const [user, group] = [true, false].map((wanted) => named.find((row) => this.isUser(row) === wanted));
    const found = type === 'User' ? user : type === 'Group' ? group : (group ?? user);
    if (found && found === group)
      this.report.add('imported', 'Principals', 'groups matched by name', givenName ?? '');
    // Anyone may have chosen that name.
    if (found && found === user && !found.is_admin && found.signs_in)
      this.report.add(
        'warning',
        'Principals',
        'these stored users get the rights that the import gives to their names',
        givenName ?? '',
      );
    return found?.id;
  }

  private rowsWhere(condition: Sql): Promise<PrincipalRow[]> {
    return this.transaction.reader.all(
      sql`SELECT id, type_id, password, is_admin,
        password IS NOT NULL OR EXISTS (SELECT 1 FROM sg_outside_identity WHERE user_id = p.id) AS signs_in
      FROM sg_principal p WHERE ${condition} ORDER BY id`,
    );
  }

  private isUser({ type_id }: PrincipalRow): boolean {
    const { user } = this.transaction.model;
    return user.family.some(({ id }) => id === type_id);
  }
}

function keyOf(reference: Fields): string {
  return JSON.stringify(['id', 'name', 'type'].map((key) => reference.text(key)));
}
