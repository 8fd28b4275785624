import { entryOf, groupBy } from '../../model/collections';
import { successorOf } from '../../model/follow-renames';
import { sameValue, type Value } from '../../model/kinds';
import { convertValue } from '../../model/kinds/convert';
import {
  isPassword,
  isStored,
  linkedRelationshipsOf,
  type Model,
  objectTypesOf,
  type StoredAttribute,
  storedAttributesOf,
  type TypeModel,
} from '../../model/model';
import { InvalidValue } from '../../model/problem';
import type { Cipher } from '../../store/cipher';
import type { Connection } from '../../store/connection';
import { and, join, name, sql, TRUE } from '../../store/sql';
import { columnOf } from '../../store/tables';
import { updateColumn } from '../../store/update-column';
import { columnKindOf, encode } from '../../store/values';
import { droppedValuesOf, type Loss, ofTypes, removedTypesOf, survivingLinks } from './data-loss';
import { Misfits, scan } from './scan';

/** An attribute of the new model, with the types that had it before under `earlier`, or did not have it. */
export interface Continuation {
  readonly attribute: StoredAttribute;
  readonly earlier: StoredAttribute | undefined;
  /** As in the new model. */
  readonly types: readonly TypeModel[];
}

const continuations = new WeakMap<Model, WeakMap<Model, Continuation[]>>();

/** Covers the types that exist in both models, as only they can have objects. */
export function continuationsOf(before: Model, after: Model): readonly Continuation[] {
  return entryOf(
    entryOf(continuations, before, () => new WeakMap()),
    after,
    () => findContinuations(before, after),
  );
}

function findContinuations(before: Model, after: Model): Continuation[] {
  const steps = objectTypesOf(after).flatMap((type) => {
    const predecessor = before.typesById.get(type.id);
    if (!predecessor) return [];
    return storedAttributesOf(type).map((attribute) => {
      const earlier = successorOf(attribute, predecessor);
      const key = [attribute.id, earlier?.id, type.table, predecessor.table].join();
      return { type, attribute, earlier: earlier && isStored(earlier) ? earlier : undefined, key };
    });
  });
  return [...groupBy(steps, ({ key }) => key).values()].flatMap(([first, ...rest]) =>
    first
      ? [
          {
            attribute: first.attribute,
            earlier: first.earlier,
            types: [first.type, ...rest.map(({ type }) => type)],
          },
        ]
      : [],
  );
}

/**
 * Carries objects, values and links over to the new tables and columns, while the old ones still exist.
 * Returns the values that did not fit their new kind, which are left empty.
 */
export async function moveData(
  connection: Connection,
  before: Model,
  after: Model,
  cipher: Cipher,
): Promise<Loss[]> {
  const moved = movedTypesOf(before, after);
  for (const { earlier, later } of moved) await copyObjects(connection, earlier, later);
  await moveLinks(connection, before, after);

  const losses: Loss[] = [];
  for (const continuation of continuationsOf(before, after)) {
    losses.push(...(await convertValues(connection, before, continuation, cipher)));
    await fillInDefault(connection, continuation);
  }
  for (const { attribute, types } of droppedValuesOf(before, after)) {
    // The column may stay for other types that keep the attribute.
    if (!after.definition.attributes.some(({ id }) => id === attribute.id)) continue;
    const { table } = attribute.declaredBy;
    await connection.run(
      sql`UPDATE ${name(table)} SET ${name(columnOf(attribute))} = NULL WHERE ${ofTypes(types)}`,
    );
  }

  const removed = removedTypesOf(before, after);
  for (const type of removed) {
    await connection.run(
      sql`DELETE FROM sg_object WHERE id IN (SELECT id FROM ${name(type.table)} WHERE ${ofTypes([type])})`,
    );
  }
  for (const type of [...removed, ...moved.map(({ earlier }) => earlier)]) {
    await connection.run(sql`DELETE FROM ${name(type.table)} WHERE ${ofTypes([type])}`);
  }
  return losses;
}

function movedTypesOf(before: Model, after: Model): { earlier: TypeModel; later: TypeModel }[] {
  return objectTypesOf(before).flatMap((earlier) => {
    const later = after.typesById.get(earlier.id);
    return later && later.table !== earlier.table ? [{ earlier, later }] : [];
  });
}

function isConverted({ attribute: { kind }, earlier }: Omit<Continuation, 'types'>): boolean {
  return (
    earlier !== undefined &&
    (earlier.kind.name !== kind.name || (kind.element === 'Enum' && earlier.kind.format !== kind.format))
  );
}

function getsDefault(step: Omit<Continuation, 'types'>): boolean {
  const { attribute, earlier } = step;
  return (
    attribute.defaultValue !== null &&
    (!earlier || isConverted(step) || !sameValue(earlier.defaultValue, attribute.defaultValue))
  );
}

/** Where `moveData` writes: single columns, or whole rows of a table. */
export function rewrittenPlacesOf(before: Model, after: Model): { table: string; column?: string }[] {
  const changed = continuationsOf(before, after).filter((step) => isConverted(step) || getsDefault(step));
  return [
    ...movedTypesOf(before, after).map(({ later }) => ({ table: later.table })),
    ...changed.map(({ attribute }) => ({ table: attribute.declaredBy.table, column: columnOf(attribute) })),
    ...droppedValuesOf(before, after).map(({ attribute }) => ({
      table: attribute.declaredBy.table,
      column: columnOf(attribute),
    })),
  ];
}

function copyObjects(connection: Connection, earlier: TypeModel, later: TypeModel): Promise<void> {
  const kept = new Set(storedAttributesOf(later).map(columnOf));
  const shared = [
    'type_id',
    'owner_id',
    ...storedAttributesOf(earlier)
      .map(columnOf)
      .filter((column) => kept.has(column)),
  ];
  const columns = join(shared.map((column) => name(column)));
  return connection.run(sql`INSERT INTO ${name(later.table)} (${columns})
    SELECT ${columns} FROM ${name(earlier.table)} WHERE ${ofTypes([earlier])}`);
}

async function moveLinks(connection: Connection, before: Model, after: Model): Promise<void> {
  for (const earlier of linkedRelationshipsOf(before)) {
    const later = after.typesById.get(earlier.id)?.relationship;
    if (!later) continue;
    const surviving = survivingLinks(earlier, later);
    if (later.table !== earlier.table) {
      await connection.run(sql`INSERT INTO ${name(later.table)} (id, source_id, target_id)
        SELECT id, source_id, target_id FROM ${name(earlier.table)} WHERE ${surviving}`);
    } else if (surviving !== TRUE) {
      await connection.run(sql`DELETE FROM ${name(earlier.table)} WHERE NOT (${surviving})`);
    }
  }
}

/** For a retyped attribute, and for an Enum whose list of values changed. */
async function convertValues(
  connection: Connection,
  before: Model,
  { attribute, earlier, types }: Continuation,
  cipher: Cipher,
): Promise<Loss[]> {
  const { kind } = attribute;
  if (!earlier || !isConverted({ attribute, earlier })) return [];
  const [from, to] = [before.typesById.get(types[0]?.id ?? '')?.table ?? '', attribute.declaredBy.table];
  const misfits = new Misfits();
  const convert = (id: string, value: Value): Value => {
    try {
      // A hash is no password, and must never become a readable value.
      if (isPassword(earlier) || isPassword(attribute)) throw new InvalidValue('is_write_only_property', '');
      const converted = convertValue(
        earlier.kind.name === 'Encrypted' ? cipher.decrypt(value as string) : value,
        earlier.kind,
        kind,
      );
      kind.check(converted);
      return kind.name === 'Encrypted' && converted !== null
        ? cipher.encrypt(converted as string)
        : converted;
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      misfits.add(id, earlier.kind.isSecret ? '****' : value);
      return null;
    }
  };

  const filled = and([ofTypes(types), sql`${name(columnOf(earlier))} IS NOT NULL`]);
  for await (const page of scan(connection, from, [earlier], filled)) {
    const rows = page.map(({ id, values: [value = null] }) => [id, encode(convert(id, value))] as const);
    await updateColumn(
      connection,
      { table: to, column: columnOf(attribute), kind: columnKindOf(kind) },
      rows,
    );
  }
  if (misfits.count === 0) return [];
  const place = `${attribute.declaredBy.name}.${attribute.name}`;
  const description = `${misfits.count} value(s) of ${place} that do not fit ${kind.name} (${misfits.describe()})`;
  return [{ description, problem: { ...misfits.problem(attribute, 'data_loss'), detail: description } }];
}

// Defaults are stored, so that filters, sorting and unique keys see what a read returns.
async function fillInDefault(
  connection: Connection,
  { attribute, earlier, types }: Continuation,
): Promise<void> {
  const { defaultValue } = attribute;
  if (!getsDefault({ attribute, earlier })) return;
  const column = name(columnOf(attribute));
  await connection.run(sql`UPDATE ${name(attribute.declaredBy.table)} SET ${column} = ${encode(defaultValue)}
    WHERE ${ofTypes(types)} AND ${column} IS NULL`);
}
