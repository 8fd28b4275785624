import { isList, type Scalar, type ScalarKindName, type Value, type ValueKind } from '../model/kinds';
import { COLUMN_KINDS, type ColumnKind } from './dialect';
import { type Sql, sql } from './sql';

/** Arrays are stored as JSON text. */
export function columnKindOf(kind: ValueKind): ColumnKind {
  return kind.isArray ? 'text' : COLUMN_KINDS[kind.element];
}

export function encode(value: Value): Scalar | null {
  if (!isList(value)) return value;
  return JSON.stringify(value.map((element) => (typeof element === 'bigint' ? String(element) : element)));
}

/** The SQLite drivers would round a 64-bit integer on its way out. */
export function selectable(expression: Sql, kind: ValueKind): Sql {
  return kind.name === 'Long' ? sql`CAST(${expression} AS TEXT)` : expression;
}

export function decode(stored: unknown, kind: ValueKind): Value {
  if (stored === null || stored === undefined) return null;
  if (!kind.isArray) return decodeScalar(stored as Scalar, kind.element);
  return (JSON.parse(stored as string) as Scalar[]).map((element) => decodeScalar(element, kind.element));
}

function decodeScalar(stored: Scalar, kind: ScalarKindName): Scalar {
  if (kind === 'Long') return BigInt(stored);
  if (kind === 'Date') return Number(stored);
  return kind === 'Boolean' ? Boolean(stored) : stored;
}
