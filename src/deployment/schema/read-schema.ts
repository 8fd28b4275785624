import { builtInId } from '../../model/built-in';
import type { Fields } from '../fields';
import type { ImportContext } from '../import-context';
import { keyOf } from './part-ids';
import { addMembers, addMethods } from './read-members';
import { readRelationship, type RelationshipFields, withKeepForAdd } from './relationships';
import { SchemaReading } from './schema-reading';
import type { SelectedType, Selection } from './select-definitions';
import { copiesOfRelationship } from './traits';

export function readSchema(
  { alteration, origin, report }: ImportContext,
  schema: Fields,
  selection: Selection,
): SchemaReading {
  const reading = new SchemaReading(schema, selection, alteration.model.definition, origin, report);
  const types = [...selection.types.values()];
  for (const type of types) addType(reading, type);
  for (const type of types) addMembers(reading, type);
  for (const [name, fields] of selection.relationships) addRelationship(reading, name, fields);
  addMethods(
    reading,
    undefined,
    schema.list('methods').map((method) => [method.requiredText('name'), method]),
  );
  for (const { name, fields, role } of types)
    if (role === 'own' || !origin.isStructr) reading.keepKeys(reading.idOf(name), fields);
  schema.ignore('id');
  report.list('skipped', schema.place, 'unknown keys', Object.keys(schema.remainder()));
  return reading;
}

function addType(reading: SchemaReading, { name, fields, role }: SelectedType): void {
  const { draft } = reading;
  const settings = {
    description: role === 'own' || !reading.origin.isStructr ? fields.text('description') : null,
    defaultVisibleToPublic: fields.flag('visibleToPublicUsers'),
    defaultVisibleToAuth: fields.flag('visibleToAuthenticatedUsers'),
  };
  const isAbstract =
    ['isAbstract', 'isInterface', 'isServiceClass'].filter((key) => fields.flag(key)).length > 0;
  const given = fields.id('id');
  fields.ignore('type', 'isBuiltinType');
  if (role === 'shared') draft.updateType(builtInId(name), settings);
  else
    draft.createType({
      ...settings,
      name,
      isAbstract,
      id: reading.ids.idFor(keyOf('type', name), given, fields),
    });
}

function addRelationship(reading: SchemaReading, name: string, fields: Fields): void {
  const { origin, report } = reading;
  const given = readRelationship(fields);
  const { converted, rights } = origin.isStructr ? withKeepForAdd(given) : { converted: given, rights: [] };
  report.list('converted', name, 'Add becomes Keep, as Structr evaluates it, for', rights);
  if (origin.isStructr && given.hiddenAttributes.length > 0)
    report.add(
      'warning',
      name,
      `Structr shows its hidden attributes, and here they are hidden: ${given.hiddenAttributes.join(', ')}`,
    );
  const id = createRelationship(reading, converted, fields.id('id'), fields);
  // A carried one that is imported again counts as our own, so it must not keep its Add.
  const value = Object.fromEntries(
    Object.entries(fields.raw).map(([key, one]) => [
      key,
      rights.length > 0 && /^acl.*Mask$/.test(key) && /^add$/i.test(String(one)) ? 'Keep' : one,
    ]),
  );
  reading.note(id, { typeId: null, section: 'definitions', name, value, label: name }, fields);
  report.list(
    'warning',
    name,
    'links have no members here, so these have no effect',
    ['properties', 'views', 'methods'].filter((key) => key in fields.remainder()),
  );

  for (const copy of copiesOfRelationship(reading.selection, converted))
    createRelationship(reading, copy, undefined, fields);
}

function createRelationship(
  reading: SchemaReading,
  relationship: RelationshipFields,
  given: string | undefined,
  fields: Fields,
): string {
  const key = keyOf(
    'relationship',
    reading.idOf(relationship.source),
    relationship.relationshipType,
    reading.idOf(relationship.target),
  );
  return reading.draft.createRelationship({ ...relationship, id: reading.ids.idFor(key, given, fields) });
}
