// What an application would write against the types that GraphQL Code Generator makes.
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { print } from 'graphql';
import { AddBookDocument, BooksDocument } from './graphql-types.js';

const [url, name = '', password = ''] = process.argv.slice(2);

async function request<Data, Variables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-user': name, 'x-password': password },
    body: JSON.stringify({ query: print(document), variables }),
  });
  return ((await response.json()) as { data: Data }).data;
}

await request(AddBookDocument, { input: { name: 'Ulysses', pages: 730, author: { name: 'Joyce' } } });
const { books, booksConnection } = await request(BooksDocument, { where: { pages: { gt: 700 } } });
const authors: (string | null | undefined)[] = books.map(({ author }) => author?.name);
console.log(JSON.stringify({ authors, total: booksConnection.totalCount }));

export async function whatDoesNotCompile(): Promise<unknown> {
  // @ts-expect-error Pages are a number.
  await request(BooksDocument, { where: { pages: { gt: 'many' } } });
  // @ts-expect-error The query does not select it.
  return books[0]?.price;
}
