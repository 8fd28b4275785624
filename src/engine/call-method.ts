import type { Gate } from '../access/gate';
import { mayGet } from '../access/view-scope';
import type { Method, TypeModel } from '../model/model';
import { InvalidValue } from '../model/problem';
import { invalidValue, RequestError } from '../operation/errors';
import type { CallOperation, Input } from '../operation/operation';
import { toScriptValue } from '../operation/script-value';
import type { Selection } from '../operation/selection';
import { requireObject } from './read/find';
import type { ReadScope } from './read/scope';
import { renderValue } from './render/render-value';
import { chosenSelection, viewSelection } from './render/view-selection';
import { settle } from './write/hooks';
import { isTransaction } from './write/transaction';

export interface CallResult {
  /** JSON text. Undefined if the method returned nothing. */
  readonly json: string | undefined;
  /** The length of a list, or else 1. */
  readonly count: number;
}

/** Runs a method for a client, and renders what it returns before the transaction ends. */
export async function callMethod(
  scope: ReadScope,
  gate: Gate,
  operation: CallOperation,
): Promise<CallResult> {
  const { endpoint, id, parameters, depth, longAsText } = operation;
  const object =
    endpoint.type && id !== undefined ? await requireObject(scope, endpoint.type, id) : undefined;
  const method = object?.type.methods.get(endpoint.method.name) ?? endpoint.method;
  if (method.definition.isPrivate)
    throw new RequestError(404, `${method.label} is private`, [{ token: 'unknown_method' }]);

  const call = (input: Input): Promise<unknown> =>
    scope.request.scripting.run(scope, {
      script: method,
      self: method.definition.isStatic ? undefined : object,
      parameters: convertParameters(method, input),
    });
  const results: unknown[] = [];
  for (const input of [parameters].flat()) results.push(await call(input));
  if (isTransaction(scope)) await settle(scope);

  const result = Array.isArray(parameters) ? results : results[0];
  if (result === undefined) return { json: undefined, count: 1 };
  const json = await renderValue(scope, result, (type) => selectionFor(gate, operation, type), {
    depth,
    longAsText,
  });
  return { json, count: json.startsWith('[') ? (JSON.parse(json) as unknown[]).length : 1 };
}

/** Declared parameters are converted like attributes. Others are passed on as they are. */
function convertParameters({ parameters, label }: Method, input: Input): Input {
  const converted = parameters.flatMap(({ name, kind }): [string, unknown][] => {
    try {
      return kind && Object.hasOwn(input, name) ? [[name, toScriptValue(kind.parse(input[name]), kind)]] : [];
    } catch (error) {
      throw error instanceof InvalidValue ? invalidValue(label, name, error) : error;
    }
  });
  return { ...input, ...Object.fromEntries(converted) };
}

/** Like the result of a mutation: without a grant for the view, only the id. */
function selectionFor(gate: Gate, { endpoint, verb, depth }: CallOperation, type: TypeModel): Selection {
  const view = endpoint.view ?? 'public';
  const isGranted =
    gate.isOpenToAll ||
    gate.grantsViewOf(endpoint, verb) ||
    type.lineage.some((urlType) => mayGet(gate, urlType, view, true));
  return isGranted ? viewSelection(type, view, depth) : chosenSelection(type, ['id']);
}
