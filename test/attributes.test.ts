import fc from 'fast-check';
import { outcome } from './support/client';
import { serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;
const of = (propertyType, rest) => ({ propertyType, ...rest });

beforeAll(async () => {
  const kinds = ['String', 'Integer', 'Long', 'Double', 'Boolean', 'Date'].flatMap((kind) => [
    kind,
    `${kind}Array`,
  ]);
  await server.defineType('Thing', {
    ...Object.fromEntries(kinds.map((kind) => [`a${kind}`, kind])),
    anEnum: of('Enum', { format: 'open, done' }),
    anEnumArray: of('EnumArray', { format: 'red,green' }),
    pin: of('Password', { format: '\\d{4}' }),
    code: of('String', { format: '[A-Z]{2}' }),
    hostile: of('String', { format: '(a+)+b' }),
    notes: of('String', { format: 'multi-line' }),
    stars: of('Integer', { format: '[1,5]' }),
    ratio: of('Double', { format: ']0,1[' }),
    scores: of('IntegerArray', { format: '[0,]' }),
    day: of('Date', { format: 'dd.MM.yyyy' }),
    level: of('Integer', { defaultValue: '3' }),
    fixed: of('String', { readOnly: true }),
    key: of('String', { indexed: true }),
  });
});

test.each([
  ['aString', 12, '12'],
  ['aString', '', ''],
  ['aString', "'; DROP TABLE sg_principal; -- ? $1 \\ 😀", "'; DROP TABLE sg_principal; -- ? $1 \\ 😀"],
  ['aInteger', '42', 42],
  ['aInteger', '', null],
  ['aInteger', -2147483648, -2147483648],
  ['aLong', '123', 123],
  ['aDouble', '1.5e3', 1500],
  ['aDouble', 0.1 + 0.2, 0.30000000000000004],
  ['aBoolean', 1, true],
  ['aBoolean', 0, false],
  ['aBoolean', 'ON', true],
  ['aBoolean', null, false],
  ['aDate', '2024-03-01T11:30:00+0200', '2024-03-01T09:30:00.000Z'],
  ['aDate', '2024-03-01T11:30:00.5+02:00', '2024-03-01T09:30:00.500Z'],
  ['aDate', '0001-01-01T00:00:00Z', '0001-01-01T00:00:00.000Z'],
  ['aDate', '', null],
  ['day', '29.02.2024', '29.02.2024'],
  ['day', '2024-03-01T09:30:00Z', '01.03.2024'],
  ['anEnum', 'done', 'done'],
  ['anEnum', '', null],
  ['aStringArray', 'a,b', ['a', 'b']],
  ['aStringArray', ['a,b', null, '"'], ['a,b', '"']],
  ['aStringArray', null, []],
  ['aIntegerArray', 7, [7]],
  ['aLongArray', ['1', 2], [1, 2]],
  ['aDoubleArray', [1.5], [1.5]],
  ['aBooleanArray', [1, false], [true, false]],
  ['aDateArray', ['2024-03-01T09:30:00Z'], ['2024-03-01T09:30:00.000Z']],
  ['anEnumArray', ['green', 'red'], ['green', 'red']],
  ['code', null, null],
  ['notes', 'one\ntwo', 'one\ntwo'],
  ['stars', 5, 5],
  ['level', undefined, 3],
  ['level', null, 3],
])('%s takes %j as %j', async (attribute, input, output) => {
  const id = await admin.create('Thing', { [attribute]: input });
  expect((await admin.read(`/Thing/${id}/custom`))[attribute]).toEqual(output);
});

test.each(
  [
    ['aString', 'a\0b', 'invalid_character'],
    ['aString', '\ud800', 'invalid_character'],
    ['aInteger', 1.5, 'must_be_numerical'],
    ['aInteger', 2147483648, 'must_be_numerical'],
    ['aInteger', '0x10', 'must_be_numerical'],
    ['aInteger', true, 'must_be_numerical'],
    ['aInteger', [1], 'must_be_numerical'],
    ['aLong', '9223372036854775808', 'must_be_numerical'],
    ['aLong', '1.5', 'must_be_numerical'],
    ['aDouble', 'NaN', 'must_be_numerical'],
    ['aDouble', '1e999', 'must_be_numerical'],
    ['aBoolean', 'maybe', 'must_be_boolean'],
    ['aDate', '2024-02-30T00:00:00Z', 'invalid_date_format'],
    ['aDate', '2024-03-01T09:30:00', 'invalid_date_format'],
    ['aDate', 1709285400000, 'invalid_date_format'],
    ['day', '30.02.2024', 'invalid_date_format'],
    ['anEnum', 'Done', 'must_be_one_of', 'open, done'],
    ['anEnumArray', ['blue'], 'must_be_one_of', 'red, green'],
    ['aIntegerArray', [1, 'x'], 'must_be_numerical'],
    ['code', 'ABC', 'must_match', '[A-Z]{2}'],
    ['hostile', 'a'.repeat(5000), 'must_match'],
    ['pin', '12', 'must_match'],
    ['stars', 6, 'must_be_in_range', '[1,5]'],
    ['ratio', 1, 'must_be_in_range', ']0,1['],
    ['scores', [1, -1], 'must_be_in_range'],
    ['key', 'é'.repeat(1001), 'too_long'],
    ['nonsense', 1, 'unknown_property'],
    ['__proto__', 1, 'unknown_property'],
  ].map(([property, input, token, detail]) => ({ property, input, token, detail })),
)('$property refuses a value with $token', async ({ property, input, token, detail }) => {
  const { status, body } = await admin.post('/Thing', [{ name: 'lost' }, { [property]: input }]);
  expect(status).toBe(422);
  expect(body.errors).toMatchObject([{ type: 'Thing', property, token, ...(detail && { detail }) }]);
  expect(body.message).toContain(`Thing.${property} `);
  expect(await admin.read('/Thing?name=lost')).toEqual([]);
});

test('GraphQL has native enums and lists, and the same tokens', async () => {
  const { createThing } =
    await admin.data(`mutation { createThing(input: { anEnum: done, anEnumArray: [red], aDate: "2024-03-01T11:30:00+02:00", day: "2024-03-01T09:30:00Z", aLongArray: [1, "2"], pin: "1234" }) {
    anEnum anEnumArray aDate day aLongArray aStringArray aBoolean level } }`);
  expect(createThing).toEqual({
    anEnum: 'done',
    anEnumArray: ['red'],
    aDate: '2024-03-01T09:30:00.000Z',
    day: '2024-03-01T09:30:00.000Z',
    aLongArray: ['1', '2'],
    aStringArray: [],
    aBoolean: false,
    level: 3,
  });
  expect(
    (await admin.graphql('mutation { createThing(input: { stars: 9, code: "x" }) { id } }')).error,
  ).toMatchObject({
    code: 'BAD_USER_INPUT',
    errors: [
      { property: 'code', token: 'must_match' },
      { property: 'stars', token: 'must_be_in_range' },
    ],
  });
  expect(
    (
      await admin.graphql('mutation ($d: DateTime) { createThing(input: { aDate: $d }) { id } }', {
        d: 'today',
      })
    ).error,
  ).toMatchObject({ code: 'BAD_USER_INPUT', errors: [{ token: 'invalid_date_format' }] });
});

test('a Long keeps all 64 bits on both APIs', async () => {
  const [id] = await admin.must(
    'POST',
    '/Thing',
    '{"aLong": 9223372036854775807, "aLongArray": [-9007199254740993]}',
  );
  await admin.create('Thing', { aLong: '9223372036854775806' });
  const { text, result } = await admin.get(
    '/Thing/custom?aLong=9223372036854775807&aLongArray=-9007199254740993',
  );
  expect(result).toHaveLength(1);
  expect(text).toContain('"aLong":9223372036854775807,"aLongArray":[-9007199254740993]');
  const query =
    'query ($n: Long!) { things(where: { aLong: { gt: 9223372036854775806, in: [$n, 1] } }) { id aLong } }';
  const { body } = await admin.send(
    'POST',
    '/graphql',
    `{"query": ${JSON.stringify(query)}, "variables": {"n": 9223372036854775807}}`,
  );
  expect(body).toEqual({ data: { things: [{ id, aLong: '9223372036854775807' }] } });
});

test('a large number is never rounded on its way in', async () => {
  for (const number of ['9007199254740993.5', '9.007199254740993e15']) {
    expect(outcome(await admin.post('/Thing', `{"aLong": ${number}}`))).toEqual([422, 'must_be_numerical']);
  }
  const [id] = await admin.must('POST', '/Thing', '{"aString": 1e400, "aDouble": 1.00000000000000000001e30}');
  expect(await admin.read(`/${id}/custom`)).toMatchObject({ aString: '1e400', aDouble: 1e30 });
});

test('any text or double comes back unchanged and is found again', async () => {
  const text = fc.string({ unit: 'binary' }).filter((value) => !value.includes('\0'));
  const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const rows = fc.sample(fc.record({ aString: text, aDouble: double }), { seed: 7, numRuns: 300 });
  await admin.create(
    'Thing',
    rows.map((row) => ({ ...row, name: 'sample' })),
  );
  const where = {
    name: { eq: 'sample' },
    aString: { in: rows.map(({ aString }) => aString) },
    aDouble: { in: rows.map(({ aDouble }) => aDouble) },
  };
  expect(
    (await admin.data('query ($where: ThingWhere) { things(where: $where) { aString aDouble } }', { where }))
      .things,
  ).toEqual(rows);
});

describe('protected attributes', () => {
  test.each([
    ['id', 'a'.repeat(32), 'is_system_property'],
    ['type', 'User', 'is_system_property'],
    ['createdDate', '2001-01-01T00:00:00Z', 'is_system_property'],
    ['lastModifiedDate', '2001-01-01T00:00:00Z', 'is_system_property'],
    ['lastModifiedBy', 'x', 'is_system_property'],
    ['createdBy', 'x', 'is_read_only_property'],
  ])('%s cannot be changed', async (property, value, token) => {
    expect(outcome(await admin.put(`/Thing/${await admin.create('Thing')}`, { [property]: value }))).toEqual([
      422,
      token,
    ]);
  });

  test('an object can be sent back as it was read, which changes nothing', async () => {
    const id = await admin.create('Thing', {
      day: '2024-03-01T09:30:00Z',
      aDateArray: ['2024-03-01T09:30:00Z'],
    });
    const before = await admin.read(`/Thing/${id}/all`);
    await admin.must('PUT', `/Thing/${id}`, before);
    expect(await admin.read(`/Thing/${id}/all`)).toEqual(before);
    expect((await admin.data(`{ thing(id: "${id}") { day } }`)).thing.day).toBe('2024-03-01T09:30:00.000Z');
    const copy = await admin.create('Thing', {
      ...before,
      id: undefined,
      createdDate: '2001-01-01T00:00:00Z',
    });
    expect((await admin.read(`/Thing/${copy}/ui`)).createdDate >= before.createdDate).toBe(true);
  });

  test('only admins set a read-only attribute', async () => {
    const ann = await server.user('ann');
    await server.grant('Thing');
    const id = await admin.create('Thing', { fixed: 'set', owner: ann.id });
    expect(outcome(await ann.put(`/Thing/${id}`, { fixed: 'other' }))).toEqual([
      422,
      'is_read_only_property',
    ]);
    expect(outcome(await ann.post('/Thing', { fixed: 'other' }))).toEqual([422, 'is_read_only_property']);
    await ann.must('PUT', `/Thing/${id}`, { fixed: 'set' });
  });
});

describe('constraints', () => {
  beforeAll(async () => {
    await server.defineType('Part', {
      name: of('String', { notNull: true }),
      serial: of('String', { unique: true }),
    });
    await server.defineType('Gear', { name: of('String', { unique: true }) }, { inheritedTraits: ['Part'] });
    await server.defineType('Seat', {
      row: of('String', { compound: true }),
      place: of('Integer', { compound: true }),
    });
  });
  beforeEach(() => Promise.all(['Part', 'Seat'].map((type) => admin.must('DELETE', `/${type}`))));

  test('notNull forbids null but not the empty string, also in subtypes', async () => {
    expect((await admin.post('/Gear', {})).body.errors).toEqual([
      { type: 'Gear', property: 'name', token: 'must_not_be_empty' },
    ]);
    const id = await admin.create('Part', { name: '' });
    expect(outcome(await admin.put(`/Part/${id}`, { name: null }))).toEqual([422, 'must_not_be_empty']);
  });

  test('unique spans subtypes, exempts nulls, and holds within one request', async () => {
    const [existing] = await admin.create('Part', [{ name: 'a', serial: 'S' }, { name: 'a' }, { name: 'a' }]);
    expect((await admin.post('/Gear', { name: 'a', serial: 'S' })).body.errors).toEqual([
      {
        type: 'Gear',
        property: 'serial',
        token: 'already_taken',
        detail: expect.stringMatching(/^[0-9a-f]{32}$/),
        existingNodeUuid: existing,
      },
    ]);
    expect(outcome(await admin.post('/Gear', [{ name: 'a' }, { name: 'a' }]))).toEqual([
      422,
      'already_taken',
    ]);
    await admin.create('Gear', { name: 'a' });
  });

  test('a compound key counts nulls', async () => {
    const [, second] = await admin.create('Seat', [
      { row: 'A', place: 1 },
      { row: 'A', place: 2 },
      { row: 'A' },
      { row: 'A', place: 0 },
    ]);
    const problem = { type: 'Seat', properties: ['row', 'place'], token: 'already_taken' };
    expect((await admin.post('/Seat', { row: 'A' })).body.errors).toMatchObject([problem]);
    expect((await admin.put(`/Seat/${second}`, { place: 1 })).body.errors).toEqual([
      { ...problem, detail: second },
    ]);
  });

  test('two objects can swap their unique values in one request', async () => {
    const [a, b] = await admin.create('Gear', [
      { name: 'a', serial: '1' },
      { name: 'b', serial: '2' },
    ]);
    await admin.must('PATCH', '/Part', [
      { id: a, name: 'b', serial: '2' },
      { id: b, name: 'a', serial: '1' },
    ]);
    expect(await admin.read('/Gear/custom')).toEqual([
      { name: 'b', serial: '2' },
      { name: 'a', serial: '1' },
    ]);
    const [c, d] = await admin.create('Seat', [{ place: 1 }, { place: 2 }]);
    await admin.must('PATCH', '/Seat', [
      { id: c, place: 2 },
      { id: d, place: 1 },
    ]);
    expect((await admin.read('/Seat/custom')).map(({ place }) => place)).toEqual([2, 1]);
  });

  test('an id may be chosen once, across all types', async () => {
    const id = await admin.create('Seat', { id: 'a'.repeat(32) });
    expect(outcome(await admin.post('/Part', { id, name: 'x' }))).toEqual([422, 'already_taken']);
    expect(outcome(await admin.post('/Part', { id: 'short', name: 'x' }))).toEqual([422, 'must_be_id']);
    await admin.must('DELETE', `/${id}`);
    expect(await admin.create('Part', { id, name: 'x' })).toBe(id);
  });
});
