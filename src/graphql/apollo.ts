import { ApolloServer, type ApolloServerOptionsWithGateway, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { FastifyBaseLogger } from 'fastify';
import { type ExecutionResult, GraphQLError, type GraphQLSchema } from 'graphql';
import { StaleModel } from '../operation/errors';
import { boundedValidation } from './bounded-validation';
import { toGraphQLError, withoutHints } from './execution/errors';
import { executeDocument } from './execution/execute-document';
import type { Context } from './management/context';
import { schemaFor } from './schema/build-schema';

export interface ApolloContext extends Context {
  /** An object of its own, as Apollo copies the context. */
  readonly outcome: { hasErrors: boolean };
}

type Gateway = ApolloServerOptionsWithGateway<ApolloContext>['gateway'];
type SchemaListener = Parameters<Gateway['onSchemaLoadOrUpdate']>[0];
type Executor = NonNullable<Awaited<ReturnType<Gateway['load']>>['executor']>;

/** Apollo's gateway interface is its way to swap the schema, and to bring an executor of one's own. */
export class LiveSchema implements Gateway {
  private listener: SchemaListener | undefined;

  constructor(private schema: GraphQLSchema) {}

  use(schema: GraphQLSchema): void {
    if (schema === this.schema) return;
    this.schema = schema;
    this.announce();
  }

  onSchemaLoadOrUpdate(listener: SchemaListener): () => void {
    this.listener = listener;
    return () => (this.listener = undefined);
  }

  load(): Promise<{ executor: Executor }> {
    this.announce();
    return Promise.resolve({ executor });
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }

  private announce(): void {
    this.listener?.({ apiSchema: this.schema, coreSupergraphSdl: '' });
  }
}

const executor: Executor = async ({
  schema,
  document,
  operation,
  request,
  context,
}): Promise<ExecutionResult> => {
  const { exchange } = context as ApolloContext;
  // Apollo passes none if the name matches none, whatever its types say.
  if (!(operation as unknown))
    return { errors: [new GraphQLError('operationName must name one operation of the document')] };
  if (schema !== schemaFor(exchange.session.model))
    return { data: null, errors: [toGraphQLError(new StaleModel(), true)] };
  return executeDocument({ exchange, schema, ast: document, operation, variables: request.variables ?? {} });
};

const errorReview: ApolloServerPlugin<ApolloContext> = {
  requestDidStart: () =>
    Promise.resolve({
      willSendResponse({ response: { body }, contextValue: { exchange, outcome } }) {
        const result = body.kind === 'single' ? body.singleResult : undefined;
        outcome.hasErrors = result?.errors !== undefined;
        if (result?.errors && !exchange.session.gate.passes({ kind: 'schema' }, 'GET'))
          result.errors = result.errors.map(withoutHints);
        return Promise.resolve();
      },
    }),
};

export function createApollo(gateway: LiveSchema, logger: FastifyBaseLogger): ApolloServer<ApolloContext> {
  return new ApolloServer<ApolloContext>({
    gateway,
    logger,
    // The gate decides about introspection, and cookie sign-in has its own protection for both APIs.
    introspection: true,
    csrfPrevention: false,
    persistedQueries: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [
      errorReview,
      boundedValidation,
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
}
