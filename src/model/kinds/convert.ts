import { InvalidValue } from '../problem';
import { elementsOf, type Scalar, type Value, type ValueKind } from '.';
import { fitsDouble } from './numeric';

/** Converts a stored value for a retyped attribute. Throws `InvalidValue` rather than lose part of it. */
export function convertValue(value: Value, from: ValueKind, to: ValueKind): Value {
  const elements = elementsOf(value)
    .map((element) => convertElement(element, from, to))
    .filter((element) => element !== null);
  if (to.isArray) return elements;
  if (elements.length > 1) throw new InvalidValue('must_be_single', 'must be a single value');
  return elements[0] ?? null;
}

function convertElement(element: Scalar, from: ValueKind, to: ValueKind): Scalar | null {
  if (from.element === 'Date') {
    const date = new Date(Number(element));
    return to.parseElement(to.element === 'Date' ? date : date.toISOString());
  }
  const toNumber = to.element === 'Integer' || to.element === 'Long' || to.element === 'Double';
  const text = String(typeof element === 'boolean' && toNumber ? Number(element) : element);
  const converted = to.parseElement(text);
  if (to.element === 'Double' && converted !== null && !fitsDouble(text)) {
    throw new InvalidValue('must_be_exact', 'must fit a Double exactly');
  }
  return converted;
}
