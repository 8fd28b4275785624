// What an application would write against the types that openapi-typescript makes.
import createClient from 'openapi-fetch';
import type { paths } from './rest-types.js';

const [baseUrl, name, password] = process.argv.slice(2);
const signIn = await createClient<paths>({ baseUrl }).POST('/structr/rest/token', {
  body: { name, password },
});
const headers = { authorization: `Bearer ${signIn.data?.result.access_token}` };
const client = createClient<paths>({ baseUrl, headers });

const created = await client.POST('/structr/rest/Book', {
  body: [
    { name: 'Emma', pages: 474, state: 'lent', author: { name: 'Austen' } },
    { name: 'Note', pages: 1 },
  ],
});
const path = { id: created.data?.result[0] ?? '' };
await client.PUT('/structr/rest/Book/{id}', { params: { path }, body: { pages: 475 } });
const called = await client.POST('/structr/rest/Book/{id}/minutes', { params: { path }, body: { pace: 2 } });
const listed = await client.GET('/structr/rest/Book', {
  params: { query: { pages: '[100 TO ]', _sort: ['name'], _pageSize: 5 } },
});
const refused = await client.POST('/structr/rest/Book', { body: { name: 'Void', pages: 0 } });

const books: { pages?: number | null; state?: 'shelved' | 'lent' | null; by?: string | null }[] | undefined =
  listed.data?.result.map(({ pages, state, author }) => ({ pages, state, by: author?.name }));
console.log(
  JSON.stringify({ books, minutes: called.data?.result, token: refused.error?.errors?.[0]?.token }),
);

export async function whatDoesNotCompile(): Promise<unknown> {
  // @ts-expect-error There is no such type.
  await client.GET('/structr/rest/Film');
  // @ts-expect-error The pages are required.
  await client.POST('/structr/rest/Book', { body: { name: 'Emma' } });
  // @ts-expect-error This is no state.
  await client.PUT('/structr/rest/Book/{id}', { params: { path }, body: { state: 'lost' } });
  // @ts-expect-error The view does not show it.
  return listed.data?.result[0]?.price;
}
