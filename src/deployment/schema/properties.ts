import { notionFormatOf } from '../../model/build-computed';
import type { AttributeDefinition, AttributeKindName } from '../../model/definition';
import { splitNames } from '../../model/names';
import type { Fields, JsonObject } from '../fields';

// An attribute as a `properties` entry of schema.json, in both directions.

export type AttributeFields = Partial<Omit<AttributeDefinition, 'id' | 'typeId'>> & {
  kind: AttributeKindName;
};

const KINDS: Readonly<Record<string, AttributeKindName>> = {
  string: 'String',
  integer: 'Integer',
  long: 'Long',
  number: 'Double',
  boolean: 'Boolean',
  date: 'Date',
  password: 'Password',
  encrypted: 'Encrypted',
  count: 'Count',
  function: 'Function',
};
const FLAGS = ['unique', 'compound', 'indexed', 'readOnly'] as const;
const TEXTS = {
  default: 'defaultValue',
  hint: 'description',
  contentType: 'contentType',
  dbName: 'dbName',
  readFunction: 'readFunction',
  writeFunction: 'writeFunction',
  typeHint: 'typeHint',
} as const;
const DATE_FORMAT = 'date-time';

/** Undefined for a kind that we do not have, such as a thumbnail or a Cypher query. */
export function readProperty(fields: Fields): AttributeFields | undefined {
  const shape = projectionOf(fields) ?? valueOf(fields);
  return (
    shape && {
      ...shape,
      ...Object.fromEntries(FLAGS.map((flag) => [flag, fields.flag(flag)])),
      ...Object.fromEntries(Object.entries(TEXTS).map(([key, name]) => [name, fields.text(key)])),
    }
  );
}

function projectionOf(fields: Fields): AttributeFields | undefined {
  const [type, items] = [fields.text('type'), fields.object('items')];
  const through = /\/properties\/(\w+)$/.exec(fields.text('$ref') ?? items.text('$ref') ?? '')?.[1];
  if (through === undefined || (type !== 'object' && type !== 'array')) return undefined;
  const keys = fields.texts('properties');
  const creates = fields.flag('autocreate') ? ['true'] : [];
  return { kind: keys.length > 0 ? 'Notion' : 'IdNotion', format: [through, ...keys, ...creates].join(', ') };
}

function valueOf(fields: Fields): AttributeFields | undefined {
  const isArray = fields.text('type') === 'array';
  const element = isArray ? fields.object('items') : fields;
  const type = element.text('type') ?? '';
  const format = element.text('format') ?? fields.text('format');
  const values = element.texts('enum');
  const plain = Object.hasOwn(KINDS, type) ? KINDS[type] : undefined;
  const [kind, kindFormat] =
    plain === 'String' && values.length > 0
      ? ['Enum', values.join(', ')]
      : plain === 'Date' || (plain === 'String' && format === DATE_FORMAT)
        ? ['Date', fields.text('datePattern') ?? element.text('datePattern')]
        : [plain, intervalOf(element) ?? element.text('pattern') ?? format];
  if (kind === undefined || (isArray && /Password|Encrypted|Count|Function/.test(kind))) return undefined;
  return { kind: (isArray ? `${kind}Array` : kind) as AttributeKindName, format: kindFormat };
}

function intervalOf(fields: Fields): string | undefined {
  const [low, high] = [fields.text('minimum'), fields.text('maximum')];
  const [opening, closing] = [
    fields.flag('exclusiveMinimum') ? ']' : '[',
    fields.flag('exclusiveMaximum') ? '[' : ']',
  ];
  return low === null && high === null ? undefined : `${opening}${low ?? ''},${high ?? ''}${closing}`;
}

export function writeProperty(
  attribute: AttributeDefinition,
  typeName: string,
  isToMany: boolean,
): JsonObject {
  return {
    id: attribute.id,
    ...(attribute.kind.endsWith('Notion')
      ? writeProjection(attribute, typeName, isToMany)
      : writeValue(attribute)),
    ...Object.fromEntries(FLAGS.map((flag) => [flag, attribute[flag]])),
    ...Object.fromEntries(Object.entries(TEXTS).map(([key, name]) => [key, attribute[name]])),
  };
}

function writeProjection(attribute: AttributeDefinition, typeName: string, isToMany: boolean): JsonObject {
  const { through, keys, creates } = notionFormatOf(attribute);
  const pointer = { $ref: `#/definitions/${typeName}/properties/${through}` };
  const shape = isToMany ? { type: 'array', items: pointer } : { type: 'object', ...pointer };
  return { ...shape, properties: keys, autocreate: creates };
}

function writeValue({ kind, format }: AttributeDefinition): JsonObject {
  const element = kind.replace(/Array$/, '');
  const type = Object.keys(KINDS).find((key) => KINDS[key] === element);
  const datePattern = element === 'Date' ? format : null;
  const shape =
    element === 'Enum'
      ? { type: 'string', enum: splitNames(format) }
      : element === 'Date'
        ? kind === element
          ? { type: 'string', format: DATE_FORMAT }
          : { type }
        : { type, ...writeFormat(element, format) };
  return { ...(kind === element ? shape : { type: 'array', items: shape }), datePattern };
}

function writeFormat(element: string, format: string | null): JsonObject {
  if (format === null) return {};
  if (!/Integer|Long|Double/.test(element)) return format === DATE_FORMAT ? { pattern: format } : { format };
  const interval = format.trim();
  const [low, high] = interval
    .slice(1, -1)
    .split(',')
    .map((bound) => bound.trim())
    .map((bound) => (bound === '' ? undefined : Math.abs(Number(bound)) > 2 ** 52 ? bound : Number(bound)));
  return {
    minimum: low,
    maximum: high,
    exclusiveMinimum: (low !== undefined && interval.startsWith(']')) || undefined,
    exclusiveMaximum: (high !== undefined && interval.endsWith('[')) || undefined,
  };
}
