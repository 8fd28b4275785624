import { Handle, mapLeaves, ObjectRef } from '../operation/script-value';
import { findFunction, findPredicate } from '../scripting/functions';
import { typeIn } from '../scripting/functions/finding';
import type { Run } from '../scripting/run';
import { objectIn, Predicate, ScriptError, TypeRef } from '../scripting/values';
import type { DataAccess, FindOptions, ObjectHandle, Values } from './method-types';

/** An `ObjectRef` that keeps the model to itself. */
class ProgramHandle extends Handle implements ObjectHandle {
  readonly id: string;
  readonly type: string;
  readonly #ref: ObjectRef;

  constructor(ref: ObjectRef) {
    super();
    this.id = ref.id;
    this.type = ref.type.name;
    this.#ref = ref;
  }

  static refOf(handle: ProgramHandle): ObjectRef {
    return handle.#ref;
  }
}

export function toProgram(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (leaf instanceof ObjectRef ? new ProgramHandle(leaf) : leaf));
}

export function fromProgram(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (leaf instanceof ProgramHandle ? ProgramHandle.refOf(leaf) : leaf));
}

/** Everything goes through the functions that scripts have, and so through the same checks. */
export function dataAccess(run: Run, step: <T>(work: () => Promise<T>) => Promise<T>): DataAccess {
  const perform = <T>(work: () => Promise<unknown>): Promise<T> =>
    step(async () => toProgram(await work()) as T);

  function callFunction<T>(name: string, ...args: unknown[]): Promise<T> {
    // Copied now, as the program may change its values before their turn comes.
    const given = args.map(fromProgram);
    return perform(() => {
      const found = findFunction(name);
      if (!found) throw new ScriptError(`there is no function ${name}`);
      return run.callFunction(found, given);
    });
  }

  function callMethod<T>(holder: ObjectHandle | string | null, name: string, args: Values = {}): Promise<T> {
    const parameters = fromProgram(args) as Values;
    return perform(() => {
      if (holder === null) return run.callGlobal(name, parameters);
      const target = typeof holder === 'string' ? new TypeRef(typeIn(run, holder)) : fromProgram(holder);
      return run.callMethod(target, name, parameters);
    });
  }

  return {
    callFunction,
    callMethod,
    predicate,
    findById: (type, id) => callFunction('find', type, String(id)),
    find: (type, where = {}, options = {}) => callFunction('find', type, ...conditionsOf(where, options)),
    get: (object, attribute) => perform(() => run.member(objectIn(fromProgram(object)), attribute)),
    create: (type, values = {}) => callFunction('create', type, definedIn(values)),
    update: (object, values) => callFunction('set', object, definedIn(values)),
    delete: (...objects) => callFunction('delete', objects),
  };
}

function predicate(name: string, ...operands: unknown[]): Predicate {
  const found = findPredicate(name);
  if (!found) throw new ScriptError(`there is no predicate ${name}`);
  return new Predicate(found.name, operands.map(fromProgram));
}

function conditionsOf(where: Values, { sort, descending, page, pageSize }: FindOptions): unknown[] {
  // As null, a token that the client left out would find every object that has none.
  const missing = Object.keys(where).find((key) => where[key] === undefined);
  if (missing !== undefined) throw new ScriptError(`find: ${missing} is undefined; null finds empty values`);
  return [
    [where],
    ...(sort === undefined ? [] : [predicate('sort', sort, descending)]),
    ...(page === undefined && pageSize === undefined ? [] : [predicate('page', page ?? 1, pageSize)]),
  ];
}

/** A parameter that the client left out is undefined. Passing it on must not erase a value. */
function definedIn(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}
