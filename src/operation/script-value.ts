import { isRecord } from '../model/collections';
import { isList, type Scalar, type Value, type ValueKind } from '../model/kinds';
import type { TypeModel } from '../model/model';
import type { ObjectIdentity } from './result';

// Scripts handle JSON, dates, functions, and the handles below.

/** A value that a script can hold and pass on, but not look into as if it were a map. */
export abstract class Handle {}

/** Stands for an object. It carries no rights: each use is checked anew. */
export class ObjectRef extends Handle implements ObjectIdentity {
  readonly id: string;
  readonly type: TypeModel;

  constructor({ id, type }: ObjectIdentity) {
    super();
    this.id = id;
    this.type = type;
  }
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && !(value instanceof Handle);
}

/** Rebuilds lists and maps, with everything else in them replaced. */
export function mapLeaves(value: unknown, replace: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, replace));
  return isMap(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, replace)]))
    : replace(value);
}

/** A Long that a double cannot hold is a BigInt, which refuses to mix with numbers rather than round. */
export function toScriptValue(value: Value | undefined, kind: ValueKind): unknown {
  if (value === undefined || value === null) return kind.isArray && value === null ? [] : null;
  const convert = (element: Scalar): unknown => {
    if (kind.element === 'Date') return new Date(element as number);
    if (kind.element === 'Json') return JSON.parse(element as string);
    if (typeof element !== 'bigint') return element;
    return Number.isSafeInteger(Number(element)) ? Number(element) : element;
  };
  return isList(value) ? value.map(convert) : convert(value);
}

/** The same, with such a Long as text. */
export function toJsonValue(value: Value | undefined, kind: ValueKind): unknown {
  return mapLeaves(toScriptValue(value, kind), (leaf) => (typeof leaf === 'bigint' ? String(leaf) : leaf));
}
