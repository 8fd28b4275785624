import type { Value } from '../../model/kinds';
import {
  declarationsOf,
  isStored,
  type Model,
  objectTypesOf,
  type StoredAttribute,
  type TypeModel,
} from '../../model/model';
import { InvalidModel, type InvalidValue } from '../../model/problem';
import { unprocessable } from '../../operation/errors';
import type { Reader } from '../../store/connection';
import type { Index } from '../../store/layout';
import { and, join, name, sql, TRUE } from '../../store/sql';
import { columnOf, FILE_TABLE, PRINCIPAL_TABLE } from '../../store/tables';
import { idsLacking } from '../write/required-links';
import { faultOf, indexEntriesOf, sizeFaultOf } from '../write/validate';
import { countRows, ofTypes } from './data-loss';
import { continuationsOf } from './move-data';
import { Misfits, scan } from './scan';

// Stored data must obey the new rules. No confirmation overrides these checks, as no value is to be lost.

export async function assertObjectsKeepTheirPlace(
  reader: Reader,
  before: Model,
  after: Model,
): Promise<void> {
  for (const earlier of objectTypesOf(before)) {
    const later = after.typesById.get(earlier.id);
    const change = later && changeThatNeedsNoObjects(earlier, later);
    const count = change ? await countRows(reader, earlier.table, ofTypes([earlier])) : 0;
    if (count > 0)
      throw new InvalidModel(
        'has_objects',
        { type: earlier.name },
        `it cannot ${change} while it has ${count} object(s)`,
      );
  }
}

function changeThatNeedsNoObjects(earlier: TypeModel, later: TypeModel): string | undefined {
  if (later.definition.isAbstract && !earlier.definition.isAbstract) return 'become abstract';
  const baseIn = (table: string, type: TypeModel): string | undefined =>
    type.table === table ? type.lineage.find(({ builtIn }) => builtIn)?.id : undefined;
  const changesBase = (table: string): boolean => baseIn(table, earlier) !== baseIn(table, later);
  if (changesBase(FILE_TABLE)) return 'start or stop being a file, image or folder';
  return changesBase(PRINCIPAL_TABLE) ? 'start or stop being a user or group' : undefined;
}

export async function assertValuesFit(
  reader: Reader,
  before: Model,
  after: Model,
  newIndexes: readonly Index[],
): Promise<void> {
  for (const { attribute, earlier, types } of continuationsOf(before, after)) {
    const rules = rulesOf(attribute);
    if (rules === '' || (earlier && rulesOf(earlier) === rules)) continue;
    // A format cannot be tested against a hash or a ciphertext.
    await assertAll(reader, types, [attribute], ([value = null]) =>
      attribute.kind.isSecret && value !== null ? undefined : faultOf(attribute, value),
    );
  }
  for (const type of objectTypesOf(after).filter(({ id }) => before.typesById.has(id))) {
    for (const group of indexEntriesOf(type).map((attributes) => attributes.filter(isStored))) {
      const isNew = newIndexes.some((index) =>
        group.every((attribute) => index.covers(type.table, columnOf(attribute))),
      );
      if (isNew) await assertAll(reader, [type], group, sizeFaultOf);
    }
  }
}

function rulesOf(attribute: StoredAttribute): string {
  return declarationsOf(attribute)
    .filter(({ definition }) => definition.notNull || definition.format !== null)
    .map(({ definition }) => [definition.kind, definition.notNull, definition.format].join())
    .join('\n');
}

async function assertAll(
  reader: Reader,
  types: readonly TypeModel[],
  attributes: readonly StoredAttribute[],
  faultIn: (values: readonly Value[]) => InvalidValue | undefined,
): Promise<void> {
  const misfits = new Misfits();
  let firstFault: InvalidValue | undefined;
  for await (const page of scan(reader, types[0]?.table ?? '', attributes, ofTypes(types))) {
    for (const { id, values } of page) {
      const fault = faultIn(values);
      if (fault) misfits.add(id, values[0] ?? null);
      firstFault ??= fault;
    }
  }
  const [attribute] = attributes;
  if (!firstFault || !attribute) return;
  const rule = `${attribute.declaredBy.name}.${attribute.name} ${firstFault.message}`;
  throw unprocessable(
    `${rule}, and ${misfits.count} stored object(s) break that: ${misfits.describe()}`,
    misfits.problem(attribute, firstFault.token),
  );
}

export async function assertRequiredLinksExist(reader: Reader, before: Model, after: Model): Promise<void> {
  for (const type of objectTypesOf(after)) {
    const earlier = before.typesById.get(type.id)?.requiredLinks;
    for (const required of earlier ? type.requiredLinks : []) {
      if (earlier?.some(({ through }) => through.id === required.through.id)) continue;
      const [id] = await idsLacking(reader, type, required, ofTypes([type]));
      if (id)
        throw new InvalidModel(
          'must_not_be_empty',
          { type: type.name, property: required.attribute.name },
          `it must not be empty, but ${id} has no ${required.through.name}`,
        );
    }
  }
}

/** Names the objects that would make the creation of a unique index fail. */
export async function assertIndexCanHold(reader: Reader, { enforces }: Index): Promise<void> {
  if (!enforces) return;
  if ('relationship' in enforces) {
    const { relationship, column } = enforces;
    const [crowded] = await reader.all<{
      id: string;
    }>(sql`SELECT ${name(column)} AS id FROM ${name(relationship.table)}
      GROUP BY ${name(column)} HAVING COUNT(*) > 1 ORDER BY ${name(column)} LIMIT 1`);
    if (!crowded) return;
    const reason = `the object ${crowded.id} has several links, which ${relationship.definition.cardinality} does not allow`;
    throw new InvalidModel('too_many_links', { type: relationship.name }, reason);
  }
  const { type, attributes, compound } = enforces;
  const columns = join(attributes.map((attribute) => name(columnOf(attribute))));
  const [twins] = await reader.all<{ one: string; other: string }>(sql`
    SELECT MIN(id) AS one, MAX(id) AS other FROM ${name(type.table)}
    WHERE ${and([ofTypes(type.family), compound ? TRUE : sql`${columns} IS NOT NULL`])}
    GROUP BY ${columns} HAVING COUNT(*) > 1 ORDER BY MIN(id) LIMIT 1`);
  if (!twins) return;
  const place = { type: type.name, property: attributes.map((attribute) => attribute.name).join('+') };
  throw new InvalidModel(
    'already_taken',
    place,
    `it cannot be unique while ${twins.one} and ${twins.other} have the same value`,
  );
}
