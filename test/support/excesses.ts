// Requests that would take a server very long, or very much memory, if it did not refuse them.
import { getIntrospectionQuery } from 'graphql';
import { ANONYMOUS, numbered } from './server';

const LARGE = 30_000_000;

const repeated = (count, make, separator = ' ') => numbered(count, make).join(separator);
const nested = (depth, open, inner, close) => open.repeat(depth) + inner + close.repeat(depth);
const graphql = (query, variables = '{}') => [
  'POST',
  '/graphql',
  `{"query":${JSON.stringify(query)},"variables":${variables}}`,
];
const filtered = (where) => graphql('query ($w: TrackWhere) { tracks(where: $w) { id } }', `{"w":${where}}`);
const post = (body) => ['POST', '/structr/rest/Track', body];
const get = (path) => ['GET', `/structr/rest${path}`];

/** 60 albums that all hold the same 100 tracks, open to anonymous callers. */
export async function openCatalogue(server) {
  const open = { defaultVisibleToPublic: true };
  await server.defineType('Album', {}, open);
  await server.defineType(
    'Track',
    {
      code: { propertyType: 'String', format: '(a+)+b' },
      mood: { propertyType: 'Enum', format: 'calm, wild' },
      day: { propertyType: 'Date', format: 'dd.MM.yyyy' },
      size: 'Long',
      tags: 'StringArray',
    },
    open,
  );
  await server.relate('Album.tracks', '*:*', 'Track.albums');
  await server.defineView('Album', 'deep', 'tracks');
  await server.defineView('Track', 'deep', 'albums');
  const tracks = await server.admin.create(
    'Track',
    numbered(100, () => ({})),
  );
  await server.admin.create(
    'Album',
    numbered(60, () => ({ tracks })),
  );
  for (const signature of ['Track', 'Track/_All', 'Album/_All', 'Album/_Deep', '_schema'])
    await server.grant(signature, ANONYMOUS.ALL);
}

/** The limit that each must name, or else its token or GraphQL code. All of them are meant for the default limits. */
export const EXCESSES = [
  ['JSON nested a million deep', 'maxJsonDepth', () => post(nested(1e6, '[', '', ']'))],
  ['ten million empty objects', 'maxBodyValues', () => post(`[${'{},'.repeat(1e7)}{}]`)],
  ['two million bare keys', 'maxBodyValues', () => post(`{${repeated(2e6, (n) => `k${n}:1`, ',')}}`)],
  ['keys without values', 'maxBodyValues', () => post(`{${'a:'.repeat(LARGE / 2)}}`)],
  ['quotes inside single quotes', 'maxBodyValues', () => post(`{name:'${'"'.repeat(LARGE)}'}`)],
  ['900,000 keys in one object', 'maxBodyValues', () => post(`{${repeated(9e5, (n) => `"k${n}":1`, ',')}}`)],
  ['99,000 unknown keys', 'unknown_property', () => post(`{${repeated(99_000, (n) => `"k${n}":1`, ',')}}`)],
  ['200,000 invalid objects', 'must_be_numerical', () => post(`[${'{"size":"x"},'.repeat(199_000)}{}]`)],
  ['an array as text with 30 million commas', 'too_long', () => post(`{"tags":"${','.repeat(LARGE)}"}`)],
  ['a number of 30 million digits', 'must_be_numerical', () => post(`{"size":${'1'.repeat(LARGE)}}`)],
  ['a date of 30 million digits', 'invalid_date_format', () => post(`{"day":"${'1'.repeat(LARGE)}"}`)],
  ['text that would make a format backtrack', 'must_match', () => post(`{"code":"${'a'.repeat(100_000)}"}`)],
  ['the same, 30 MB long', 'too_long', () => post(`{"code":"${'a'.repeat(LARGE)}"}`)],
  [
    '15 million rows of CSV',
    'maxBodyValues',
    () => [...post(`name\n${'a\n'.repeat(LARGE / 2)}`), { 'content-type': 'text/csv' }],
  ],
  ['a REST view that fans out', 'maxResponseObjects', () => get('/Album/deep')],
  ['a deep REST filter', 'maxFilterDepth', () => get(`/Track?${'albums.tracks.'.repeat(30)}name=x`)],
  ['a wide REST filter', 'maxFilterConditions', () => get(`/Track?tags=${'a,'.repeat(7000)}`)],

  ['a document of 30 MB', 'maxGraphqlCharacters', () => graphql(`{ ${'a'.repeat(LARGE)} }`)],
  [
    'half a million comments',
    'maxGraphqlTokens',
    () =>
      graphql(`
        ${'#\n'.repeat(5e5)}
        {
          __typename
        }
      `),
  ],
  ['a deep selection', 'maxGraphqlDepth', () => graphql(nested(5000, '{a', '', '}'))],
  [
    'a flood of aliases',
    'maxGraphqlTokens',
    () => graphql(`{ ${repeated(5e4, (n) => `a${n}: __typename`)} }`),
  ],
  ['a long alias', 'maxNameLength', () => graphql(`{ tracks { ${'a'.repeat(1e6)}: id } }`)],
  [
    'many aliases on many objects',
    'maxResponseText',
    () => graphql(`{ albums { tracks { ${repeated(1000, (n) => `${'a'.repeat(290)}${n}: __typename`)} } } }`),
  ],
  ['a repeated field', 'maxRepeatedFields', () => graphql(`{ albums { ${'id '.repeat(19_000)} } }`)],
  [
    'a repeated field with large arguments',
    'maxRepeatedFields',
    () => graphql(`{ ${`tracks(where: { name: { in: [${'"a" '.repeat(50)}] } }) { id } `.repeat(220)} }`),
  ],
  [
    'a repeated field in nested inline fragments',
    'maxRepeatedFields',
    () => graphql(`{ albums { ${nested(70, '... { ', 'id '.repeat(300), '}')} } }`),
  ],
  [
    'many fragments beside many fields',
    'maxRepeatedFields',
    () =>
      graphql(`{ ${repeated(5000, (n) => `a${n}: __typename`)} ${repeated(300, (n) => `...f${n}`)} }
        ${repeated(300, (n) => `fragment f${n} on Query { b${n}: __typename }`)}`),
  ],
  [
    'fragments that double',
    'maxRepeatedFields',
    () =>
      graphql(`
        {
          ...f0
        }
        ${repeated(100, (n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`)}
      `),
  ],
  [
    'many operations on a fragment with many variables',
    'maxRepeatedValues',
    () =>
      graphql(`${repeated(800, (n) => `query q${n}($a: String!) { ...f }`)}
        fragment f on Query { tracks(where: { name: { in: [${'$a '.repeat(4000)}] } }) { id } }`),
  ],
  [
    'thousands of errors far down',
    'GRAPHQL_VALIDATION_FAILED',
    () => graphql(`${'\n'.repeat(19_000)}{ tracks(${'limit: 1 '.repeat(6000)}) { id } }`),
  ],
  [
    'thousands of conflicts between two fields',
    'GRAPHQL_VALIDATION_FAILED',
    () =>
      graphql(
        `${'\n'.repeat(19_000)}{ albums { ${'x: id '.repeat(150)} } albums { ${'x: name '.repeat(150)} } }`,
      ),
  ],
  [
    'a selection that fans out',
    'maxResponseObjects',
    () => graphql(`{ ${nested(9, 'albums { tracks { ', 'id', ' } }')} }`),
  ],
  [
    'an introspection that fans out',
    'maxIntrospectionFields',
    () =>
      graphql(`{ __schema { types { ${repeated(100, (n) => `a${n}: fields { ...f }`)} } } }
        fragment f on __Field { type { fields { ${repeated(150, (n) => `b${n}: name`)} } } }`),
  ],
  [
    'the whole schema, 60 times',
    'maxIntrospectionFields',
    () =>
      graphql(`{ ${repeated(60, (n) => `a${n}: __schema { types { ...FullType } }`)} }
        ${getIntrospectionQuery().replace(/.*?(?=fragment)/s, '')}`),
  ],

  [
    'a deep filter',
    'maxFilterDepth',
    () => filtered(nested(10, '{"albums":{"some":{"tracks":{"some":', '{}', '}}}}')),
  ],
  ['a wide filter', 'maxFilterConditions', () => filtered(`{"OR":[${'{},'.repeat(240_000)}{}]}`)],
  ['an unknown key of 30 MB in a variable', 'BAD_USER_INPUT', () => filtered(`{"${'a'.repeat(LARGE)}":1}`)],
  [
    'an enum value of 30 MB in a variable',
    'BAD_USER_INPUT',
    () => filtered(`{"mood":{"eq":"${'a'.repeat(LARGE)}"}}`),
  ],
  [
    '99,000 unknown keys in a variable',
    'BAD_USER_INPUT',
    () => filtered(`{${repeated(99_000, (n) => `"k${n}":1`, ',')}}`),
  ],
  [
    'unknown keys beside 30 MB in a variable',
    'BAD_USER_INPUT',
    () => filtered(`{${repeated(20, (n) => `"k${n}":1`, ',')},"name":{"eq":"${'a'.repeat(LARGE)}"}}`),
  ],
  [
    'a large variable, used thousands of times',
    'maxRepeatedValues',
    () =>
      graphql(
        `query ($w: TrackWhere!) { tracks(where: { OR: [${'$w '.repeat(5000)}] }) { id } }`,
        `{"w":{"name":{"in":[${'"a",'.repeat(500_000)}"a"]}}}`,
      ),
  ],
].map(([title, refusal, make]) => ({ title, refusal, make }));

/** What a response of either API gives as the reason for its refusal. */
export function refusalIn({ body }) {
  const [first] = body.errors ?? [];
  const problem = first?.extensions?.errors?.[0] ?? first;
  return problem?.limit ?? problem?.token ?? first?.extensions?.code;
}
