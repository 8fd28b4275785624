import { numbered, serverForAll } from './support/server';

const server = serverForAll({
  limits: { maxListSize: 20, maxResponseObjects: 2000, maxBodyBytes: 1_000_000, maxResponseText: 500_000 },
});
const { admin } = server;
let album;

beforeAll(async () => {
  await server.defineType('Album');
  await server.defineType('Track', { size: 'Long', tags: 'StringArray', day: 'Date', flag: 'Boolean' });
  await server.relate('Album.tracks', '*:*', 'Track.albums');
  await server.defineView('Album', 'deep', 'tracks');
  await server.defineView('Track', 'deep', 'albums');
  const tracks = await admin.create(
    'Track',
    numbered(30, () => ({})),
  );
  [album] = await admin.create(
    'Album',
    numbered(15, () => ({ tracks })),
  );
});

describe('a list cut at the limit says so', () => {
  test('in REST', async () => {
    const { body } = await admin.get('/Track');
    expect([body.result.length, body.info.limit, body.result_count]).toEqual([20, 20, undefined]);
    expect((await admin.get('/Track?_forceResultCount')).body.result_count).toBe(30);
    expect((await admin.get(`/Album/${album}/custom`)).body).toMatchObject({
      result: { tracks: { length: 20 } },
      info: { limit: 20 },
    });
    for (const query of ['_pageSize=40', '_disableSoftLimit']) {
      const whole = await admin.get(`/Track?${query}`);
      expect([whole.result.length, whole.body.result_count, whole.body.info]).toEqual([30, 30, undefined]);
    }
  });

  test.each([
    ...['', '=', '=true', '=1', '=yes', '=false&<again>'].map((ending) => [ending, true]),
    ...['=false', '=False', '=0', '&<again>=false'].map((ending) => [ending, false]),
  ])('a switch that ends in %j is on: %s', async (ending, isOn) => {
    const outcomeOf = async (name) => {
      const { body } = await admin.get(`/Track?${name}${ending.replace('<again>', name)}`);
      return [body.result.length, body.result_count];
    };
    expect(await outcomeOf('_forceResultCount')).toEqual(isOn ? [20, 30] : [20, undefined]);
    expect(await outcomeOf('_disableSoftLimit')).toEqual(isOn ? [30, 30] : [20, undefined]);
  });

  test('in GraphQL', async () => {
    expect(await admin.graphql('{ tracks { id } }')).toMatchObject({
      data: { tracks: { length: 20 } },
      extensions: { info: { limit: 20 } },
    });
    expect((await admin.graphql(`{ album(id: "${album}") { tracks { id } } }`)).extensions.info.limit).toBe(
      20,
    );
    expect(await admin.graphql('{ tracks(limit: 25) { id } }')).toMatchObject({
      data: { tracks: { length: 25 } },
      extensions: undefined,
    });
  });
});

const nested = (depth, open, inner, close) => open.repeat(depth) + inner + close.repeat(depth);
const FAN_OUT = 'tracks { albums { tracks { albums { id } } } }';

test.each([
  ['maxBodyBytes', 413, () => admin.post('/Track', { name: 'x'.repeat(1_000_000) })],
  ['maxJsonDepth', 400, () => admin.post('/Track', nested(100_000, '[', '', ']'))],
  ['maxResponseObjects', 400, () => admin.get('/Album/deep')],
  ['maxFilterConditions', 400, () => admin.get(`/Track?tags=${numbered(600, String)}`)],
  ['maxFilterDepth', 400, () => admin.get(`/Track?${'albums.tracks.'.repeat(6)}name=x`)],
  ['maxSearchText', 400, () => admin.get(`/Track?_loose=1&name=${'x'.repeat(1001)}`)],
  ['maxSortKeys', 400, () => admin.get(`/Track?${'_sort=name&'.repeat(17)}`)],
])('REST names the limit %s', async (limit, status, send) => {
  expect((await send()).body).toMatchObject({ code: status, errors: [{ token: 'limit_exceeded', limit }] });
});

test.each(
  [
    ['maxGraphqlDepth', `{ ${nested(10, 'albums { tracks { ', 'id', ' } }')} }`],
    ['maxGraphqlDepth', nested(5000, '{a', '', '}')],
    ['maxJsonDepth', `{ albums(where: ${nested(100, '{ NOT: ', '{}', '}')}) { id } }`],
    ['maxGraphqlTokens', `{ ${numbered(7000, (index) => `a${index}: __typename`).join(' ')} }`],
    [
      'maxGraphqlTokens',
      `{ albums { ...f0 } } ${numbered(9, (n) => `fragment f${n} on Album { ${numbered(4, (m) => `a${m}: tracks { albums { ...f${n + 1} } }`).join(' ')} }`).join(' ')} fragment f9 on Album { id }`,
    ],
    ['maxRepeatedFields', `{ albums { ${'id '.repeat(5000)} } }`],
    [
      'maxRepeatedFields',
      `{ ...f0 } ${numbered(40, (n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`).join(' ')}`,
    ],
    ['maxResponseObjects', `{ albums { ${FAN_OUT} } }`],
    [
      'maxResponseObjects',
      `{ tracks(limit: 30) { ${numbered(5000, (index) => `a${index}: name`).join(' ')} } }`,
    ],
    ['maxResponseObjects', `{ ${numbered(200, (index) => `a${index}: tracks { id }`).join(' ')} }`],
    [
      'maxConnectionFields',
      `{ tracksConnection { ${numbered(100, (index) => `a${index}: nodes { id }`).join(' ')} } }`,
    ],
  ].map(([limit, document]) => ({ limit, document })),
)('GraphQL names the limit $limit', async ({ limit, document }) => {
  expect((await admin.graphql(document)).error).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    errors: [{ limit }],
  });
});

test('a variable or filter cannot be multiplied without bound', async () => {
  const limitOf = async (caller, fields, w) =>
    (await caller.graphql(`query ($w: TrackWhere!) { ${fields} }`, { w })).error.errors[0].limit;
  const large = { name: { in: numbered(20_000, String) } };
  expect(
    await limitOf(server.anonymous, `tracks(where: { OR: [${'$w '.repeat(3000)}] }) { id }`, large),
  ).toBe('maxRepeatedValues');
  const costly = { OR: numbered(25, () => ({ name: { contains: 'x'.repeat(1000) } })) };
  expect(
    await limitOf(admin, numbered(100, (index) => `a${index}: tracks(where: $w) { id }`).join(' '), costly),
  ).toBe('maxFilterConditions');
});

test('long text cannot be multiplied without bound', async () => {
  await server.defineType('Note');
  await server.relate('Note.quoted', '*:1', 'Note.quotes');
  const quoted = await admin.create('Note', { name: 'x'.repeat(200_000) });
  await admin.create(
    'Note',
    numbered(3, () => ({ quoted })),
  );
  expect((await admin.get('/Note/custom')).body.errors[0].limit).toBe('maxResponseText');
  expect((await admin.graphql('{ notes { a: name b: name c: name } }')).error.errors[0].limit).toBe(
    'maxResponseText',
  );
});

test('only admins set many passwords at once', async () => {
  await server.grant('User', 64);
  const users = numbered(11, () => ({ password: 'secret' }));
  expect((await server.anonymous.post('/User', users)).body.errors[0].limit).toBe('maxPasswords');
  expect(await admin.create('User', users)).toHaveLength(11);
});

test('a mutation whose result is too large writes nothing', async () => {
  expect(
    (await admin.graphql(`mutation { updateAlbum(id: "${album}", input: { name: "lost" }) { ${FAN_OUT} } }`))
      .code,
  ).toBe('LIMIT_EXCEEDED');
  expect(await admin.read('/Album?name=lost')).toEqual([]);
});

test('the largest filters that the limits allow are answered', async () => {
  const wide = `{ OR: [${numbered(250, (index) => `{ albums: { some: { name: { contains: "${index}" } } } }`).join(' ')}] }`;
  const deep = nested(5, '{ albums: { every: { tracks: { none: ', '{ name: { eq: "x" } }', '} } } }');
  const ann = await server.user('ann');
  await server.grantAll('Track/_All', 'Album/_All');
  expect(await ann.data(`{ a: tracks(where: ${wide}) { id } b: tracks(where: ${deep}) { id } }`)).toEqual({
    a: [],
    b: [],
  });
});
