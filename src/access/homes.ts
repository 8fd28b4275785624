import { type Flow, giverOf, receiverOf } from '../model/flows';
import type { TypeModel } from '../model/model';
import { integerLiteral, type Sql } from '../store/sql';

export type HomeOf = (type: TypeModel) => Sql;

/**
 * Numbers the tables on the way to a type, so that each object is looked up only in the link tables that can hold it.
 * The nearer to the type, the lower the number.
 */
export function homesOf(flows: readonly Flow[], type: TypeModel): HomeOf {
  const found = new Set([type.table]);
  for (const table of found)
    for (const flow of flows) if (receiverOf(flow).table === table) found.add(giverOf(flow).table);
  const tables = [...found];
  return ({ table }) => integerLiteral(tables.indexOf(table));
}
