import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { entryOf } from '../model/collections';
import { DocumentMemory } from './execution/document-memory';
import type { DocumentRequest } from './execution/execute-document';

const MAX_TEXT_LENGTH = 10_000;
const CACHE_SIZE = { max: 500, maxSize: 300_000 };

export interface KnownDocument extends Pick<DocumentRequest, 'schema' | 'ast' | 'operation' | 'memory'> {
  readonly operationName: unknown;
}

/** The documents that Apollo has parsed and validated for a schema. Their next requests can go straight to execution. */
export class KnownDocuments {
  private readonly bySchema = new WeakMap<GraphQLSchema, LRUCache<string, KnownDocument>>();

  find(schema: GraphQLSchema, text: string, operationName: unknown): KnownDocument | undefined {
    const known = this.bySchema.get(schema)?.get(text);
    return known?.operationName === (operationName ?? undefined) ? known : undefined;
  }

  remember(text: string, { schema, ast, operation }: DocumentRequest, operationName: unknown): void {
    if (text.length > MAX_TEXT_LENGTH) return;
    const known = {
      schema,
      ast,
      operation,
      operationName: operationName ?? undefined,
      memory: DocumentMemory.of(ast, operation),
    };
    entryOf(this.bySchema, schema, () => new LRUCache(CACHE_SIZE)).set(text, known, { size: text.length });
  }
}
