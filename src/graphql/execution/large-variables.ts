import {
  getNullableType,
  GraphQLError,
  GraphQLID,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLSchema,
  GraphQLString,
  isInputObjectType,
  isListType,
  isRequiredInputField,
  type OperationDefinitionNode,
  typeFromAST,
} from 'graphql';
import { entryOf, isRecord } from '../../model/collections';
import { quote } from '../../model/problem';
import { assertWithin, type Limits } from '../../operation/limits';
import { Json } from '../schema/scalars';
import type { Arguments } from './arguments';

const SMALL_CHARACTERS = 1000;
const CHARACTERS_PER_VALUE = 10;
const FILTER_OR_ORDER = /(Where|Order)$/;

interface Fault {
  readonly path: (string | number)[];
  readonly reason: string;
}

/**
 * For each fault, graphql-js prints the whole value that has it, and searches for a name that resembles the wrong one.
 * On a large value that takes seconds and gigabytes, so such a fault is found here first.
 */
export function assertLargeVariablesFit(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  variables: Arguments,
  limits: Limits,
): void {
  if (!isLarge(variables)) return;
  let filterParts = 0;

  function faultIn(value: unknown, declared: GraphQLInputType): Fault | undefined {
    const type = getNullableType(declared);
    const fault = (reason: string): Fault | undefined => (isLarge(value) ? { path: [], reason } : undefined);
    if (isListType(type)) {
      if (!Array.isArray(value)) return faultIn(value, type.ofType);
      return firstFault(value.keys(), (index) => faultIn(value[index], type.ofType));
    }
    if (type === Json || (typeof value === 'string' && (type === GraphQLString || type === GraphQLID)))
      return undefined;
    if (!isInputObjectType(type) || !isRecord(value)) return fault(`Expected type "${type.name}".`);
    // Conditions are counted exactly once they are coerced. This many are too many however they are nested.
    if (FILTER_OR_ORDER.test(type.name))
      assertWithin(limits, 'maxFilterConditions', ++filterParts / limits.maxJsonDepth);
    const fields = type.getFields();
    const missing = requiredFieldsOf(type).find((name) => !(name in value));
    if (missing) return fault(`Field "${missing}" of type "${type.name}" was not provided.`);
    const keys = Object.keys(value);
    const stray = keys.find((key) => !fields[key]);
    if (stray !== undefined) return fault(`Field ${quote(stray)} is not defined by type "${type.name}".`);
    return firstFault(keys, (key) => faultIn(value[key], fields[key]?.type as GraphQLInputType));
  }

  const required = new Map<GraphQLInputObjectType, string[]>();
  const requiredFieldsOf = (type: GraphQLInputObjectType): string[] =>
    entryOf(required, type, () =>
      Object.values(type.getFields())
        .filter(isRequiredInputField)
        .map(({ name }) => name),
    );

  for (const definition of variableDefinitions) {
    const name = definition.variable.name.value;
    const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
    const fault = faultIn(value, typeFromAST(schema, definition.type) as GraphQLInputType);
    if (!fault) continue;
    const place = fault.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('');
    const message = `Variable "$${name}" got an invalid value at "${name}${place}"; ${fault.reason}`;
    throw new GraphQLError(message, { nodes: definition });
  }
}

function firstFault<Key extends string | number>(
  keys: Iterable<Key>,
  faultAt: (key: Key) => Fault | undefined,
): Fault | undefined {
  for (const key of keys) {
    const fault = faultAt(key);
    if (fault) return { ...fault, path: [key, ...fault.path] };
  }
  return undefined;
}

function isLarge(value: unknown): boolean {
  let size = 0;
  const overflows = (part: unknown): boolean => {
    size += typeof part === 'string' ? part.length + 1 : CHARACTERS_PER_VALUE;
    if (size > SMALL_CHARACTERS) return true;
    if (Array.isArray(part)) return part.some(overflows);
    return isRecord(part) && Object.keys(part).some((key) => overflows(key) || overflows(part[key]));
  };
  return overflows(value);
}
