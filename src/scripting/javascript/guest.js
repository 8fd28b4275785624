// This file runs inside QuickJS. It builds `$`, and turns each use of it into a message to the server.
// The format of values and messages is described in wire.ts.

/**
 * @param {(message: string) => string} exchange Sends a message, and waits for the next one.
 * @param {string} setup The names of the functions and predicates.
 * @returns {(message: string) => string} Carries out a run.
 */
// eslint-disable-next-line no-unused-vars
function createGuest(exchange, setup) {
  'use strict';
  const { parse, stringify } = JSON;
  const evaluate = eval;
  const { functions, predicates } = parse(setup);
  const MUTATORS = ['push', 'pop', 'shift', 'unshift', 'splice'];

  /** @type {WeakMap<object, unknown[]>} */
  const handles = new WeakMap();
  /** @type {Map<string, object>} */
  const objects = new Map();
  /** @type {Function[]} */
  const callbacks = [];
  /** @type {Map<unknown, number>} What was thrown, by the number under which the server knows it. */
  const serverErrors = new Map();
  /** @type {unknown[]} */
  const ownErrors = [];
  /** @type {unknown[]} The `this` of each open run. It comes with the run, which saves most scripts a message. */
  const selves = [];

  /** @type {(value: any, depth?: number) => unknown} */
  function encode(value, depth = 0) {
    if (depth > 64) throw new TypeError('a value is nested too deeply, or contains itself');
    if (value === undefined) return ['u'];
    if (typeof value === 'bigint') return ['n', String(value)];
    if (typeof value === 'number' && !Number.isFinite(value)) return ['x', String(value)];
    if (typeof value === 'function') return ['f', callbacks.push(value) - 1];
    if (typeof value !== 'object' || value === null) return typeof value === 'symbol' ? null : value;
    if (handles.has(value)) return handles.get(value);
    if (value instanceof Date) return ['d', value.getTime()];
    if (value instanceof Promise)
      throw new TypeError('scripts are synchronous, and cannot hand over a promise');
    if (Array.isArray(value) || value instanceof Set)
      return ['a', ...[...value].map((item) => encode(item, depth + 1))];
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    return Object.fromEntries(
      entries.filter(([, item]) => item !== undefined).map(([key, item]) => [key, encode(item, depth + 1)]),
    );
  }

  /** @type {(wire: any) => any} */
  function decode(wire) {
    if (typeof wire !== 'object' || wire === null) return wire;
    if (!Array.isArray(wire))
      return Object.fromEntries(Object.entries(wire).map(([key, item]) => [key, decode(item)]));
    if (wire[0] === 'a') return wire.slice(1).map(decode);
    if (wire[0] === 'd') return new Date(wire[1]);
    if (wire[0] === 'n') return BigInt(wire[1]);
    if (wire[0] === 'u') return undefined;
    if (wire[0] === 'p') return handleFor(wire, {});
    const key = wire.join();
    if (!objects.has(key))
      objects.set(key, handleFor(wire, live(wire[0] === 'o' ? { id: wire[1], type: wire[2] } : {})));
    return objects.get(key);
  }

  /** @type {(wire: unknown[], handle: object) => object} */
  function handleFor(wire, handle) {
    handles.set(handle, wire);
    return handle;
  }

  /** @type {(known: Record<string, string>) => object} An object or a type, whose members the server has. */
  function live(known) {
    /** @type {any} */
    const self = new Proxy(known, {
      get(_known, key) {
        if (key === 'id' || key === 'type') return known[key];
        if (key === Symbol.toPrimitive || key === 'toString') return () => known.id;
        if (key === 'toJSON') return () => ({ ...known, name: self.name });
        if (typeof key === 'symbol' || key === 'then') return undefined;
        const { value, isMethod, isList, isLinks } = ask('member', self, key);
        if (isMethod) return (/** @type {unknown[]} */ ...args) => ask('method', self, key, args);
        if (!isList) return value;
        return writingBack(value, (list, before) => {
          // Links may have come or gone since the list was read, so only the difference is written.
          self[key] = isLinks ? { add: without(list, before), remove: without(before, list) } : list;
        });
      },
      set(_known, key, value) {
        ask('function', 'set', [self, key, value ?? null]);
        return true;
      },
    });
    return self;
  }

  /** @type {(list: unknown[], others: unknown[]) => unknown[]} */
  function without(list, others) {
    const unwanted = new Set(others);
    return list.filter((item) => !unwanted.has(item));
  }

  /** @type {(list: any, save: (list: unknown[], before: unknown[]) => void) => unknown[]} */
  function writingBack(list, save) {
    return new Proxy(list, {
      get(_list, key) {
        // Putting a list in order is taken for a step in reading it.
        if (key === 'sort' || key === 'reverse') return list[key].bind(list);
        if (typeof key !== 'string' || !MUTATORS.includes(key)) return list[key];
        return (/** @type {unknown[]} */ ...args) => {
          const before = [...list];
          const result = list[key](...args);
          save(list, before);
          return result;
        };
      },
      set(_list, key, value) {
        const before = [...list];
        list[key] = value;
        save(list, before);
        return true;
      },
    });
  }

  /** @type {(operation: string, ...args: unknown[]) => any} */
  function ask(operation, ...args) {
    /** @type {unknown[]} */
    let message = ['ask', operation, encode(args)];
    for (;;) {
      const next = parse(exchange(stringify(message)));
      if (next[0] === 'reply') return decode(next[1]);
      if (next[0] === 'throw' || next[0] === 'abort') throw errorFrom(next[1], next[2], next[3]);
      message = carryOut(next);
    }
  }

  /** @type {(text: string, serverNumber: number, ownNumber: number | null) => unknown} */
  function errorFrom(text, serverNumber, ownNumber) {
    if (typeof ownNumber === 'number') return ownErrors[ownNumber];
    const error = new Error(text);
    serverErrors.set(error, serverNumber);
    return error;
  }

  /** @type {(thrown: unknown) => string} */
  function textOf(thrown) {
    try {
      return thrown instanceof Error || typeof thrown !== 'object' ? String(thrown) : stringify(thrown);
    } catch {
      return 'a value that has no text';
    }
  }

  /** @type {(message: any[]) => unknown[]} A method or a callback, which may come while a call is open. */
  function carryOut([kind, subject, args, self]) {
    selves.push(self);
    try {
      return ['done', encode(kind === 'run' ? evaluate(subject)() : callbacks[subject]?.(...decode(args)))];
    } catch (error) {
      const { stack = '' } = error instanceof Error ? error : {};
      const text = textOf(error);
      const isInternal = error instanceof Error && error.name === 'InternalError';
      return [
        'failed',
        {
          text,
          stack,
          isInternal,
          server: serverErrors.get(error),
          own: ownErrors.push(error) - 1,
        },
      ];
    } finally {
      selves.pop();
    }
  }

  /** @type {(names: string[], operation: string) => Record<string, unknown>} */
  const tableOf = (names, operation) =>
    Object.fromEntries(
      names.map((name) => [name, (/** @type {unknown[]} */ ...args) => ask(operation, name, args)]),
    );
  /** @type {(name: unknown) => void} */
  const include = (name) =>
    void ask('function', 'include_js', [name, (/** @type {string} */ source) => void evaluate(source)]);
  const $ = new Proxy(
    /** @type {Record<string | symbol, unknown>} */ ({
      ...tableOf(functions, 'function'),
      include_js: include,
      includeJs: include,
      predicate: tableOf(predicates, 'predicate'),
    }),
    {
      get(table, key) {
        if (key in table || typeof key === 'symbol') return table[key];
        if (key === 'this') return decode(selves[selves.length - 1]);
        const { value, isMethod } = ask('name', key);
        return isMethod
          ? (/** @type {unknown[]} */ ...args) => ask('function', 'call', [key, ...args])
          : value;
      },
    },
  );
  Object.assign(globalThis, { $, Structr: $, console: { log: $.log } });

  // Every run starts from the same memory, so the built-in generator would repeat itself. This one is sfc32.
  let [a, b, c, counter] = [0, 0, 0, 0];
  Math.random = () => {
    const next = (a + b + counter++) | 0;
    [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + next) | 0];
    return (next >>> 0) / 2 ** 32;
  };

  return (text) => {
    const message = parse(text);
    [a, b, c, counter] = message[4];
    return stringify(carryOut(message));
  };
}
