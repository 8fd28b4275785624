import type { TypeModel } from '../model/model';
import { Handle, isMap, mapLeaves, ObjectRef } from '../operation/script-value';

/** A mistake in a script, or something that it threw. JavaScript can catch it. */
export class ScriptError extends Error {
  constructor(
    message: string,
    public line?: number,
  ) {
    super(message);
  }
}

/** Where in a script the engine refused something, for the log. */
export const refusalLines = new WeakMap<Error, number>();

/** `Project` in `Project.count()`. */
export class TypeRef extends Handle {
  constructor(readonly type: TypeModel) {
    super();
  }
}

/** A condition, order or page for `find`, before it is known which type it is for. */
export class Predicate extends Handle {
  constructor(
    readonly operator: string,
    readonly operands: readonly unknown[],
  ) {
    super();
  }
}

/** A JavaScript function, or a StructrScript expression that is not evaluated yet. It gets `data` and `accumulator`. */
export type Callback = (data?: unknown, accumulator?: unknown) => Promise<unknown>;

export function resolve(value: unknown, data?: unknown, accumulator?: unknown): Promise<unknown> {
  return typeof value === 'function' ? (value as Callback)(data, accumulator) : Promise.resolve(value);
}

export function isNothing(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

export function isTrue(value: unknown): boolean {
  return value === true || value === 'true';
}

export function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isNothing(value) || value === '' || (isMap(value) && Object.keys(value).length === 0);
}

/** Nothing is an empty list, and a single value a list of one. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return isNothing(value) ? [] : [value];
}

export function textOf(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  if (isNothing(value) || typeof value === 'function') return '';
  if (value instanceof ObjectRef) return value.id;
  return value instanceof Date ? (value.toJSON() ?? '') : JSON.stringify(plainOf(value));
}

export function numberOf(value: unknown): number | null {
  if (value instanceof Date) return value.getTime();
  if (typeof value === 'bigint')
    throw new ScriptError(`${value} is too large for this function; use BigInt in JavaScript`);
  const number =
    typeof value === 'number'
      ? value
      : typeof value === 'string' && value.trim() !== ''
        ? Number(value)
        : NaN;
  return Number.isFinite(number) ? number : null;
}

/** As input for a write: objects become their ids. */
export function plainOf(value: unknown): unknown {
  return mapLeaves(value, (leaf) => {
    if (leaf instanceof ObjectRef) return leaf.id;
    if (typeof leaf === 'bigint') return String(leaf);
    return leaf === undefined || leaf instanceof Handle || typeof leaf === 'function' ? null : leaf;
  });
}

/** Equal for equal values, and for two references to one object. */
export function identityOf(value: unknown): string {
  return `${value instanceof ObjectRef ? 'object' : typeof (value ?? null)}:${textOf(value)}`;
}

/** One map, or keys and values in turn. */
export function mapFrom(args: readonly unknown[]): Record<string, unknown> {
  const [first] = args;
  if (args.length <= 1 && (isMap(first) || isNothing(first))) return first ?? {};
  const keys = args.filter((_arg, index) => index % 2 === 0);
  if (args.length % 2 === 1 || !keys.every((key) => typeof key === 'string'))
    throw new ScriptError('expected one map, or names and values in turn');
  return Object.fromEntries(keys.map((key, index) => [key, args[2 * index + 1]]));
}

export function objectIn(value: unknown): ObjectRef {
  if (value instanceof ObjectRef) return value;
  throw new ScriptError(`expected an object, not ${isNothing(value) ? 'null' : typeof value}`);
}
