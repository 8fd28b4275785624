import type { RowRef } from '../../access/own-rights';
import { isId } from '../../model/ids';
import type { LocalAttribute, TypeModel } from '../../model/model';
import { notFound } from '../../operation/errors';
import { type Filter, idIn } from '../../operation/filter';
import type { Within } from '../../operation/operation';
import type { ResultObject } from '../../operation/result';
import { ROWS_THAT_TAKE_LONG } from '../../store/connection';
import { sql, type Sql } from '../../store/sql';
import { isTransaction } from '../write/transaction';
import { PLAIN } from './list-plans';
import { Listing } from './listing';
import { type Held, Planner } from './planner';
import { Projection, typeOfRow } from './projection';
import type { ReadScope } from './scope';

interface FindOptions {
  readonly attributes?: readonly LocalAttribute[];
  readonly held?: Held;
  readonly version?: boolean;
  /** A further condition on the row. */
  readonly where?: (planner: Planner, row: RowRef) => Sql;
}

/**
 * The readable objects that pass a filter, with the caller's rights on them and all that they hide. It is for
 * the engine's own use, so no list limit applies.
 */
export async function findObjects(
  scope: ReadScope,
  type: TypeModel,
  filter: Filter,
  { attributes = [], held, version = false, where }: FindOptions = {},
): Promise<ResultObject[]> {
  if (isTransaction(scope) && filter.kind === 'in' && filter.values.length >= ROWS_THAT_TAKE_LONG)
    scope.reader.liftTimeLimit();
  const listing = new Listing(scope, { type, filter, held }, PLAIN);
  const { planner, row } = listing;
  const projection = new Projection(planner, row, {
    values: attributes,
    related: [],
    rights: true,
    version,
    watched: 'all',
    isReadOn: true,
  });
  const rows = await planner.run(sql`SELECT ${projection.columns} ${listing.rows(where?.(planner, row))}`);
  return rows.map((found) => projection.objectOf(found));
}

export async function findReadableIds(scope: ReadScope, type: TypeModel, filter: Filter): Promise<string[]> {
  const listing = new Listing(scope, { type, filter, held: undefined }, PLAIN);
  const { planner, row } = listing;
  const rows = await planner.run(sql`SELECT ${planner.id(row)} AS id ${listing.rows()}`);
  return rows.map(({ id }) => id as string);
}

/** Throws if the holder is missing. A hidden attribute holds nothing. */
export async function heldWithin(scope: ReadScope, { type, id, attribute }: Within): Promise<Held> {
  const { hidden } = await requireObject(scope, type, id);
  return { type, attribute, ids: hidden.includes(attribute.name) ? [] : [id] };
}

/** `type` itself, or for the model's `node` the type of the object with that id, readable or not. */
export async function tableTypeOf(
  scope: ReadScope,
  type: TypeModel,
  id: string,
): Promise<TypeModel | undefined> {
  if (!isId(id)) return undefined;
  if (type !== scope.model.node) return type;
  const [row] = await scope.reader.all(sql`SELECT type_id FROM sg_object WHERE id = ${id}`);
  return row && typeOfRow(scope.model, row);
}

export async function findObject(
  scope: ReadScope,
  type: TypeModel,
  id: string,
): Promise<ResultObject | undefined> {
  const located = await tableTypeOf(scope, type, id);
  return located && (await findObjects(scope, located, idIn(located, [id])))[0];
}

export async function requireObject(scope: ReadScope, type: TypeModel, id: string): Promise<ResultObject> {
  const found = await findObject(scope, type, id);
  if (!found) throw notFound(type.name, id);
  return found;
}
