import { setImmediate as nextTurn } from 'node:timers/promises';
import { findFunction, findPredicate } from '../functions';
import type { ScriptFunction } from '../functions/script-function';
import { joined } from '../functions/text';
import type { Run } from '../run';
import { isNothing, mapFrom, numberOf, refusalLines, ScriptError, textOf } from '../values';
import type { Expression } from './parser';

const TURN_MS = 10;

interface Bindings {
  readonly data?: unknown;
  readonly accumulator?: unknown;
}

/** StructrScript can do nothing but call the table of functions, so it runs here and needs no sandbox. */
export class Interpreter {
  private turnEndsAt = performance.now() + TURN_MS;

  constructor(private readonly run: Run) {}

  /** `inQuery`: the expression stands where `find` takes predicates. */
  async evaluate(expression: Expression, bindings: Bindings = {}, inQuery = false): Promise<unknown> {
    if (expression.kind === 'literal') return expression.value;
    if (performance.now() > this.turnEndsAt) {
      this.run.assertTimeLeft();
      await nextTurn();
      this.turnEndsAt = performance.now() + TURN_MS;
    }
    try {
      return await this.compute(expression, bindings, inQuery);
    } catch (error) {
      if (error instanceof ScriptError) error.line ??= expression.line;
      else if (error instanceof Error && !refusalLines.has(error)) refusalLines.set(error, expression.line);
      throw error;
    }
  }

  private async compute(
    expression: Exclude<Expression, { kind: 'literal' }>,
    bindings: Bindings,
    inQuery: boolean,
  ): Promise<unknown> {
    const { run } = this;
    if (expression.kind === 'group') {
      const results = (await this.all(expression.items, bindings)).filter((result) => !isNothing(result));
      return joined(run, results);
    }
    if (expression.kind === 'name') {
      const { name, args } = expression;
      if (args) return this.call(name, args, bindings, inQuery);
      if (name === 'data' || name === 'accumulator') return bindings[name] ?? run.retrieve(name);
      return name === 'now' ? new Date().toISOString() : (run.lookUp(name) ?? run.retrieve(name));
    }

    const holder = await this.evaluate(expression.of, bindings);
    if (expression.kind === 'default') return holder ?? expression.fallback;
    if (isNothing(holder)) return null;
    if (expression.kind === 'index') {
      const index = await this.evaluate(expression.index, bindings);
      return Array.isArray(holder)
        ? ((holder as unknown[])[numberOf(index) ?? -1] ?? null)
        : run.member(holder, textOf(index));
    }
    const { name, args } = expression;
    return this.counted(
      args
        ? await run.callMethod(holder, name, mapFrom(await this.all(args, bindings)))
        : await run.member(holder, name),
    );
  }

  private async call(
    name: string,
    args: readonly Expression[],
    bindings: Bindings,
    inQuery: boolean,
  ): Promise<unknown> {
    const found = inQuery
      ? (findPredicate(name) ?? findFunction(name))
      : (findFunction(name) ?? findPredicate(name));
    if (found)
      return this.counted(
        await this.run.callFunction(found, await this.argumentsFor(found, args, bindings, inQuery)),
      );
    if (!this.run.scope.model.globalMethods.has(name)) throw new ScriptError(`there is no function ${name}`);
    return this.run.callGlobal(name, mapFrom(await this.all(args, bindings)));
  }

  private async argumentsFor(
    { lazyFrom = Infinity, predicatesFrom = Infinity }: ScriptFunction,
    args: readonly Expression[],
    bindings: Bindings,
    inQuery: boolean,
  ): Promise<unknown[]> {
    const values: unknown[] = [];
    let isValueOfKey = false;
    for (const [index, arg] of args.entries()) {
      if (index >= lazyFrom) {
        values.push((data = bindings.data, accumulator = bindings.accumulator) =>
          this.evaluate(arg, { data, accumulator }, inQuery),
        );
        continue;
      }
      // In find('Task', 'done', not(x)), `not` gives a value and is no predicate.
      const value = await this.evaluate(arg, bindings, index >= predicatesFrom && !isValueOfKey);
      isValueOfKey = index >= predicatesFrom && !isValueOfKey && typeof value === 'string';
      values.push(value);
    }
    return values;
  }

  private async all(expressions: readonly Expression[], bindings: Bindings): Promise<unknown[]> {
    const values: unknown[] = [];
    for (const expression of expressions) values.push(await this.evaluate(expression, bindings));
    return values;
  }

  private counted<T>(value: T): T {
    this.run.countMemory(value);
    return value;
  }
}
