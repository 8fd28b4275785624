import { EXTENSIBLE_TYPES } from '../../model/built-in';
import type { Origin } from '../conf';
import { Fields, invalidDeployment } from '../fields';
import type { Report } from '../report';
import { isJava, methodsOf } from './methods';
import { typeNameIn } from './relationships';
import {
  implicitPropertiesOf,
  OMITTED_TYPES,
  OWN_PROPERTIES,
  OWN_RELATIONSHIPS,
  OWN_VIEWS,
  PLAIN_BASES,
} from './structr-built-ins';

export interface SelectedType {
  readonly name: string;
  readonly fields: Fields;
  /** `shared` is built in on both sides. A `standIn` is an ordinary type in place of one that only Structr has. */
  readonly role: 'own' | 'shared' | 'standIn';
  readonly parent: string | undefined;
  /** The further traits, whose members it gets copies of. */
  readonly mixins: readonly string[];
}

export interface Selection {
  readonly types: ReadonlyMap<string, SelectedType>;
  readonly relationships: ReadonlyMap<string, Fields>;
}

const isShared = (name: string): boolean => EXTENSIBLE_TYPES.some((type) => type.name === name);
const endsOf = (fields: Fields): string[] => ['$source', '$target'].map((key) => fields.requiredText(key));

/** Picks the application out of an export: its own definitions, and the built-in ones that it added to or uses. */
export function selectDefinitions(
  definitions: Fields,
  typesWithData: readonly string[],
  origin: Origin,
  report: Report,
): Selection {
  const all = definitions.members();
  const defined = new Map(all.filter(([, fields]) => !fields.has('rel')));
  const relationships = all.filter(([, fields]) => fields.has('rel'));
  const types = new Map<string, SelectedType>();

  function isBuiltIn(name: string): boolean {
    const fields = defined.get(name);
    if (!fields || isShared(name)) return true;
    // Structr 2 has no flag. Its stubs extend the URL of their own name.
    return (
      fields.flag('isBuiltinType') ||
      pointersOf(fields).some((pointer) => typeNameIn(pointer) === name && pointer.includes('//'))
    );
  }

  function select(pointer: string, place: string): void {
    const name = typeNameIn(pointer);
    if (types.has(name)) return;
    if (
      !defined.has(name) &&
      !isShared(name) &&
      (!origin.isStructr || (pointer.startsWith('#') && !OMITTED_TYPES.includes(name)))
    )
      throw invalidDeployment(place, `there is no type ${name}`);
    const fields = defined.get(name) ?? new Fields({}, name);
    const role = isShared(name) ? 'shared' : isBuiltIn(name) ? 'standIn' : 'own';
    const pointers = pointersOf(fields).filter((one) => isBase(one, name, role));
    const [parent, ...mixins] = role === 'shared' ? [] : pointers;
    types.set(name, {
      name,
      fields,
      role,
      parent: parent && typeNameIn(parent),
      mixins: mixins.map(typeNameIn),
    });
    if (role === 'standIn')
      report.add(
        'converted',
        name,
        'the application uses this built-in type of Structr, so it becomes an ordinary type',
      );
    for (const base of parent ? [parent, ...mixins] : []) select(base, fields.place);
  }

  function isBase(pointer: string, of: string, role: SelectedType['role']): boolean {
    const name = typeNameIn(pointer);
    const isJavaClass = /\.[^/]*$/.test(pointer.replace(/\?.*/s, '')) && !isShared(name);
    if (isJavaClass && role === 'own' && !PLAIN_BASES.includes(name))
      report.add('skipped', of, `its Java base class ${name}`);
    if (name === of || isJavaClass || PLAIN_BASES.includes(name)) return false;
    const isInterfaceOfStructr =
      defined.get(of)?.texts('$implements').includes(pointer) && isBuiltIn(name) && !isShared(name);
    if (isInterfaceOfStructr && role === 'own') report.add('skipped', of, `Structr's interface ${name}`);
    return !isInterfaceOfStructr;
  }

  function isOfStructr([name, fields]: [string, Fields]): boolean {
    const ends = endsOf(fields).map(typeNameIn);
    if (!origin.isStructr || !ends.every(isBuiltIn)) return false;
    return (
      OWN_RELATIONSHIPS.includes(name) || ends.every((end) => !OWN_PROPERTIES.has(end) && defined.has(end))
    );
  }

  for (const [name, fields] of defined)
    if (!isBuiltIn(name) || isShared(name) || typesWithData.includes(name) || wasAddedTo(name, fields))
      select(name, fields.place);
  for (const [, fields] of relationships.filter((entry) => !isOfStructr(entry)))
    for (const end of endsOf(fields)) select(end, fields.place);
  const isKept = (entry: [string, Fields]): boolean => {
    const roles = endsOf(entry[1]).map((end) => types.get(typeNameIn(end))?.role);
    return !isOfStructr(entry) || (roles.includes('standIn') && !roles.includes(undefined));
  };

  report.list(
    'skipped',
    'Types',
    'built into Structr, and left out with any attributes that were added to them',
    [...defined.keys()].filter((name) => !types.has(name)),
  );
  report.list(
    'skipped',
    'Relationships',
    'built into Structr',
    relationships.filter((entry) => !isKept(entry)).map(([name]) => name),
  );
  return { types, relationships: new Map(relationships.filter(isKept)) };
}

function pointersOf(fields: Fields): string[] {
  return [...fields.texts('$extends'), ...fields.texts('traits'), ...fields.texts('$implements')];
}

function wasAddedTo(name: string, fields: Fields): boolean {
  const known = OWN_PROPERTIES.get(name);
  const properties = fields.object('properties').members();
  return (
    methodsOf(fields).some(([, method]) => !isJava(method)) ||
    Object.keys(fields.object('views').raw).some((view) => !OWN_VIEWS.includes(view)) ||
    (known !== undefined &&
      properties.some(([key, property]) => !known.includes(key) && !property.has('$link')))
  );
}

/** The entries of `properties` that are attributes, as opposed to the ends of relationships. */
export function propertiesOf({ name, fields, role }: SelectedType): [name: string, property: Fields][] {
  const implicit = role === 'standIn' ? implicitPropertiesOf(name) : {};
  return new Fields({ ...implicit, ...fields.object('properties').raw }, `${fields.place}, properties`)
    .members()
    .filter(([, property]) => !property.has('$link'));
}
