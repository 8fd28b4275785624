import { groupBy } from '../../model/collections';
import type { RequiredLink, TypeModel } from '../../model/model';
import { idIn } from '../../operation/filter';
import type { Reader } from '../../store/connection';
import { and, name, type Sql, sql } from '../../store/sql';
import { linkSourceOf } from '../../store/tables';
import { findObjects } from '../read/find';
import { blame } from './origin';
import type { Transaction } from './transaction';
import { validationFailure } from './validate';

/** Among the rows of the type's table that meet a condition on the alias `t`, those that lack the link. */
export async function idsLacking(
  reader: Reader,
  type: TypeModel,
  { through }: RequiredLink,
  condition: Sql,
): Promise<string[]> {
  const { table, near, far } = linkSourceOf(through, type);
  const lacks = sql`NOT EXISTS (SELECT 1 FROM ${table} link WHERE ${name('link', near)} = t.id AND ${name('link', far)} IS NOT NULL)`;
  const rows = await reader.all<{ id: string }>(
    sql`SELECT t.id FROM ${name(type.table)} t WHERE ${and([condition, lacks])} ORDER BY t.id`,
  );
  return rows.map(({ id }) => id);
}

/** A neighbour that the caller cannot read must not show itself by refusing, so it only loses the link. */
export async function assertRequiredLinks(transaction: Transaction): Promise<void> {
  const { journal, reader } = transaction;
  const touched = [...journal.changes.values()].filter(
    ({ id, deleted }) => !deleted && !journal.spared.has(id),
  );
  for (const [type, changes] of groupBy(touched, (change) => change.type)) {
    for (const required of type.requiredLinks) {
      const mayLack = changes.filter(
        ({ isNew, modifications }) =>
          isNew || required.through.name in modifications.removed || 'ownerId' in modifications.after,
      );
      if (mayLack.length === 0) continue;
      const lacking = await idsLacking(
        reader,
        type,
        required,
        reader.dialect.inList(
          sql`t.id`,
          mayLack.map(({ id }) => id),
        ),
      );
      const isOwnFault = lacking.some((id) => journal.changes.get(id)?.isNew);
      if (
        !isOwnFault &&
        (lacking.length === 0 || (await findObjects(transaction, type, idIn(type, lacking))).length === 0)
      )
        continue;
      const property = required.attribute.name;
      const failure = validationFailure([
        {
          problem: { type: type.name, property, token: 'must_not_be_empty' },
          message: `${type.name}.${property} must not be empty`,
        },
      ]);
      throw blame(failure, journal.changes.get(lacking[0] ?? '')?.origin);
    }
  }
}
