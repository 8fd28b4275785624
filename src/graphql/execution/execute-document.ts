import {
  type DocumentNode,
  execute,
  type ExecutionResult,
  getVariableValues,
  GraphQLError,
  type GraphQLField,
  type GraphQLSchema,
  isNonNullType,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  parseType,
} from 'graphql';
import type { Exchange } from '../../http/exchange';
import { publicError } from '../../http/failures';
import { badRequest } from '../../operation/errors';
import type { Admission, Context } from '../management/context';
import type { MethodAction } from '../schema/method-fields';
import type { RootAction } from '../schema/root-fields';
import { Json } from '../schema/scalars';
import type { Arguments } from './arguments';
import { Document, type FieldGroup } from './document';
import { toGraphQLError } from './errors';
import { spendIntrospection } from './introspection-budget';
import { assertLargeVariablesFit } from './large-variables';
import { planCall } from './plan-call';
import { planRootField, type Step } from './plan-root';
import { emptyData } from './render';

const ANY_VALUE = parseType(Json.name);

export interface DocumentRequest {
  readonly exchange: Exchange;
  readonly schema: GraphQLSchema;
  readonly ast: DocumentNode;
  readonly operation: OperationDefinitionNode;
  readonly variables: Arguments;
}

/** Plans every root field, passes them all through the gate, and only then runs them in order. */
export async function executeDocument(request: DocumentRequest): Promise<ExecutionResult> {
  const { exchange, schema, ast, operation } = request;
  const { session, reply } = exchange;
  try {
    assertLargeVariablesFit(schema, operation, request.variables, session.limits);
  } catch (error) {
    return { errors: [reported(error)] };
  }
  const variables = getVariableValues(schema, operation.variableDefinitions ?? [], request.variables, {
    maxErrors: 20,
  });
  if (variables.errors) return { errors: variables.errors.map((error) => asBadInput(error)) };
  const fragments = ast.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  const document = new Document(
    schema,
    new Map(fragments.map((fragment) => [fragment.name.value, fragment])),
    variables.coerced,
  );

  function reported(error: unknown, key?: string, group?: FieldGroup): GraphQLError {
    if (error instanceof GraphQLError) return asBadInput(error);
    const at = key !== undefined && group ? { key, node: group[0] } : undefined;
    return toGraphQLError(publicError(error, reply, session.limits), session.caller.kind !== 'anonymous', at);
  }

  const steps: { key: string; group: FieldGroup; step: Step; isRequired: boolean }[] = [];
  try {
    const root = schema.getRootType(operation.operation);
    if (!root) throw badRequest(`The schema has no ${operation.operation} fields`);
    for (const [key, group] of document.groupsIn([operation])) {
      const field = root.getFields()[group[0].name.value];
      steps.push({
        key,
        group,
        step: planField(request, document, field, group),
        isRequired: isNonNullType(field?.type),
      });
    }
    for (const { step } of steps) await step.admit();
  } catch (error) {
    return { data: null, errors: [reported(error)] };
  }

  const data = emptyData();
  const errors: GraphQLError[] = [];
  for (const { key, group, step, isRequired } of steps) {
    try {
      data[key] = (await step.run()) ?? null;
    } catch (error) {
      errors.push(reported(error, key, group));
      if (isRequired) return { data: null, errors };
      data[key] = null;
    }
  }
  const { cutAt } = session;
  const extensions =
    cutAt === undefined
      ? undefined
      : {
          info: {
            message: `A list was cut at ${cutAt} objects by the limit maxListSize`,
            limit: cutAt,
            hint: 'Give the list a limit, or page through its connection',
          },
        };
  return { data, ...(errors.length > 0 && { errors }), ...(extensions && { extensions }) };
}

function asBadInput({ message, nodes, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(message, { nodes, extensions: { ...extensions, code: 'BAD_USER_INPUT' } });
}

/** `field` is undefined for the fields that GraphQL itself defines. */
function planField(
  request: DocumentRequest,
  document: Document,
  field: GraphQLField<unknown, unknown> | undefined,
  group: FieldGroup,
): Step {
  const { exchange, operation } = request;
  const { gate } = exchange.session;
  const run = (): Promise<unknown> => runResolvers(request, document, group);
  const name = group[0].name.value;
  if (name === '__typename') {
    const root = document.schema.getRootType(operation.operation);
    return { run: () => Promise.resolve(root?.name), admit: () => undefined };
  }
  if (!field) {
    const admit = (): void => {
      gate.assertPasses({ kind: 'schema' }, 'GET');
      spendIntrospection(document, group);
    };
    return { run, admit };
  }

  const args = document.argumentsOf(field, group);
  const { rootAction, methodAction, admission } = field.extensions as {
    rootAction?: RootAction;
    methodAction?: MethodAction;
    admission?: Admission;
  };
  if (rootAction) return planRootField(exchange.session, document, rootAction, args, group);
  if (methodAction) return planCall(exchange.session, methodAction, args);
  if (admission) return { run, admit: () => admission(exchange, args as never) };
  const isQuery = operation.operation === OperationTypeNode.QUERY;
  const verb = isQuery
    ? 'GET'
    : name.startsWith('update')
      ? 'PUT'
      : name.startsWith('delete')
        ? 'DELETE'
        : 'POST';
  return { run, admit: () => gate.assertPasses({ kind: 'admin', signature: 'SchemaNode' }, verb) };
}

/** Management and introspection have resolvers. graphql-js runs them, one root field at a time. */
async function runResolvers(
  { exchange, schema, operation }: DocumentRequest,
  document: Document,
  group: FieldGroup,
): Promise<unknown> {
  const onlyThisField = {
    ...operation,
    // The values are coerced already. As JSON, they are not worked through again for each root field.
    variableDefinitions: operation.variableDefinitions?.map((definition) => ({
      ...definition,
      type: ANY_VALUE,
    })),
    selectionSet: { kind: Kind.SELECTION_SET, selections: group },
  } as const;
  const { data, errors } = await execute({
    schema,
    document: { kind: Kind.DOCUMENT, definitions: [onlyThisField, ...document.fragments.values()] },
    variableValues: document.variables,
    contextValue: { exchange } satisfies Context,
  });
  if (errors?.[0]) throw errors[0].originalError ?? errors[0];
  return Object.values(data ?? {})[0];
}
