import type { Settings } from '../../model/definition';
import type { ValueKind } from '../../model/kinds';
import { splitNames } from '../../model/names';
import { FLAG, listOf, orNull, type Schema, TEXT, TIME } from './specification';

/** A value as REST writes it. A list is never null. */
export function outputValue(kind: ValueKind, { structrCompatibility }: Settings): Schema {
  // Structr's zone, +0000, is not RFC 3339.
  const element = kind.element === 'Date' && structrCompatibility ? TEXT : elementOf(kind);
  return kind.isArray ? listOf(element) : orNull(element);
}

/** A value as a client should send it, null aside. */
export function inputValue(kind: ValueKind): Schema {
  const element: Schema =
    kind.element === 'Long' ? { type: ['integer', 'string'], format: 'int64' } : elementOf(kind);
  return kind.isArray ? listOf(element) : element;
}

function elementOf({ element, format }: ValueKind): Schema {
  switch (element) {
    case 'String':
    case 'Encrypted':
      return TEXT;
    case 'Password':
      return { type: 'string', format: 'password', writeOnly: true };
    case 'Integer':
      return { type: 'integer', format: 'int32' };
    case 'Long':
      return { type: 'integer', format: 'int64' };
    case 'Double':
      return { type: 'number', format: 'double' };
    case 'Boolean':
      return FLAG;
    case 'Date':
      return format === null ? TIME : TEXT;
    case 'Enum':
      return { type: 'string', enum: splitNames(format) };
    case 'Json':
      return {};
  }
}

/** In words: RE2 and Java's date patterns are not what JSON Schema means by `pattern` and `format`. */
export function formatNote({ element, format }: ValueKind): string | undefined {
  if (format === null || format === 'multi-line' || element === 'Enum') return undefined;
  if (element === 'Date') return `Written as ${format}`;
  return element === 'String' ? `Matches ${format}` : `In the range ${format}`;
}

export function described(schema: Schema, ...notes: readonly (string | null | undefined)[]): Schema {
  const description = notes.filter(Boolean).join('. ');
  return description === '' ? schema : { ...schema, description };
}
