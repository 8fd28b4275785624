import { entryFacts, type Fact, grantFacts, ownerAndVisibilityFacts } from '../../engine/changes/facts';
import { recordDifferences } from '../../engine/changes/record';
import { saveObjects } from '../../engine/write/save-objects';
import type { Transaction } from '../../engine/write/transaction';
import { endSessionsOf } from '../../identity/sessions';
import { buildModel } from '../../model/build-model';
import { addIfNew, chunksOf, groupBy } from '../../model/collections';
import { isComputedKind } from '../../model/definition';
import { isA, isPassword, type Model, type TypeModel } from '../../model/model';
import { RequestError } from '../../operation/errors';
import type { SaveEntry } from '../../operation/operation';
import type { Reader } from '../../store/connection';
import { name, sql } from '../../store/sql';
import { columnOf } from '../../store/tables';
import { updateColumn } from '../../store/update-column';
import { columnKindOf } from '../../store/values';
import type { Fields } from '../fields';
import type { ImportContext } from '../import-context';
import { Principals, rightsIn } from './principals';
import { type ObjectRecord, type Prepared, valuesOf } from './read-record';
import { reportOverwrites } from './report-overwrites';

export const BATCH_SIZE = 1000;

/** Hooks and write functions ran when the objects were first written, and secrets arrive in their stored form. */
export function modelForRestoring({ definition }: Model): Model {
  const attributes = definition.attributes
    .filter(({ kind }) => !isComputedKind(kind))
    .map((one) => (one.kind === 'Password' || one.kind === 'Encrypted' ? { ...one, notNull: false } : one));
  return buildModel({ ...definition, attributes, methods: [], views: [] });
}

export async function storedTypeIdsOf(reader: Reader, ids: readonly string[]): Promise<Map<string, string>> {
  const rows = await reader.all<{ id: string; type_id: string }>(
    sql`SELECT id, type_id FROM sg_object WHERE ${reader.dialect.inList(name('id'), ids)}`,
  );
  return new Map(rows.map((row) => [row.id, row.type_id]));
}

/** Creates objects, or updates those with the same id. Their owners and access entries follow in `finish`. */
export class Restorer {
  readonly principals: Principals;
  private readonly restored: ObjectRecord[] = [];
  private readonly overwritten = new Set<string>();

  constructor(
    readonly context: ImportContext,
    readonly transaction: Transaction,
  ) {
    this.principals = new Principals(transaction, context.report);
  }

  /** The type that an entry names, which must be `declared` or one of its subtypes. */
  typeOf(fields: Fields, declared: TypeModel, file: string): TypeModel {
    const typeName = fields.text('type') ?? declared.name;
    const type = this.transaction.model.types.get(typeName);
    if (type && isA(type, declared)) return type;
    if (!this.context.origin.isStructr)
      throw fields.fault(`${typeName} is not ${declared.name} or a subtype of it`);
    this.context.report.add('converted', file, `objects of these types become a ${declared.name}`, typeName);
    return declared;
  }

  /** Returns how many of them were new. */
  async restore(records: readonly ObjectRecord[]): Promise<number> {
    const seen = new Set<string>();
    for (const { id, fields } of records)
      if (!addIfNew(seen, id)) throw fields.fault(`the id ${id} is listed twice`);
    let created = 0;
    for (const [type, group] of groupBy(records, (record) => record.type))
      for (const batch of chunksOf(group, BATCH_SIZE)) created += await this.restoreBatch(type, batch);
    return created;
  }

  async finish(): Promise<void> {
    const { reader, journal } = this.transaction;
    const latest = new Map(this.restored.splice(0).map((record) => [record.id, record]));
    for (const [table, records] of groupBy(latest.values(), ({ type }) => type.table)) {
      const owners: [string, string | null][] = [];
      const entries = new Map<string, [string, string, number]>();
      for (const { id, fields } of records) {
        if (fields.has('owner'))
          owners.push([
            id,
            fields.get('owner') ? await this.principals.ownerFor(fields.object('owner')) : null,
          ]);
        for (const entry of fields.list('grantees')) {
          const principalId = await this.principals.holderFor(entry);
          entries.set(id + principalId, [
            id,
            principalId,
            rightsIn(entry) | (entries.get(id + principalId)?.[2] ?? 0),
          ]);
        }
      }
      const before = await this.accessFactsOf(table, records);
      await updateColumn(reader, { table, column: 'owner_id', kind: 'text' }, owners);
      await reader.deleteWhereIn(
        'sg_access_entry',
        'object_id',
        records.filter(({ fields }) => fields.has('grantees')).map(({ id }) => id),
      );
      await reader.insert('sg_access_entry', ['object_id', 'principal_id', 'rights'], [...entries.values()]);
      await recordDifferences(
        reader,
        this.transaction.request,
        before,
        await this.accessFactsOf(table, records),
      );
    }
    journal.outdates.add('access');
  }

  /** The first owner of a new object is no change. */
  private async accessFactsOf(table: string, records: readonly ObjectRecord[]): Promise<Fact[]> {
    const { transaction, overwritten } = this;
    const ids = records.map(({ id }) => id);
    const owners = await (table === transaction.model.resourceAccess.table
      ? grantFacts(transaction, ids)
      : ownerAndVisibilityFacts(
          transaction,
          table,
          ids.filter((id) => overwritten.has(id)),
        ));
    return [...owners, ...(await entryFacts(transaction, ids))];
  }

  private async restoreBatch(type: TypeModel, records: readonly ObjectRecord[]): Promise<number> {
    const { reader, model } = this.transaction;
    const stored = await storedTypeIdsOf(
      reader,
      records.map(({ id }) => id),
    );
    const batch = records.map((record): Prepared => {
      const typeId = stored.get(record.id) ?? type.id;
      if (typeId !== type.id)
        throw record.fields.fault(
          `the id ${record.id} belongs to a stored ${model.typesById.get(typeId)?.name}`,
        );
      return { ...valuesOf(this.context, record), record, isNew: !stored.has(record.id) };
    });
    await reportOverwrites(this.context, type, batch);
    const handOvers = [];
    for (const { record, isNew } of isA(type, model.principal) ? batch : [])
      if (isNew) handOvers.push(await this.principals.makeWayFor(record.id, type, record.fields));
    await this.save(type, batch);
    await this.writeAsStored(type, batch);
    for (const handOver of handOvers) await handOver?.();
    for (const record of records) this.restored.push(record);
    for (const id of stored.keys()) this.overwritten.add(id);
    return records.length - stored.size;
  }

  private async save(type: TypeModel, batch: readonly Prepared[]): Promise<void> {
    const { writes } = this.transaction.reader;
    const entries = batch.map(({ record: { id }, input, isNew }): SaveEntry =>
      isNew ? { input: { ...input, id } } : { id, input },
    );
    try {
      await saveObjects(this.transaction, { type, entries });
    } catch (error) {
      const [first] = batch;
      if (!(error instanceof RequestError) || !first) throw error;
      const mayRetry = batch.length > 1 && this.transaction.reader.writes === writes;
      // One by one, to find the entry to name.
      for (const one of mayRetry ? batch : []) await this.save(type, [one]);
      const place = batch.length === 1 ? first.record.fields.place : first.record.file;
      throw new RequestError(error.status, `${place}: ${error.message}`, error.problems);
    }
  }

  private async writeAsStored({ table }: TypeModel, batch: readonly Prepared[]): Promise<void> {
    const { reader } = this.transaction;
    const values = batch.flatMap(({ record, asStored }) =>
      [...asStored].map(([attribute, value]) => ({ id: record.id, attribute, value })),
    );
    for (const [attribute, group] of groupBy(values, (one) => one.attribute)) {
      if (isPassword(attribute) && attribute.builtIn)
        await this.signOutWhereChanged(new Map(group.map(({ id, value }) => [id, value])));
      const place = { table, column: columnOf(attribute), kind: columnKindOf(attribute.kind) };
      await updateColumn(
        reader,
        place,
        group.map(({ id, value }) => [id, value]),
      );
    }
  }

  private async signOutWhereChanged(hashes: ReadonlyMap<string, unknown>): Promise<void> {
    const { reader } = this.transaction;
    const rows = await reader.all<{ id: string; password: string | null }>(
      sql`SELECT id, password FROM sg_principal WHERE ${reader.dialect.inList(name('id'), [...hashes.keys()])}`,
    );
    await endSessionsOf(
      reader,
      rows.filter(({ id, password }) => password !== hashes.get(id)).map(({ id }) => id),
    );
  }
}
