import { hookOf } from '../../model/build-methods';
import type { Fields } from '../fields';
import { isJava, methodsOf, readMethod } from './methods';
import { keyOf } from './part-ids';
import { readProperty } from './properties';
import type { SchemaReading } from './schema-reading';
import { propertiesOf, type SelectedType } from './select-definitions';
import { OWN_PROPERTIES } from './structr-built-ins';
import { copyOf, donorsOf, firstOfEachName, furtherTraitsOf } from './traits';

/** The attributes, methods and views of a type, with the copies that it gets from its traits. */
export function addMembers(reading: SchemaReading, type: SelectedType): void {
  const { selection, report } = reading;
  const { name, parent, fields } = type;
  if (parent) reading.draft.updateType(name, { parent });
  if (fields.has('grants')) reading.typeGrants.set(name, fields.object('grants'));
  const donors = donorsOf(selection, type);
  for (const lost of furtherTraitsOf(selection, type).filter(({ role }) => role === 'shared'))
    report.add('warning', name, `it is no ${lost.name}, as only the first trait becomes the parent`);
  report.list(
    'converted',
    name,
    `its parent is ${parent}, and it gets copies of the members of`,
    donors.map((donor) => donor.name),
  );
  const noteOverride = (key: string): void =>
    report.add('warning', name, 'several of its traits have these members, and the first counts', key);
  for (const donor of donors.filter((one) => one.fields.has('grants')))
    report.add('skipped', name, `the type grants of its trait ${donor.name}`);
  const attributes = firstOfEachName(
    noteOverride,
    [type, ...donors].map((from) => propertiesOf(from).map(([key, one]) => [key, { from, one }])),
  );
  for (const [key, { from, one }] of attributes) addAttribute(reading, type, from, key, one);
  addMethods(
    reading,
    type,
    firstOfEachName(
      noteOverride,
      [type, ...donors].map((from) => methodsFrom(reading, from, from !== type)),
    ),
  );
  addViews(reading, type, donors);
}

function addAttribute(
  reading: SchemaReading,
  type: SelectedType,
  from: SelectedType,
  name: string,
  given: Fields,
): void {
  const { draft, origin, report } = reading;
  const isOfStructr =
    origin.isStructr && from.role === 'shared' && OWN_PROPERTIES.get(from.name)?.includes(name);
  const fields = from === type ? given : copyOf(given);
  const typeId = reading.idOf(type.name);
  const notNull = from.fields.texts('required').includes(name);
  const member = {
    typeId,
    section: 'properties',
    name,
    value: fields.raw,
    label: `${type.name}.${name}`,
  } as const;
  const attribute = readProperty(fields);
  if (isOfStructr || (!attribute && from.role === 'standIn')) {
    if (!draft.model.types.get(type.name)?.family.some(({ attributes }) => attributes.has(name)))
      report.add('skipped', type.name, 'attributes built into Structr', name);
    return;
  }
  if (!attribute && !reading.mayCarry(fields))
    throw fields.fault(`${fields.text('type')} is not a type of attribute`);
  if (!attribute)
    return reading.carry(member, `an attribute of the type ${fields.text('type')} cannot be served`);

  // Structr may name the attributes of a projection by their Java fields.
  const format =
    origin.isStructr && attribute.kind === 'Notion'
      ? attribute.format?.replace(/Property\b/g, '')
      : attribute.format;
  const id = reading.ids.idFor(keyOf('attribute', typeId, name), fields.id('id'), fields);
  draft.createAttribute({ ...attribute, format, id, name, notNull, schemaType: typeId });
  if (fields.texts('validators').length + fields.texts('transformators').length > 0)
    report.add('warning', member.label, 'its validators and transformators are Java classes, and do not run');
  if (fields.raw.serializationDisabled === true) {
    reading.unlisted.add(id);
    report.add(
      'warning',
      member.label,
      'Structr never shows it. Here it is in no listed view, but `custom` and `all` show it',
    );
  }
  if (from.role === 'standIn') reading.yielding.add(id);
  reading.note(id, member, fields, ['validators', 'transformators']);
}

function methodsFrom(
  reading: SchemaReading,
  { name, fields, role }: SelectedType,
  isCopy: boolean,
): [string, Fields][] {
  const methods = methodsOf(fields);
  const ofStructr = methods.filter(
    ([, method]) => role !== 'own' && reading.origin.isStructr && isJava(method),
  );
  if (ofStructr.length > 0) reading.report.add('skipped', name, `${ofStructr.length} Java method(s)`);
  return methods
    .filter((entry) => !ofStructr.includes(entry))
    .map(([key, one]) => (isCopy ? [hookOf(key) ? `${key}_${name}` : key, copyOf(one)] : [key, one]));
}

/** Without a type, they are global. */
export function addMethods(
  reading: SchemaReading,
  type: SelectedType | undefined,
  methods: readonly [string, Fields][],
): void {
  const typeId = type ? reading.idOf(type.name) : null;
  const added = new Set<string>();
  for (const [name, fields] of methods) {
    const label = type ? `${type.name}.${name}` : name;
    const member = { typeId, section: 'methods', name, value: fields.raw, label } as const;
    const obstacle = isJava(fields)
      ? 'Java cannot be run'
      : added.has(name)
        ? 'another method has this name'
        : undefined;
    if (obstacle && !reading.mayCarry(fields)) throw fields.fault(obstacle);
    if (obstacle) {
      reading.carry(member, obstacle);
      continue;
    }
    added.add(name);
    const method = readMethod(fields);
    const id = reading.ids.idFor(keyOf('method', typeId, name), fields.id('id'), fields);
    const isStatic = method.isStatic || type?.fields.flag('isServiceClass') === true;
    reading.draft.createMethod({ ...method, isStatic, id, name, schemaType: typeId });
    reading.note(id, member, fields);
  }
}

function addViews(reading: SchemaReading, type: SelectedType, donors: readonly SelectedType[]): void {
  const typeId = reading.idOf(type.name);
  const all = [type, ...donors].map(({ fields }) => fields.object('views'));
  const [order, ids] = [type.fields.object('viewOrder'), type.fields.object('viewIds')];
  for (const name of new Set(all.flatMap(({ raw }) => Object.keys(raw)))) {
    const id = reading.ids.idFor(keyOf('view', typeId, name), ids.id(name), ids);
    reading.views.push({
      id,
      typeId,
      name,
      attributes: all.flatMap((views) => views.texts(name)),
      sortOrder: order.text(name),
    });
  }
}
