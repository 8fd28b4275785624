import {
  type DocumentNode,
  execute,
  type ExecutionResult,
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
import { Atomic, type RootAction } from '../schema/root-fields';
import { Json } from '../schema/scalars';
import type { Arguments } from './arguments';
import { Document, type FieldGroup } from './document';
import type { DocumentMemory } from './document-memory';
import { asBadInput, InvalidDocument, toGraphQLError } from './errors';
import { spendIntrospection } from './introspection-budget';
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
  readonly memory?: DocumentMemory;
}

interface RootField {
  readonly key: string;
  readonly group: FieldGroup;
  readonly step: Step;
  readonly isRequired: boolean;
}

/** Plans every root field, passes them all through the gate, and only then runs them in order. */
export async function executeDocument(request: DocumentRequest): Promise<ExecutionResult> {
  const { session, reply } = request.exchange;
  const isAtomic = request.operation.directives?.some(({ name }) => name.value === Atomic.name) ?? false;
  function reported(error: unknown, field?: RootField): GraphQLError {
    if (error instanceof GraphQLError) return asBadInput(error);
    const at = field && { key: field.key, node: field.group[0] };
    return toGraphQLError(publicError(error, reply, session.limits), session.caller.kind !== 'anonymous', at);
  }

  let fields: RootField[];
  try {
    fields = planRootFields(request, isAtomic);
    for (const { step } of fields) await step.admit();
    if (!isAtomic && fields.filter(({ group }) => group[0].name.value !== '__typename').length > 1)
      for (const { step } of fields) step.admitAhead?.();
  } catch (error) {
    return error instanceof InvalidDocument
      ? { errors: error.errors.map(asBadInput) }
      : { data: null, errors: [reported(error)] };
  }

  const data = emptyData();
  const errors: GraphQLError[] = [];
  if (isAtomic) {
    let running: RootField | undefined;
    try {
      await session.atomically(async () => {
        for (running of fields) data[running.key] = (await running.step.run()) ?? null;
        running = undefined;
      });
    } catch (error) {
      return { data: null, errors: [reported(error, running)] };
    }
  } else {
    for (const field of fields) {
      try {
        data[field.key] = (await field.step.run()) ?? null;
      } catch (error) {
        errors.push(reported(error, field));
        if (field.isRequired) return { data: null, errors };
        data[field.key] = null;
      }
    }
  }
  const result: ExecutionResult = errors.length > 0 ? { data, errors } : { data };
  return session.cutAt === undefined ? result : { ...result, extensions: { info: cutNotice(session.cutAt) } };
}

function cutNotice(limit: number): object {
  return {
    message: `A list was cut at ${limit} objects by the limit maxListSize`,
    limit,
    hint: 'Give the list a limit, or page through its connection',
  };
}

function planRootFields(request: DocumentRequest, isAtomic: boolean): RootField[] {
  const { schema, operation } = request;
  const document = Document.of(request);
  if (operation.operation === OperationTypeNode.SUBSCRIPTION)
    throw badRequest('A subscription needs a WebSocket to this URL, with the protocol of graphql-ws');
  const definitions = schema.getRootType(operation.operation)?.getFields();
  return [...document.groupsIn([operation])].map(([key, group]) => {
    const field = definitions?.[group[0].name.value];
    if (isAtomic && field && !mayJoinTransaction(field))
      throw badRequest(`${field.name} cannot be part of an atomic mutation`, {
        property: field.name,
        token: 'not_atomic',
      });
    return {
      key,
      group,
      step: planField(request, document, field, group),
      isRequired: isNonNullType(field?.type),
    };
  });
}

/** Schema changes and sign-ins have transactions of their own. */
function mayJoinTransaction({ extensions }: GraphQLField<unknown, unknown>): boolean {
  return Boolean(extensions.rootAction ?? extensions.methodAction ?? extensions.joinsTransaction);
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
