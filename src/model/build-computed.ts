import type { OpenType } from './build-types';
import type { AttributeDefinition } from './definition';
import { type KindName, ValueKind } from './kinds';
import {
  isStored,
  type LocalAttribute,
  type RemoteAttribute,
  type StoredAttribute,
  type ValueSource,
} from './model';
import { assertName, pascalCase, splitNames } from './names';
import { InvalidModel, quote } from './problem';

type Place = { type: string; property: string };

const HINTED_KINDS: Readonly<Record<string, KindName>> = {
  boolean: 'Boolean',
  string: 'String',
  int: 'Integer',
  integer: 'Integer',
  long: 'Long',
  double: 'Double',
  date: 'Date',
};

/** Adds an attribute that is not stored to a type and its subtypes. All stored and remote ones must be there. */
export function addComputedAttribute(type: OpenType, definition: AttributeDefinition): void {
  const { id, name, notNull, readOnly } = definition;
  const place = { type: type.name, property: name };
  assertName('attribute', name, place);
  const { source, kind } =
    definition.kind === 'Function' ? functionOf(definition, place) : projectionOf(type, definition, place);
  const misplaced = (['unique', 'compound', 'defaultValue', 'notNull'] as const).find(
    (flag) => definition[flag] && (flag !== 'notNull' || source.from !== 'notion'),
  );
  if (misplaced)
    throw new InvalidModel('invalid_flag', place, `a ${definition.kind} attribute cannot have ${misplaced}`);

  const protection = source.from === 'count' ? 'fixed' : readOnly ? 'readOnly' : undefined;
  const attribute: LocalAttribute = {
    category: 'local',
    id,
    name,
    declaredBy: type,
    definition,
    builtIn: false,
    kind,
    source,
    protection,
    defaultValue: null,
    redeclares: undefined,
  };
  for (const member of type.family) {
    const taken = [...member.attributes.values()].find(
      (other) => pascalCase(other.name) === pascalCase(name),
    );
    if (taken)
      throw new InvalidModel(
        'already_taken',
        place,
        `${taken.declaredBy.name} already has the attribute ${taken.name}`,
      );
    member.attributes.set(name, attribute);
    if (notNull && source.from === 'notion')
      member.requiredLinks.push({ attribute, through: source.through });
  }
}

function functionOf(
  { typeHint, readFunction, writeFunction }: AttributeDefinition,
  place: Place,
): { source: ValueSource; kind: ValueKind } {
  const hint = typeHint?.toLowerCase() || undefined;
  if (hint !== undefined && !Object.hasOwn(HINTED_KINDS, hint)) {
    throw new InvalidModel(
      'must_be_one_of',
      place,
      `the type hint must be one of ${Object.keys(HINTED_KINDS).join(', ')}`,
    );
  }
  const script = (source: string | null, role: string) =>
    source?.trim() ? { source, label: `${place.type}.${place.property} (${role})` } : undefined;
  return {
    source: {
      from: 'function',
      read: script(readFunction, 'read function'),
      write: script(writeFunction, 'write function'),
    },
    kind: new ValueKind(HINTED_KINDS[hint ?? ''] ?? 'Json'),
  };
}

/** The format names a remote attribute, then for a Notion the related attributes, and `true` to create. */
export function notionFormatOf({ format }: AttributeDefinition): {
  through: string;
  keys: string[];
  creates: boolean;
} {
  const [through = '', ...rest] = splitNames(format);
  return {
    through,
    keys: rest.filter((word) => word !== 'true' && word !== 'false'),
    creates: rest.includes('true'),
  };
}

function projectionOf(
  type: OpenType,
  definition: AttributeDefinition,
  place: Place,
): { source: ValueSource; kind: ValueKind } {
  const format = notionFormatOf(definition);
  const through = type.attributes.get(format.through);
  if (through?.category !== 'remote' || through.relationship.role === 'accessEntries') {
    throw new InvalidModel(
      'invalid_format',
      place,
      `the format must start with a remote attribute of the type, and ${quote(format.through)} is none`,
    );
  }
  if ((definition.kind === 'Notion') !== format.keys.length > 0) {
    const example = definition.kind === 'Notion' ? `${through.name}, name` : through.name;
    throw new InvalidModel(
      'invalid_format',
      place,
      `the format of a ${definition.kind} looks like "${example}"`,
    );
  }
  if (definition.kind === 'Count')
    return { source: { from: 'count', through }, kind: new ValueKind('Integer') };

  const keys = (definition.kind === 'IdNotion' ? ['id'] : format.keys).map((key) =>
    keyOf(through, key, place),
  );
  const [only] = keys.length === 1 ? keys : [];
  const kind = only
    ? new ValueKind(`${only.kind.element}${through.toMany ? 'Array' : ''}` as KindName, only.kind.format)
    : new ValueKind('Json');
  return { source: { from: 'notion', through, keys, creates: format.creates }, kind };
}

function keyOf({ related }: RemoteAttribute, name: string, place: Place): StoredAttribute {
  const key = related.attributes.get(name);
  if (key && isStored(key) && !key.kind.isArray && !key.kind.isSecret) return key;
  throw new InvalidModel(
    'invalid_format',
    place,
    `${quote(name)} must be a stored attribute of ${related.name} with a single value that is no secret`,
  );
}
