import type { CreateSchemaMethodInput } from '../management/method-inputs';
import type { PartName, Vocabulary } from '../management/vocabulary';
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

export interface Shorthand {
  readonly rest: Input;
  readonly lists: Partial<Record<string, Input[]>>;
}

/** Splits off the old keys of a SchemaNode: `_cost` is an attribute, `__public` a view, `___close` a method. */
export function splitShorthand(input: Input): Shorthand {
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
  const methods = withPrefix(/^___[^_]/).map(([name, source]) => ({ name, source }));
  const rest = Object.fromEntries(entries.filter(([key]) => !/^_{1,3}[^_]/.test(key)));
  return { rest, lists: { schemaProperties: properties, schemaViews: views, schemaMethods: methods } };
}

export function typeInput(fields: Input): object {
  const { id, name, isAbstract, description, defaultVisibleToPublic, defaultVisibleToAuth, extendsClass } =
    fields;
  const traits = fields.inheritedTraits as string[] | null | undefined;
  if (traits && traits.length > 1) {
    throw invalidValue(
      'SchemaNode',
      'inheritedTraits',
      new InvalidValue('must_be_single', 'must name one parent type at most'),
    );
  }
  const parent = extendsClass === undefined && traits !== undefined ? (traits?.[0] ?? null) : extendsClass;
  return { id, name, isAbstract, description, defaultVisibleToPublic, defaultVisibleToAuth, parent };
}

export function methodInput({
  schemaNode,
  parameters,
  source,
  httpVerb,
  tags,
  ...rest
}: Input): CreateSchemaMethodInput {
  const list: unknown = typeof parameters === 'string' ? JSON.parse(parameters) : parameters;
  if (list !== undefined && list !== null && !(Array.isArray(list) && list.every(isRecord))) {
    throw invalidValue(
      'SchemaMethod',
      'parameters',
      new InvalidValue('must_be_list', 'must be a list of objects with name and parameterType'),
    );
  }
  const orDefault = (given: unknown, fallback: unknown): unknown => (given === null ? fallback : given);
  const defaults = {
    source: orDefault(source, ''),
    httpVerb: orDefault(httpVerb, 'POST'),
    tags: orDefault(tags, []),
    parameters: orDefault(list, []),
  };
  return { ...rest, ...defaults, schemaType: schemaNode } as CreateSchemaMethodInput;
}
