import { groupBy } from '../../model/collections';
import { successorOf } from '../../model/follow-renames';
import {
  type Attribute,
  isStored,
  linkedRelationshipsOf,
  type Model,
  objectTypesOf,
  type Relationship,
  type StoredAttribute,
  storedAttributesOf,
  type TypeModel,
} from '../../model/model';
import type { Problem } from '../../model/problem';
import type { Reader } from '../../store/connection';
import { and, name, sql, type Sql, TRUE } from '../../store/sql';
import { columnOf, linkColumnOf, typeIn } from '../../store/tables';

export interface Loss {
  readonly problem: Problem;
  readonly description: string;
}

export async function countRows(reader: Reader, table: string, condition: Sql): Promise<number> {
  const [row] = await reader.all(sql`SELECT COUNT(*) AS total FROM ${name(table)} WHERE ${condition}`);
  return Number(row?.total);
}

export function ofTypes(types: readonly TypeModel[]): Sql {
  return typeIn(name('type_id'), types);
}

export function removedTypesOf(before: Model, after: Model): TypeModel[] {
  return objectTypesOf(before).filter(({ id }) => !after.typesById.has(id));
}

/** For each attribute, the types that remain but no longer have it. */
export function droppedValuesOf(
  before: Model,
  after: Model,
): { attribute: StoredAttribute; types: TypeModel[] }[] {
  const dropped = objectTypesOf(before).flatMap((type) => {
    const successor = after.typesById.get(type.id);
    const lost = successor
      ? storedAttributesOf(type).filter((attribute) => !isStillStored(successorOf(attribute, successor)))
      : [];
    return lost.map((attribute) => ({ type, attribute }));
  });
  return [...groupBy(dropped, ({ attribute }) => attribute)].map(([attribute, group]) => ({
    attribute,
    types: group.map(({ type }) => type),
  }));
}

function isStillStored(successor: Attribute | undefined): boolean {
  return successor !== undefined && isStored(successor);
}

/** Which rows of a link table join objects that the changed relationship can still join. */
export function survivingLinks(earlier: Relationship, later: Relationship): Sql {
  return and(
    (['source', 'target'] as const).map((end) => {
      const fitting = earlier[end].family.filter(({ id }) =>
        later[end].family.some((type) => type.id === id),
      );
      if (fitting.length === earlier[end].family.length) return TRUE;
      return sql`${name(linkColumnOf(end))} IN (SELECT id FROM ${name(earlier[end].table)} WHERE ${ofTypes(fitting)})`;
    }),
  );
}

/** The objects, values and links that have no place in the new model. */
export async function findLosses(reader: Reader, before: Model, after: Model): Promise<Loss[]> {
  const losses: Loss[] = [];
  async function note(
    place: { type: string; property?: string },
    what: string,
    table: string,
    condition: Sql,
  ): Promise<void> {
    const count = await countRows(reader, table, condition);
    const description = `${count} ${what} of ${place.type}${place.property ? `.${place.property}` : ''}`;
    if (count > 0)
      losses.push({ description, problem: { ...place, token: 'data_loss', detail: description, count } });
  }

  for (const type of removedTypesOf(before, after))
    await note({ type: type.name }, 'object(s)', type.table, ofTypes([type]));
  for (const { attribute, types } of droppedValuesOf(before, after)) {
    const { name: type, table } = attribute.declaredBy;
    const condition = and([ofTypes(types), sql`${name(columnOf(attribute))} IS NOT NULL`]);
    await note({ type, property: attribute.name }, 'value(s)', table, condition);
  }
  for (const earlier of linkedRelationshipsOf(before)) {
    const later = after.typesById.get(earlier.id)?.relationship;
    const surviving = later && survivingLinks(earlier, later);
    if (surviving !== TRUE)
      await note(
        { type: earlier.name },
        'link(s)',
        earlier.table,
        surviving ? sql`NOT (${surviving})` : TRUE,
      );
  }
  return losses;
}
