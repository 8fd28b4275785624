/** Dates are milliseconds since 1970, and Longs are bigints. */
export type Scalar = string | number | boolean | bigint;
export type Value = Scalar | readonly Scalar[] | null;

/** One kind of single value, bound to an attribute's `format`. Its methods throw `InvalidValue`. */
export interface ScalarKind {
  /** Converts a client's value, which is never null. */
  parse(input: unknown): Scalar | null;
  /** Tests a converted value against the format. */
  check?(value: Scalar): void;
  /** The value as text that `parse` reads back. */
  print?(value: Scalar): string;
}

export function isList(value: Value): value is readonly Scalar[] {
  return Array.isArray(value);
}

export function elementsOf(value: Value): readonly Scalar[] {
  if (value === null) return [];
  return isList(value) ? value : [value];
}

export function sameValue(a: Value, b: Value): boolean {
  if (!isList(a) && !isList(b)) return a === b;
  const [left, right] = [elementsOf(a), elementsOf(b)];
  return left.length === right.length && left.every((element, index) => element === right[index]);
}
