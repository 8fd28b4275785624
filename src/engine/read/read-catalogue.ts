import { elementsOf, type Scalar, type Value } from '../../model/kinds';
import { localAttribute, type RemoteAttribute, type TypeModel } from '../../model/model';
import { notFound } from '../../operation/errors';
import { allOf, type Filter, idIn, type ValueFilter } from '../../operation/filter';
import { bareObject, type ReadResult, type ResultObject } from '../../operation/result';
import type { Order, Query, Selection } from '../../operation/selection';
import type { ReadBudget } from './budget';
import { type CatalogueRecord, catalogueRecordsOf } from './catalogue-records';
import { findObjects } from './find';
import { readObjects, type ReadRequest } from './read-objects';
import type { ReadScope } from './scope';

/** Reads the schema types. They are answered from the request's model, and only admins get this far. */
export async function readCatalogue(
  scope: ReadScope,
  request: ReadRequest,
  budget: ReadBudget,
): Promise<ReadResult> {
  const { type, id, within, query, selection } = request;
  const catalogue = new Catalogue(scope, [
    ...catalogueRecordsOf(scope.model),
    ...(await grantedPrincipals(scope)),
  ]);
  const holder = within && catalogue.ofType(within.type).find((record) => record.id === within.id);
  if (within && !holder) throw notFound(within.type.name, within.id);
  const candidates = within && holder ? catalogue.related(holder, within.attribute) : catalogue.ofType(type);

  if (type.storage === 'objects') {
    const filter = allOf([
      idIn(
        type,
        candidates.map((record) => record.id),
      ),
      query.filter,
    ]);
    return readObjects(scope, { ...request, within: undefined, query: { ...query, filter } }, budget);
  }
  const matches = catalogue.matching(
    candidates.filter((record) => id === undefined || record.id === id),
    query,
  );
  const page = matches.slice(query.offset, query.offset + (query.limit ?? matches.length));
  const objects = page.map((record) => catalogue.select(record, selection));
  return { objects, hasMore: false, total: matches.length, positions: [] };
}

async function grantedPrincipals(scope: ReadScope): Promise<CatalogueRecord[]> {
  const { principal, definition } = scope.model;
  const filter = idIn(
    principal,
    definition.typeGrants.map(({ principalId }) => principalId),
  );
  const name = localAttribute(principal, 'name');
  const found = await findObjects(scope, principal, filter, { attributes: [name] });
  return found.map(({ id, type, values }) => ({
    id,
    type: type.name,
    name: values.get(name) ?? null,
  }));
}

class Catalogue {
  private readonly byId: Map<Scalar, CatalogueRecord>;

  constructor(
    private readonly scope: ReadScope,
    private readonly records: readonly CatalogueRecord[],
  ) {
    this.byId = new Map(records.map((record) => [record.id, record]));
  }

  ofType({ name }: TypeModel): CatalogueRecord[] {
    return this.records.filter(({ type }) => type === name);
  }

  related(record: CatalogueRecord, { name }: RemoteAttribute): CatalogueRecord[] {
    return elementsOf(record[name] ?? null).flatMap((id) => this.byId.get(id) ?? []);
  }

  matching(records: readonly CatalogueRecord[], { filter, order }: Query): CatalogueRecord[] {
    return records
      .filter((record) => this.passes(record, filter))
      .sort((a, b) => order.reduce((result, key) => result || this.compareBy(key, a, b), 0));
  }

  select(record: CatalogueRecord, selection: Selection): ResultObject {
    const object = bareObject({ id: record.id, type: this.scope.model.types.get(record.type) as TypeModel });
    for (const field of selection.fields.get(object.type) ?? []) {
      if (field.kind === 'value') object.values.set(field.attribute, record[field.attribute.name] ?? null);
      if (field.kind !== 'related') continue;
      object.related.set(
        field,
        this.related(record, field.attribute).map((one) => this.select(one, field.selection)),
      );
    }
    return object;
  }

  private passes(record: CatalogueRecord, filter: Filter): boolean {
    switch (filter.kind) {
      case 'and':
        return filter.filters.every((part) => this.passes(record, part));
      case 'or':
        return filter.filters.some((part) => this.passes(record, part));
      case 'not':
        return !this.passes(record, filter.filter);
      case 'linked':
        return this.related(record, filter.attribute).some((other) => this.passes(other, filter.filter));
      case 'element': {
        const { name } = filter.attribute;
        return elementsOf(record[name] ?? null).some((one) =>
          this.passes({ ...record, [name]: one }, filter.filter),
        );
      }
      default:
        return valuePasses(record[filter.attribute.name] ?? null, filter);
    }
  }

  private compareBy({ path, attribute, descending }: Order, a: CatalogueRecord, b: CatalogueRecord): number {
    const valueOf = (start: CatalogueRecord): Value =>
      path.reduce((found, step) => found.flatMap((one) => this.related(one, step)), [start])[0]?.[
        attribute.name
      ] ?? null;
    return compare(valueOf(a), valueOf(b)) * (descending ? -1 : 1);
  }
}

function valuePasses(value: Value, filter: ValueFilter): boolean {
  if (filter.kind === 'null') return elementsOf(value).length === 0;
  if (value === null) return false;
  if (filter.kind === 'in') return filter.values.includes(value as Scalar);
  if (filter.kind === 'text') {
    const method = filter.match === 'contains' ? 'includes' : filter.match;
    return String(value).toLowerCase()[method](filter.text.toLowerCase());
  }
  const sign = compare(value, filter.value);
  return { lt: sign < 0, lte: sign <= 0, gt: sign > 0, gte: sign >= 0 }[filter.comparison];
}

// The schema types hold only text, flags and single digits. Text compares by code point and nulls come last, as in SQL.
function compare(a: Value, b: Value): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Buffer.compare(Buffer.from(String(a)), Buffer.from(String(b)));
}
