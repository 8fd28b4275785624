import type { Run } from '../run';

/** One entry of the table that both languages share. The function reference is generated from these. */
export interface ScriptFunction {
  /** In snake_case. The camelCase spelling works too. */
  readonly name: string;
  readonly parameters: string;
  readonly description: string;
  /** The least number of arguments. */
  readonly needs: number;
  /** From this position on, StructrScript passes its arguments unevaluated, and JavaScript may pass functions. */
  readonly lazyFrom?: number;
  /** From this position on, StructrScript reads calls as predicates. */
  readonly predicatesFrom?: number;
  readonly run: (run: Run, ...args: unknown[]) => unknown;
}

/** `signature` is like `sort(list, key?, descending?)`. Parameters marked with `?` or `...` may be left out. */
export function define(
  signature: string,
  description: string,
  run: ScriptFunction['run'],
  options: Pick<ScriptFunction, 'lazyFrom' | 'predicatesFrom'> = {},
): ScriptFunction {
  const [name = '', parameters = ''] = signature.split(/[()]/);
  const needs = parameters.split(', ').filter((parameter) => /^\w+$/.test(parameter)).length;
  return { name, parameters, description, needs, run, ...options };
}
