import type { RowRef } from '../../access/own-rights';
import { and, name, type Sql, sql } from '../../store/sql';
import type { Planner } from '../read/planner';

// Values that depend on the folders above a row. They are not stored, so moving a folder writes one link.

/** Null unless the caller may see every name in it, and every link between them. */
export function pathSql(planner: Planner, row: RowRef): Sql {
  const { walk, folder, step, showsStep } = climb(planner);
  const start = sql`CASE WHEN ${showsPlace(planner, row)} THEN '/' || ${name(row.alias, 'name')} END`;
  const isShown = and([showsStep, showsPlace(planner, folder)]);
  return sql`(WITH RECURSIVE ${walk} (id, depth, path) AS (
      SELECT ${planner.id(row)}, 0, ${start}
      UNION ALL
      SELECT ${planner.id(folder)}, ${walk}.depth + 1,
        CASE WHEN ${isShown} THEN '/' || ${name(folder.alias, 'name')} || ${walk}.path END
      FROM ${step})
    SELECT path FROM ${walk} ORDER BY depth DESC LIMIT 1)`;
}

/** Whether the row has `includeInFrontendExport`, or a folder above it, as far up as the caller can see. */
export function isExportedSql(planner: Planner, row: RowRef): Sql {
  const { walk, folder, step, showsStep } = climb(planner);
  const flagOf = (one: RowRef): Sql =>
    and([name(one.alias, 'include_in_export'), planner.rights.shows(one, 'includeInFrontendExport')]);
  const goesOnFrom = (one: RowRef): Sql => planner.rights.shows(one, 'parent');
  return sql`(WITH RECURSIVE ${walk} (id, flag, goes_on) AS (
      SELECT ${planner.id(row)}, ${flagOf(row)}, ${goesOnFrom(row)}
      UNION ALL
      SELECT ${planner.id(folder)}, ${flagOf(folder)}, ${goesOnFrom(folder)}
      FROM ${step} WHERE ${walk}.goes_on AND ${showsStep})
    SELECT COUNT(*) > 0 FROM ${walk} WHERE flag)`;
}

/** One step of a recursive table, from its `id` to the folder that holds it. */
function climb(planner: Planner): { walk: Sql; folder: RowRef; step: Sql; showsStep: Sql } {
  const [walk, entry] = [name(planner.alias()), name(planner.alias())];
  const folder = planner.row(planner.model.folder);
  const step = sql`${walk} JOIN sg_folder_entry ${entry} ON ${entry}.target_id = ${walk}.id
    JOIN ${planner.from(folder)} ON ${planner.id(folder)} = ${entry}.source_id`;
  return { walk, folder, step, showsStep: planner.rights.readable(folder) };
}

function showsPlace({ rights }: Planner, row: RowRef): Sql {
  return and([rights.shows(row, 'name'), rights.shows(row, 'parent')]);
}
