import type { Settings } from './definition';
import type { Scalar, ValueKind } from './kinds';

/** A date as REST writes it: in the attribute's own format, else in ISO 8601 or Structr's variant of it. */
export function dateText(time: Scalar, kind: ValueKind, { structrCompatibility }: Settings): string {
  const text = kind.print(time);
  return structrCompatibility && kind.format === null ? `${text.slice(0, 19)}+0000` : text;
}
