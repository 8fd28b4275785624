import type { FastifyReply } from 'fastify';
import {
  type ExecutionResult,
  getOperationAST,
  GraphQLError,
  type GraphQLFormattedError,
  OperationTypeNode,
  parse,
  validate,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { Subscription } from '../engine/events/subscription';
import type { Attempt } from '../engine/session';
import { Exchange, type Services } from '../http/exchange';
import { publicError } from '../http/failures';
import { countAgain } from '../http/request-limit';
import { RequestError } from '../operation/errors';
import { shorten } from './bounded-validation';
import { assertDocumentWithinLimits } from './document-limits';
import { asBadInput, InvalidDocument, toGraphQLError, withoutHints } from './execution/errors';
import { type DocumentRequest, executeDocument } from './execution/execute-document';
import { planSubscription } from './execution/plan-subscription';
import { schemaFor } from './schema/build-schema';

export type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

/** Runs what one WebSocket asks for. Its caller is established anew for each operation and each delivery. */
export class SocketOperations {
  private isSignedIn = false;
  private mayIntrospect = false;
  private exchange: Exchange | undefined;
  /** graphql-ws loses track of a subscription whose id the client takes back and uses again. */
  private readonly subscriptions = new Set<Subscription<ExecutionResult>>();
  private isClosed = false;

  constructor(
    private readonly services: Services,
    private readonly reply: FastifyReply,
    private readonly onOverflow: (error: RequestError) => void,
  ) {}

  async verifyCredentials(): Promise<void> {
    await this.services.engine.run((attempt) => this.open(attempt));
  }

  async run({ query, operationName, variables }: SubscribePayload): Promise<Outcome> {
    const { engine } = this.services;
    countAgain(this.reply.request);
    assertDocumentWithinLimits(query, engine.limits);
    const ast = parse(query, { noLocation: true });
    const operation = getOperationAST(ast, operationName);
    if (!operation) throw new GraphQLError('operationName must name one operation of the document');
    const requestOf = (exchange: Exchange): DocumentRequest => {
      const schema = schemaFor(exchange.session.model);
      const errors = validate(schema, ast);
      errors.forEach(shorten);
      if (errors.length > 0) throw new InvalidDocument(errors);
      return { exchange, schema, ast, operation, variables: variables ?? {} };
    };
    if (operation.operation !== OperationTypeNode.SUBSCRIPTION) {
      const { errors, ...result } = await engine.run(
        async (attempt) => executeDocument(requestOf(await this.open(attempt))),
        (outcome) => outcome.errors !== undefined,
      );
      if (errors && result.data === undefined) throw new InvalidDocument(errors);
      return { ...result, errors };
    }
    const subscription = await Subscription.start(engine, {
      open: async (attempt) => {
        const exchange = await this.open(attempt);
        return { session: exchange.session, plan: () => planSubscription(requestOf(exchange)) };
      },
      onOverflow: this.onOverflow,
      address: this.reply.request.ip,
    });
    for (const other of this.subscriptions) if (other.hasEnded) this.subscriptions.delete(other);
    this.subscriptions.add(subscription);
    if (this.isClosed) subscription.end();
    return subscription;
  }

  close(): void {
    this.isClosed = true;
    for (const subscription of this.subscriptions) subscription.end();
  }

  /** What the client is told of anything that `run` or a subscription threw. */
  describe(error: unknown): GraphQLFormattedError[] {
    const invalid =
      error instanceof InvalidDocument ? error.errors : error instanceof GraphQLError && [error];
    const errors = invalid
      ? invalid.map(asBadInput)
      : [toGraphQLError(publicError(error, this.reply, this.services.engine.limits), this.isSignedIn)];
    return errors.map((one) => (this.mayIntrospect ? one.toJSON() : withoutHints(one.toJSON())));
  }

  private async open(attempt: Attempt): Promise<Exchange> {
    const exchange = await (this.exchange?.renew(attempt) ??
      Exchange.open(this.services, attempt, this.reply.request, this.reply));
    this.exchange = exchange;
    this.isSignedIn = exchange.session.caller.kind !== 'anonymous';
    this.mayIntrospect = exchange.session.gate.passes({ kind: 'schema' }, 'GET');
    return exchange;
  }
}
