import { getIntrospectionQuery } from 'graphql';
import { createDatabase } from '../support/database';
import { EXCESSES, openCatalogue, refusalIn } from '../support/excesses';
import { serveInProcess } from '../support/process';
import { numbered } from '../support/server';

let store, server;

// A request that is not kept in bounds ends this process. `npm run measure limits` times the same requests.
beforeAll(async () => {
  store = await createDatabase();
  server = await serveInProcess(store.database, { NODE_OPTIONS: '--max-old-space-size=320' });
  await openCatalogue(server);
});

afterAll(async () => {
  await server.kill();
  await store.drop();
});

test.each(EXCESSES)('$title gets $refusal, in a short answer', async ({ make, refusal }) => {
  const [method, path, body, headers] = make();
  const response = await server.anonymous.with(headers).send(method, path, body);
  expect(refusalIn(response)).toBe(refusal);
  expect(response.text.length).toBeLessThan(10_000);
});

test('the comments and spaces of documents do not pile up in a cache', async () => {
  const padding = `#${'€'.repeat(25)}\n`.repeat(19_000);
  for (let index = 0; index < 120; index++)
    expect(await server.anonymous.data(`${padding}{ a${index}: __typename }`)).toEqual({
      [`a${index}`]: 'Query',
    });
});

test('a validation error keeps its place and its hint', async () => {
  expect((await server.anonymous.graphql('{\n  tracks { nmae } }')).errors).toMatchObject([
    { message: expect.stringContaining('Did you mean "name"'), locations: [{ line: 2, column: 12 }] },
  ]);
});

test('a fault in a large variable is named with its place', async () => {
  const all = [...numbered(500, () => ({ name: 'fine' })), { name: 'x'.repeat(2000), nmae: 'x' }];
  const document = 'mutation ($all: [TrackInput!]!) { createTracks(inputs: $all) { id } }';
  expect((await server.anonymous.graphql(document, { all })).errors[0].message).toBe(
    'Variable "$all" got an invalid value at "all[500]"; Field "nmae" is not defined by type "TrackInput".',
  );
  expect((await server.anonymous.data(document, { all: all.slice(0, -1) })).createTracks).toHaveLength(500);
});

test('the whole of a large schema can be introspected', async () => {
  await server.admin.create(
    'SchemaNode',
    numbered(60, (index) => ({ name: `Kind${index}Item`, _first: 'String', _second: 'Integer' })),
  );
  const everything = {
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    inputValueDeprecation: true,
    oneOf: true,
  };
  const { __schema } = await server.anonymous.data(getIntrospectionQuery(everything));
  expect(__schema.types.map(({ name }) => name)).toContain('Kind59Item');
});
