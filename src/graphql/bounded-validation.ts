import type { ApolloServerPlugin } from '@apollo/server';
import { type ASTNode, type DocumentNode, type GraphQLError, type Location, visit } from 'graphql';

const NODES_PER_ERROR = 2;
const MAX_MESSAGE_LENGTH = 2000;

/**
 * graphql-js locates each node of an error by counting the lines before it, and one error can have thousands of
 * nodes. So the document is validated without locations, and only the first nodes of each error get theirs.
 */
export const boundedValidation: ApolloServerPlugin = {
  requestDidStart: () =>
    Promise.resolve({
      validationDidStart({ document, source }) {
        const restoreLocations = hideLocations(document);
        return Promise.resolve((errors = []) => {
          restoreLocations();
          errors.forEach((error) => shorten(error as GraphQLError));
          // The document keeps its text alive, but Apollo's cache counts only what shows in its JSON.
          Object.assign(document, { source });
          return Promise.resolve();
        });
      },
    }),
};

function hideLocations(document: DocumentNode): () => void {
  const hidden: [ASTNode, Location | undefined][] = [];
  visit(document, {
    enter(node) {
      hidden.push([node, node.loc]);
      Object.assign(node, { loc: undefined });
    },
  });
  return () => {
    // Without the tokens, which would keep every comment in the cache.
    for (const [node, loc] of hidden)
      Object.assign(node, { loc: loc && Object.assign(loc, { startToken: undefined, endToken: undefined }) });
  };
}

/** A hint at the end of the message is kept whole or not at all, so that it can still be recognised and removed. */
export function shorten(error: GraphQLError): void {
  const { message, nodes } = error;
  const hintAt = message.lastIndexOf(' Did you mean ');
  const end = Math.min(MAX_MESSAGE_LENGTH, hintAt < 0 ? Infinity : hintAt);
  Object.assign(error, {
    nodes: nodes?.slice(0, NODES_PER_ERROR),
    message: message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, end).toWellFormed()}...` : message,
  });
}
