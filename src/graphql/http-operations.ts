import type { FastifyBaseLogger, FastifyReply, FastifyRequest } from 'fastify';
import type { FormattedExecutionResult } from 'graphql';
import { LRUCache } from 'lru-cache';
import { Exchange, type Services } from '../http/exchange';
import { parseBody, parseJson } from '../http/json';
import { isRecord } from '../model/collections';
import { RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import type { Apollo, ApolloContext } from './apollo';
import { assertDocumentWithinLimits } from './document-limits';
import { withoutHints } from './execution/errors';
import { executeDocument } from './execution/execute-document';
import { KnownDocuments } from './known-documents';
import { schemaFor } from './schema/build-schema';

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | undefined;
  readonly result: FormattedExecutionResult | undefined;
}

/** GraphQL over HTTP. Apollo answers each kind of request the first time, and what it settled is not worked out again. */
export class HttpOperations {
  private apollo: Promise<Apollo> | undefined;
  private readonly documents = new KnownDocuments();
  /** Apollo's headers, by the request's Accept and Content-Type. */
  private readonly negotiated = new LRUCache<string, Answer['headers']>({ max: 100 });
  private readonly measured = new LRUCache<string, true>({
    max: 1000,
    maxSize: 4_000_000,
    sizeCalculation: (_known, text) => text.length + 1,
  });

  constructor(
    private readonly services: Services,
    private readonly log: FastifyBaseLogger,
  ) {}

  async answer(request: FastifyRequest, reply: FastifyReply): Promise<Answer> {
    const { services } = this;
    const { limits } = services.engine;
    if (request.method === 'POST' && !request.headers['content-type'])
      throw new RequestError(415, 'Send the request as Content-Type: application/json');
    const body = request.method === 'POST' ? parseBody(request.body, limits) : undefined;
    const answer = await services.engine.run(
      async (attempt) => {
        const exchange = await Exchange.open(services, attempt, request, reply);
        return (await this.answerKnown(exchange, body)) ?? this.askApollo(exchange, body);
      },
      ({ result }) => result?.errors !== undefined,
    );
    const status = outageStatusOf(answer.result);
    return status ? { ...answer, status } : answer;
  }

  async close(): Promise<void> {
    await (await this.apollo)?.stop();
  }

  private async answerKnown(exchange: Exchange, body: unknown): Promise<Answer | undefined> {
    if (!isRecord(body) || typeof body.query !== 'string') return undefined;
    const [variables, extensions] = [body.variables ?? {}, body.extensions ?? {}];
    if (!isRecord(variables) || !isRecord(extensions) || 'persistedQuery' in extensions) return undefined;
    const { model, gate } = exchange.session;
    const headers = this.negotiated.get(negotiationOf(exchange.request));
    const known = headers && this.documents.find(schemaFor(model), body.query, body.operationName);
    if (!known) return undefined;
    const { schema, ast, operation, memory } = known;
    const {
      errors,
      data,
      extensions: notes,
    } = await executeDocument({ exchange, schema, ast, operation, memory, variables });
    // Nothing has run, and the status for a bad request is Apollo's to choose.
    if (data === undefined) return undefined;
    const formatted = errors?.map((error) => error.toJSON());
    const shown =
      formatted && (gate.passes({ kind: 'schema' }, 'GET') ? formatted : formatted.map(withoutHints));
    const result = { errors: shown, data, extensions: notes };
    return { status: 200, headers, body: `${JSON.stringify(result)}\n`, result };
  }

  private async askApollo(exchange: Exchange, body: unknown): Promise<Answer> {
    const { request, session } = exchange;
    const parameters = request.method === 'POST' ? undefined : searchOf(request, session.limits);
    const text = parameters ? parameters.get('query') : isRecord(body) && body.query;
    if (typeof text === 'string' && !this.measured.has(text)) {
      assertDocumentWithinLimits(text, session.limits);
      this.measured.set(text, true);
    }
    // Loaded on first use, which a server for REST alone never makes.
    this.apollo ??= import('./apollo.js').then((module) =>
      module.Apollo.start(schemaFor(session.model), this.log),
    );
    const apollo = await this.apollo;
    const context: ApolloContext = { exchange, outcome: {} };
    const schema = schemaFor(this.services.engine.snapshots.latest.model);
    const response = await apollo.execute(
      schema,
      context,
      body,
      parameters ? `?${parameters.toString()}` : '',
    );
    const { result, validated } = context.outcome;
    const [status, headers] = [response.status ?? 200, Object.fromEntries(response.headers)];
    if (status === 200 && validated && isRecord(body) && typeof text === 'string') {
      this.documents.remember(text, validated, body.operationName);
      this.negotiated.set(negotiationOf(request), headers);
    }
    return {
      status,
      headers,
      body: response.body.kind === 'complete' ? response.body.string : undefined,
      result,
    };
  }
}

function negotiationOf({ headers }: FastifyRequest): string {
  return `${headers.accept}\n${headers['content-type']}`;
}

function searchOf({ url }: FastifyRequest, limits: Limits): URLSearchParams {
  const parameters = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
  const variables = parameters.get('variables');
  // Read as a body would be, so that the nesting limit and exact numbers hold here too.
  if (variables)
    parameters.set('variables', JSON.stringify(parseJson(variables, limits, 'The parameter variables')));
  return parameters;
}

/** Proxies and clients retry on 503, so it is sent only where no field has succeeded. */
function outageStatusOf(result: FormattedExecutionResult | undefined): number | undefined {
  const outage = result?.errors?.find(
    ({ extensions }) => extensions?.status === 503 || extensions?.status === 507,
  );
  const hasData = outage && Object.keys(result?.data ?? {}).length > (result?.errors?.length ?? 0);
  return outage && !hasData ? (outage.extensions?.status as number) : undefined;
}
