import type { Input } from '../../operation/operation';

// Kept beside the error, so that a file can name the row and no response changes.
const origins = new WeakMap<object, Input>();

/** Notes which entry of a write an error is about. */
export function blame<T>(error: T, origin: Input | undefined): T {
  if (origin && error instanceof Error) origins.set(error, origin);
  return error;
}

export function originOf(error: Error): Input | undefined {
  return origins.get(error);
}
