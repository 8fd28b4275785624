import {
  ApolloServer,
  type ApolloServerOptionsWithGateway,
  type ApolloServerPlugin,
  HeaderMap,
  type HTTPGraphQLResponse,
} from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { FastifyBaseLogger } from 'fastify';
import {
  type ExecutionResult,
  type FormattedExecutionResult,
  GraphQLError,
  type GraphQLSchema,
} from 'graphql';
import { StaleModel } from '../operation/errors';
import { boundedValidation } from './bounded-validation';
import { toGraphQLError, withoutHints } from './execution/errors';
import { type DocumentRequest, executeDocument } from './execution/execute-document';
import type { Context } from './management/context';
import { schemaFor } from './schema/build-schema';

export interface ApolloContext extends Context {
  /** An object of its own, as Apollo copies the context. */
  readonly outcome: { result?: FormattedExecutionResult; validated?: DocumentRequest };
}

type Gateway = ApolloServerOptionsWithGateway<ApolloContext>['gateway'];
type SchemaListener = Parameters<Gateway['onSchemaLoadOrUpdate']>[0];
type Executor = NonNullable<Awaited<ReturnType<Gateway['load']>>['executor']>;

/** Apollo's gateway interface is its way to swap the schema, and to bring an executor of one's own. */
class LiveSchema implements Gateway {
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
  const { exchange, outcome } = context as ApolloContext;
  // Apollo passes none if the name matches none, whatever its types say.
  if (!(operation as unknown))
    return { errors: [new GraphQLError('operationName must name one operation of the document')] };
  if (schema !== schemaFor(exchange.session.model))
    return { data: null, errors: [toGraphQLError(new StaleModel(), true)] };
  outcome.validated = { exchange, schema, ast: document, operation, variables: request.variables ?? {} };
  return executeDocument(outcome.validated);
};

const errorReview: ApolloServerPlugin<ApolloContext> = {
  requestDidStart: () =>
    Promise.resolve({
      willSendResponse({ response: { body }, contextValue: { exchange, outcome } }) {
        const result = body.kind === 'single' ? body.singleResult : undefined;
        outcome.result = result;
        if (result?.errors && !exchange.session.gate.passes({ kind: 'schema' }, 'GET'))
          result.errors = result.errors.map(withoutHints);
        return Promise.resolve();
      },
    }),
};

export class Apollo {
  private constructor(
    private readonly server: ApolloServer<ApolloContext>,
    private readonly gateway: LiveSchema,
  ) {}

  static async start(schema: GraphQLSchema, logger: FastifyBaseLogger): Promise<Apollo> {
    const gateway = new LiveSchema(schema);
    const server = createServer(gateway, logger);
    await server.start();
    return new Apollo(server, gateway);
  }

  execute(
    schema: GraphQLSchema,
    context: ApolloContext,
    body: unknown,
    search: string,
  ): Promise<HTTPGraphQLResponse> {
    const { request } = context.exchange;
    const headers = new HeaderMap();
    for (const name of ['accept', 'content-type'] as const)
      if (request.headers[name]) headers.set(name, request.headers[name]);
    this.gateway.use(schema);
    return this.server.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method, headers, search, body },
      context: () => Promise.resolve(context),
    });
  }

  stop(): Promise<void> {
    return this.server.stop();
  }
}

function createServer(gateway: LiveSchema, logger: FastifyBaseLogger): ApolloServer<ApolloContext> {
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
