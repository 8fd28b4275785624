import { outcome } from './support/client';
import { MISSING_ID, numbered, serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;

beforeAll(async () => {
  await server.defineType('Left');
  await server.defineType('Right', {
    code: { propertyType: 'String', unique: true },
    serial: { propertyType: 'Integer', unique: true },
    row: { propertyType: 'String', compound: true },
    place: { propertyType: 'Integer', compound: true, defaultValue: '0' },
  });
  await server.defineType('Item');
  await server.relate('Left.oneOne', '1:1', 'Item.oneOneBack');
  await server.relate('Left.oneMany', '1:*', 'Item.oneManyBack');
  await server.relate('Left.manyOne', '*:1', 'Item.manyOneBack');
  await server.relate('Left.manyMany', '*:*', 'Item.manyManyBack');
  await server.relate('Left.right', '*:1', 'Right.lefts');
  await server.relate('Left.children', '1:*', 'Left.parent');
  await server.relate('Left.lead', '*:1', 'User.leads');
});
beforeEach(async () => {
  for (const type of ['Left', 'Right', 'Item']) await admin.must('DELETE', `/${type}`);
});

const linked = (type, id, attribute) => admin.names(`/${type}/${id}/${attribute}`);

test.each([
  ['oneOne', { a: [], b: ['y'], x: [], y: ['b'] }],
  ['oneMany', { a: ['x'], b: ['y'], x: ['a'], y: ['b'] }],
  ['manyOne', { a: ['y'], b: ['y'], x: [], y: ['a', 'b'] }],
  ['manyMany', { a: ['x', 'y'], b: ['y'], x: ['a'], y: ['a', 'b'] }],
])('%s: linking a-x, a-y and b-y displaces what the cardinality demands', async (attribute, expected) => {
  const [[a, b], [x, y]] = [
    await admin.create('Left', [{ name: 'a' }, { name: 'b' }]),
    await admin.create('Item', [{ name: 'x' }, { name: 'y' }]),
  ];
  const entries = [
    [a, x],
    [a, y],
    [b, y],
  ].map(([id, other]) => ({ id, [attribute]: attribute.endsWith('Many') ? { add: [other] } : other }));
  const state = async () => ({
    a: await linked('Left', a, attribute),
    b: await linked('Left', b, attribute),
    x: await linked('Item', x, `${attribute}Back`),
    y: await linked('Item', y, `${attribute}Back`),
  });
  for (const entry of entries) await admin.must('PATCH', '/Left', [entry]);
  expect(await state()).toEqual(expected);

  await admin.must(
    'PATCH',
    '/Item',
    [x, y].map((id) => ({ id, [`${attribute}Back`]: null })),
  );
  expect(await state()).toEqual({ a: [], b: [], x: [], y: [] });
  await admin.must('PATCH', '/Left', entries);
  expect(await state()).toEqual(expected);
});

test('replacing a list keeps the links that stay, and deletes no object', async () => {
  const [x, y, z] = await admin.create('Item', [{ name: 'x' }, { name: 'y' }, { name: 'z' }]);
  const id = await admin.create('Left', { manyMany: [x, y, y] });
  const [, kept] = await admin.read('/LeftMANYMANYItem');
  await admin.must('PUT', `/Left/${id}`, { manyMany: [y, { id: z, name: 'renamed' }] });
  await admin.must('PUT', `/Left/${id}`, { name: 'no list given' });
  expect([await linked('Left', id, 'manyMany'), await admin.names('/Item')]).toEqual([
    ['y', 'renamed'],
    ['x', 'y', 'renamed'],
  ]);
  expect(await admin.read('/LeftMANYMANYItem')).toContainEqual(kept);
});

test('GraphQL sets, adds and removes', async () => {
  const [x, y, z] = (await admin.create('Item', [{ name: 'x' }, { name: 'y' }, { name: 'z' }])).map((id) => ({
    id,
  }));
  const id = await admin.create('Left');
  const update = async (input) =>
    (
      await admin.data(
        'mutation ($id: ID!, $input: LeftInput!) { updateLeft(id: $id, input: $input) { manyMany { name } lead { name } } }',
        { id, input },
      )
    ).updateLeft;
  expect(await update({ manyMany: { set: [x, y] }, lead: { name: 'admin' } })).toEqual({
    manyMany: [{ name: 'x' }, { name: 'y' }],
    lead: { name: 'admin' },
  });
  expect(await update({ manyMany: { add: [z], remove: [x] }, lead: null })).toEqual({
    manyMany: [{ name: 'y' }, { name: 'z' }],
    lead: null,
  });
});

test('a type relates to itself, also to objects of the same request', async () => {
  const [child, root] = ['a', 'b'].map((digit) => digit.repeat(32));
  await admin.create('Left', [
    { id: child, name: 'child', parent: root },
    { id: root, name: 'root', parent: root },
  ]);
  expect(await linked('Left', root, 'children')).toEqual(['child', 'root']);
  await admin.must('DELETE', `/Left/${root}`);
  expect(await linked('Left', child, 'parent')).toEqual([]);
});

test('a nested object is found by a unique or compound key, and updated', async () => {
  await admin.create('Right', [
    { name: 'one', code: 'A', serial: 1, row: 'r', place: 1 },
    { name: 'two', code: 'B', serial: 2, row: 'r', place: 2 },
  ]);
  const ids = await admin.create('Left', [
    { right: { code: 'A' } },
    { right: { row: 'r', place: '2', name: 'updated' } },
  ]);
  expect(await Promise.all(ids.map((id) => linked('Left', id, 'right')))).toEqual([['one'], ['updated']]);
  expect(outcome(await admin.post('/Left', { right: { code: 'A', serial: 2 } }))).toEqual([
    422,
    'ambiguous_reference',
  ]);
});

test.each([
  [{ right: MISSING_ID }, 'object_not_found'],
  [{ manyMany: [MISSING_ID] }, 'object_not_found'],
  [{ right: 'no id' }, 'object_not_found'],
  [{ right: { id: 5 } }, 'object_not_found'],
  [{ right: { code: 'unknown' } }, 'object_not_found'],
  [{ right: { name: 'not unique' } }, 'object_not_found'],
  [{ right: [] }, 'must_be_single'],
  [{ right: 5 }, 'must_be_single'],
  [{ manyMany: MISSING_ID }, 'must_be_list'],
  [{ manyMany: [null] }, 'must_be_list'],
  [{ manyMany: { push: [] } }, 'must_be_list'],
])('%j is refused with %s', async (input, token) => {
  expect((await admin.post('/Left', input)).body).toMatchObject({
    code: 422,
    errors: [{ type: 'Left', property: Object.keys(input)[0], token }],
  });
  expect(await admin.read('/Left')).toEqual([]);
});

test('an id of another type is refused', async () => {
  expect(outcome(await admin.post('/Left', { right: await admin.create('Item') }))).toEqual([
    422,
    'must_be_of_type',
  ]);
});

test('links are objects too', async () => {
  const [sourceId, targetId] = [await admin.create('Left'), await admin.create('Item', { name: 'x' })];
  const id = await admin.create('LeftMANYMANYItem', { sourceId, targetId });
  expect(
    await admin.read(`/LeftMANYMANYItem?sourceId=${sourceId}&type=LeftMANYMANYItem&_sort=relType`),
  ).toEqual([{ id, type: 'LeftMANYMANYItem', relType: 'MANYMANY', sourceId, targetId }]);
  expect(outcome(await admin.post('/LeftMANYMANYItem', { sourceId, targetId }))).toEqual([
    422,
    'duplicate_relationship',
  ]);
  expect(outcome(await admin.post('/LeftMANYMANYItem', { sourceId }))).toEqual([422, 'must_not_be_empty']);
  await admin.must('DELETE', `/LeftMANYMANYItem/${id}`);
  expect([await linked('Left', sourceId, 'manyMany'), await admin.names('/Item')]).toEqual([[], ['x']]);
});

test('40,000 linked objects are written, read, relinked and deleted', async () => {
  const items = await admin.create(
    'Item',
    numbered(40_000, () => ({})),
  );
  const id = await admin.create('Left', { oneMany: items });
  expect(await admin.read(`/Left/${id}/oneMany?_pageSize=50000`)).toHaveLength(40_000);
  const { left } = await admin.data(
    `query ($ids: [ID!]) { left(id: "${id}") { oneMany(limit: 50000, where: { id: { in: $ids } }) { oneManyBack { id } } } }`,
    { ids: items },
  );
  expect(left.oneMany.filter(({ oneManyBack }) => oneManyBack.id === id)).toHaveLength(40_000);
  await admin.must('PUT', `/Left/${id}`, { oneMany: items.slice(1) });
  await admin.must('DELETE', `/Left/${id}/oneMany`);
  expect((await admin.read('/Item')).map((item) => item.id)).toEqual([items[0]]);
});
