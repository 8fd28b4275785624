import { isId } from '../../model/ids';
import type { Value } from '../../model/kinds';
import type { LocalAttribute, TypeModel } from '../../model/model';
import { notFound } from '../../operation/errors';
import { type Filter, idIn } from '../../operation/filter';
import type { Within } from '../../operation/operation';
import type { ObjectIdentity } from '../../operation/result';
import { and, join, name, sql, TRUE } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import { filterSql } from './filter-sql';
import { typeOfRow } from './projection';
import { plannerFor, type ReadScope } from './scope';

export interface FoundObject extends ObjectIdentity {
  /** The caller's rights on it. */
  readonly rights: number;
  /** The values that were asked for, in order. */
  readonly values: readonly Value[];
}

/** The readable objects that pass a filter, for the engine's own use. No list limit applies. */
export async function findObjects(
  scope: ReadScope,
  type: TypeModel,
  filter: Filter,
  { attributes = [], within }: { attributes?: readonly LocalAttribute[]; within?: Within } = {},
): Promise<FoundObject[]> {
  const planner = plannerFor(scope);
  const row = planner.row(type);
  const columns = [
    sql`${planner.id(row)} AS id, ${planner.typeId(row)} AS type_id`,
    sql`${type.storage === 'links' ? sql`0` : planner.rights.maskOfReadable(row)} AS rights`,
    ...attributes.map(
      (one, index) => sql`${selectable(planner.value(row, one), one.kind)} AS ${name(`c${index}`)}`,
    ),
  ];
  const conditions = [
    filterSql(planner, row, filter),
    within ? planner.within(row, within) : TRUE,
    planner.visible(row),
  ];
  const rows = await scope.reader.all(
    sql`SELECT ${join(columns)} FROM ${planner.from(row)} WHERE ${and(conditions)}`,
  );
  return rows.map((found) => ({
    id: found.id as string,
    type: typeOfRow(scope.model, found),
    rights: found.rights as number,
    values: attributes.map(({ kind }, index) => decode(found[`c${index}`], kind)),
  }));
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
): Promise<FoundObject | undefined> {
  const located = await tableTypeOf(scope, type, id);
  return located && (await findObjects(scope, located, idIn(located, [id])))[0];
}

export async function requireObject(scope: ReadScope, type: TypeModel, id: string): Promise<FoundObject> {
  const found = await findObject(scope, type, id);
  if (!found) throw notFound(type.name, id);
  return found;
}
