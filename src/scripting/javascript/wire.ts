import type { Model } from '../../model/model';
import { isMap, ObjectRef } from '../../operation/script-value';
import { type Callback, Predicate, ScriptError, TypeRef } from '../values';

// Values cross into the sandbox as JSON in which every array starts with a tag, so that no data can pose as a handle:
//   ['a', ...items]  ['d', milliseconds]  ['o', id, type]  ['t', type]  ['p', operator, operands]
//   ['f', number of a callback]  ['n', digits of a BigInt]  ['x', 'NaN' or an infinity]  ['u'] for undefined
// The server sends run, callback, reply, throw and abort. The guest sends ask, done and failed.

const MAX_DEPTH = 100;

export function encode(value: unknown): unknown {
  if (value === undefined || typeof value === 'function') return ['u'];
  if (Array.isArray(value)) return ['a' as unknown].concat(value.map(encode));
  if (typeof value === 'bigint') return ['n', String(value)];
  if (value instanceof Date) return ['d', value.getTime()];
  if (value instanceof ObjectRef) return ['o', value.id, value.type.name];
  if (value instanceof TypeRef) return ['t', value.type.name];
  if (value instanceof Predicate) return ['p', value.operator, encode(value.operands)];
  return isMap(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, encode(item)]))
    : value;
}

export function decode(
  wire: unknown,
  model: Model,
  callbackFor: (number: unknown) => Callback,
  depth = 0,
): unknown {
  if (depth > MAX_DEPTH) throw new ScriptError('a value is nested too deeply');
  const inner = (item: unknown): unknown => decode(item, model, callbackFor, depth + 1);
  if (isMap(wire)) return Object.fromEntries(Object.entries(wire).map(([key, item]) => [key, inner(item)]));
  if (!Array.isArray(wire)) return wire;
  const [tag, first, second] = wire as unknown[];
  if (tag === 'a') return wire.slice(1).map(inner);
  if (tag === 'd') return new Date(typeof first === 'number' ? first : NaN);
  if (tag === 'n') return wholeNumberOf(String(first));
  if (tag === 'x') return Number(String(first));
  if (tag === 'f') return callbackFor(first);
  if (tag === 'p') return new Predicate(String(first), [inner(second)].flat());
  const type = model.types.get(String(tag === 'o' ? second : first));
  if (!type) return undefined;
  return tag === 'o' ? new ObjectRef({ id: String(first), type }) : new TypeRef(type);
}

function wholeNumberOf(digits: string): number | bigint {
  if (!/^-?\d{1,100}$/.test(digits)) throw new ScriptError('a BigInt may have at most 100 digits');
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
}
