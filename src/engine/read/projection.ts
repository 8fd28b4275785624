import type { RowRef } from '../../access/object-rights';
import { entryOf } from '../../model/collections';
import type { LocalAttribute, Model, TypeModel } from '../../model/model';
import { StaleModel } from '../../operation/errors';
import { bareObject, type ResultObject } from '../../operation/result';
import type { Selection } from '../../operation/selection';
import type { Row } from '../../store/connection';
import { join, name, type Sql, sql } from '../../store/sql';
import { decode, selectable } from '../../store/values';
import type { Planner } from './planner';

/** The columns that a selection needs from one row, and the way back from them to an object. */
export class Projection {
  readonly columns: Sql;
  private readonly aliases = new Map<LocalAttribute, string>();

  constructor(
    private readonly planner: Planner,
    row: RowRef,
    selection: Selection,
  ) {
    const columns = [sql`${planner.id(row)} AS id`, sql`${planner.typeId(row)} AS type_id`];
    const fields = new Set(row.type.family.flatMap((member) => selection.fields.get(member) ?? []));
    for (const field of fields) {
      if (field.kind !== 'value' || field.attribute.name === 'id' || field.attribute.name === 'type')
        continue;
      const { attribute } = field;
      entryOf(this.aliases, attribute, () => {
        const alias = `c${columns.length}`;
        columns.push(sql`${selectable(planner.value(row, attribute), attribute.kind)} AS ${name(alias)}`);
        return alias;
      });
    }
    if ([...fields].some(({ kind }) => kind === 'permissions')) {
      columns.push(sql`${planner.rights.maskOfReadable(row)} AS rights`);
    }
    this.columns = join(columns);
  }

  objectOf(row: Row): ResultObject {
    const object = bareObject({ id: row.id as string, type: typeOfRow(this.planner.model, row) });
    object.rights = Number(row.rights ?? 0);
    for (const [attribute, alias] of this.aliases)
      object.values.set(attribute, decode(row[alias], attribute.kind));
    return object;
  }
}

export function typeOfRow(model: Model, row: Row): TypeModel {
  const type = model.typesById.get(row.type_id as string);
  if (!type) throw new StaleModel();
  return type;
}
