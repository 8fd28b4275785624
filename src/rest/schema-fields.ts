import type { PartName, Vocabulary } from '../management/schema-draft';
import { isRecord } from '../model/collections';
import type { Attribute, TypeModel } from '../model/model';
import { InvalidValue } from '../model/problem';
import { invalidValue } from '../operation/errors';
import type { Input } from '../operation/operation';

const STRUCTR_TYPES: Partial<Record<PartName, string>> = {
  SchemaType: 'SchemaNode',
  SchemaAttribute: 'SchemaProperty',
  SchemaRelationship: 'SchemaRelationshipNode',
};

const STRUCTR_FIELDS: Readonly<Record<string, string>> = {
  parent: 'extendsClass',
  schemaType: 'schemaNode',
  kind: 'propertyType',
  source: 'sourceId',
  target: 'targetId',
  sourceName: 'sourceJsonName',
  targetName: 'targetJsonName',
  attributes: 'nonGraphProperties',
  hiddenAttributes: 'propertyMask',
};

export const STRUCTR_VOCABULARY: Vocabulary = {
  part: (name) => STRUCTR_TYPES[name] ?? name,
  field: (_name, key) => STRUCTR_FIELDS[key] ?? key,
};

/**
 * Converts the input for a schema type as any other input is converted. A to-one attribute becomes an id or a
 * name, and a to-many attribute a list of objects.
 */
export function convertFields(
  type: TypeModel,
  input: Input,
  ignoreUnknown: boolean,
): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const [key, given] of Object.entries(input)) {
    const attribute = type.attributes.get(key);
    try {
      if (attribute) fields[key] = convert(attribute, given);
      else if (!ignoreUnknown) throw new InvalidValue('unknown_property', 'is not an attribute of the type');
    } catch (error) {
      throw error instanceof InvalidValue ? invalidValue(type.name, key, error) : error;
    }
  }
  return fields;
}

function convert(attribute: Attribute, given: unknown): unknown {
  if (attribute.category === 'local') return attribute.kind.parse(given) ?? attribute.defaultValue;
  const { name } = attribute.related;
  if (!attribute.toMany) {
    const reference = isRecord(given) ? (given.id ?? given.name) : given;
    if (reference === null || typeof reference === 'string') return reference;
    throw new InvalidValue('must_be_single', `must be the id of a ${name}`);
  }
  const items = Array.isArray(given)
    ? given.map((item: unknown) => (typeof item === 'string' ? { id: item } : item))
    : (given ?? []);
  if (Array.isArray(items) && items.every(isRecord)) return items;
  throw new InvalidValue('must_be_list', `must be a list of ${name} ids or objects`);
}

const ATTRIBUTE_SHORTHAND = /^(\+)?(\w+)(\[\])?(!)?(?:\((.*)\))?(?::(.*))?$/s;

/** Splits off the old keys of a SchemaNode: `"_cost": "Integer"` and `"__public": "name, cost"`. */
export function splitShorthand(input: Input): { rest: Input; properties: Input[]; views: Input[] } {
  const entries = Object.entries(input);
  const withPrefix = (prefix: RegExp): [string, unknown][] =>
    entries.filter(([key]) => prefix.test(key)).map(([key, value]) => [key.replace(/^_+/, ''), value]);
  const properties = withPrefix(/^_[^_]/).map(([name, spec]) => {
    const [, notNull, kind = spec, array, unique, format = null, defaultValue = null] =
      (typeof spec === 'string' && ATTRIBUTE_SHORTHAND.exec(spec.trim())) || [];
    const propertyType = array ? `${kind as string}Array` : kind;
    return { name, propertyType, notNull: Boolean(notNull), unique: Boolean(unique), format, defaultValue };
  });
  const views = withPrefix(/^__[^_]/).map(([name, list]) => ({
    name,
    nonGraphProperties: list,
    schemaProperties: [],
  }));
  return { rest: Object.fromEntries(entries.filter(([key]) => !/^__?[^_]/.test(key))), properties, views };
}
