import { type ASTNode, GraphQLError, type GraphQLFormattedError } from 'graphql';
import { GateDenial, LimitExceeded, RequestError, TooManyAttempts } from '../../operation/errors';

const CODES: Readonly<Record<number, string>> = {
  401: 'UNAUTHENTICATED',
  403: 'FORBIDDEN',
  404: 'NOT_FOUND',
  409: 'CONFLICT',
  412: 'CONFLICT',
  503: 'UNAVAILABLE',
  507: 'UNAVAILABLE',
};

function codeOf(error: RequestError, isSignedIn: boolean): string {
  if (error instanceof GateDenial && isSignedIn) return 'FORBIDDEN';
  if (error instanceof LimitExceeded || error instanceof TooManyAttempts) return 'LIMIT_EXCEEDED';
  return CODES[error.status] ?? (error.status < 500 ? 'BAD_USER_INPUT' : 'INTERNAL_SERVER_ERROR');
}

/** Carries the same entries as REST's `errors`, with the first one's token beside the code. */
export function toGraphQLError(
  error: RequestError,
  isSignedIn: boolean,
  at?: { key: string; node: ASTNode },
): GraphQLError {
  const denial = error instanceof GateDenial ? { signature: error.signature, verb: error.verb } : {};
  const extensions = {
    code: codeOf(error, isSignedIn),
    status: error.status,
    token: error.problems[0]?.token,
    ...denial,
    errors: error.problems,
  };
  return new GraphQLError(error.message, { nodes: at?.node, path: at && [at.key], extensions });
}

/** A document or variables that do not fit the schema. */
export class InvalidDocument extends RequestError {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(400, 'The document is invalid');
  }
}

export function asBadInput({ message, nodes, source, positions, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(message, {
    nodes,
    source,
    positions,
    extensions: { ...extensions, code: 'BAD_USER_INPUT' },
  });
}

/** A hint would spell out the schema to a caller who may not introspect it. */
export function withoutHints(error: GraphQLFormattedError): GraphQLFormattedError {
  return { ...error, message: error.message.replace(/ Did you mean [^?]{0,2000}\?$/, '') };
}
