import { outcome } from './support/client';
import { ANONYMOUS, MISSING_ID, numbered, serverForEach, SIGNED_IN } from './support/server';

const server = serverForEach();
const unique = { propertyType: 'String', unique: true };
let ann;

beforeEach(async () => {
  await server.defineType('Shelf');
  await server.defineType(
    'Item',
    { code: unique, barcode: unique, stock: 'Integer' },
    {
      views: { public: 'name, code, stock' },
      methods: {
        onSave: "{ $.assert($.this.stock >= 0, 422, 'no debts'); }",
        restock: '{ $.this.stock += 1; return $.this.stock; }',
        level: { source: '{ return $.this.stock; }', httpVerb: 'GET' },
      },
    },
  );
  await server.relate('Shelf.items', '1:*', 'Item.shelf');
  ann = await server.user('ann');
});

const stocks = async () =>
  (await server.admin.read('/Item?_sort=code')).map(({ code, stock }) => [code, stock]);

describe('an upsert', () => {
  test('updates by id or unique value and creates the rest, on both APIs', async () => {
    const [a, b] = await server.admin.create('Item', [{ code: 'a' }, { code: 'b' }]);
    await server.admin.must('PATCH', '/Item', [
      { id: a, stock: 1 },
      { code: 'b', stock: 2 },
      { code: 'c', stock: 3 },
      { code: 'c', stock: 4 },
    ]);
    expect(await stocks()).toEqual([
      ['a', 1],
      ['b', 2],
      ['c', 4],
    ]);
    const { upsertItems } = await server.admin.data(
      'mutation { upsertItems(inputs: [{ id: null, code: "b", stock: 5 }, { code: "d" }]) { id stock } }',
    );
    expect(upsertItems).toEqual([
      { id: b, stock: 5 },
      { id: expect.any(String), stock: null },
    ]);
  });

  test('goes by the key that it names', async () => {
    await server.admin.create('Item', [
      { code: 'a', barcode: '1' },
      { code: 'b', barcode: '2' },
    ]);
    expect(outcome(await server.admin.patch('/Item', [{ code: 'a', barcode: '2' }]))).toEqual([
      422,
      'ambiguous_reference',
    ]);
    expect(outcome(await server.admin.patch('/Item?_by=code', [{ code: 'z', barcode: '2' }]))).toEqual([
      422,
      'already_taken',
    ]);
    await server.admin.data(
      'mutation { upsertItems(by: "barcode", inputs: { code: "z", barcode: "2", stock: 1 }) { id } }',
    );
    expect(await stocks()).toEqual([
      ['a', null],
      ['z', 1],
    ]);
    expect(outcome(await server.admin.patch('/Item?_by=stock', [{ stock: 1 }]))).toEqual([
      400,
      'invalid_parameter',
    ]);
    expect(outcome(await server.admin.post('/Item?_by=code', { code: 'a' }))).toEqual([
      400,
      'invalid_parameter',
    ]);
  });

  test('creates under an unknown id only if it goes by id', async () => {
    expect((await server.admin.patch('/Item', [{ id: MISSING_ID }])).status).toBe(404);
    for (const stock of [1, 2])
      await server.admin.must('PATCH', '/Item?_by=id', [{ id: MISSING_ID, code: 'a', stock }]);
    expect(await stocks()).toEqual([['a', 2]]);
  });

  test('needs POST only where it creates, and write where it updates', async () => {
    await server.grant('Item', SIGNED_IN.PATCH | SIGNED_IN.GET);
    const [mine, readable] = await server.admin.create('Item', [
      { code: 'mine' },
      { code: 'readable' },
      { code: 'unseen' },
    ]);
    await server.admin.share('Item', mine, ann.id, ['read', 'write']);
    await server.admin.share('Item', readable, ann.id, ['read']);
    await ann.must('PATCH', '/Item', [{ code: 'mine', stock: 1 }]);
    expect(outcome(await ann.patch('/Item', [{ code: 'readable', stock: 1 }]))).toEqual([
      403,
      'permission_missing',
    ]);
    for (const [query, entry] of [
      ['', { code: 'new' }],
      ['', { code: 'unseen' }],
      ['?_by=id', { id: MISSING_ID }],
    ])
      expect((await ann.patch(`/Item${query}`, [{ id: mine, stock: 2 }, entry])).body.errors).toEqual([
        { token: 'grant_missing', signature: 'Item', verb: 'POST' },
      ]);
    const two =
      '{ a: upsertItems(inputs: { code: "mine", stock: 3 }) { id } b: upsertItems(inputs: { code: "new" }) { id } }';
    for (const document of [`mutation ${two}`, `mutation @atomic ${two}`])
      expect((await ann.graphql(document)).error).toMatchObject({ code: 'FORBIDDEN', verb: 'POST' });
    await server.grant('Item', SIGNED_IN.POST);
    expect(outcome(await ann.patch('/Item', [{ code: 'unseen', stock: 1 }]))).toEqual([422, 'already_taken']);
    expect(await stocks()).toEqual([
      ['mine', 1],
      ['readable', null],
      ['unseen', null],
    ]);
  });

  test('from many clients at once makes one object for each key', async () => {
    const answers = await Promise.all(
      numbered(40, (stock) => server.admin.patch('/Item', [{ code: `k${stock % 4}`, stock }])),
    );
    expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
    expect((await stocks()).map(([code]) => code)).toEqual(['k0', 'k1', 'k2', 'k3']);
  });
});

describe('an atomic mutation', () => {
  const id = 'a'.repeat(32);
  const create = `createItem(input: { id: "${id}", code: "a", stock: 1 }) { stock }`;

  test('commits all fields, and each sees the ones before it', async () => {
    await server.grantAll('Item', 'Item/Restock', 'Item/Level', 'Item/_access');
    const document = `mutation @atomic { ${create} callItemRestock(id: "${id}") callItemLevel(id: "${id}")
      setAccess(object: "${id}", principal: "${ann.id}", permissions: [READ]) __typename }`;
    expect(await ann.data(document)).toEqual({
      createItem: { stock: 1 },
      callItemRestock: 2,
      callItemLevel: 2,
      setAccess: true,
      __typename: 'Mutation',
    });
    expect(await stocks()).toEqual([['a', 2]]);
  });

  test.each([
    ['b: createItem(input: { code: "a" }) { id }', 'BAD_USER_INPUT'],
    [`b: updateItem(id: "${id}", input: { stock: -1 }) { id }`, 'BAD_USER_INPUT'],
    [`b: deleteItem(id: "${MISSING_ID}")`, 'NOT_FOUND'],
  ])('stores nothing if %s fails', async (field, code) => {
    const { data, errors } = await server.admin.graphql(`mutation @atomic { ${create} ${field} }`);
    expect([data, errors]).toMatchObject([null, [{ path: ['b'], extensions: { code } }]]);
    expect(await stocks()).toEqual([]);
    await server.admin.graphql(`mutation { ${create} ${field} }`);
    expect(await stocks()).toEqual([['a', 1]]);
  });

  test('lets an anonymous creator hold their rights to its end', async () => {
    await server.grant('Item', ANONYMOUS.ALL);
    const update = `updateItem(id: "${id}", input: { stock: 2 }) { stock }`;
    expect((await server.anonymous.data(`mutation @atomic { ${create} ${update} }`)).updateItem).toEqual({
      stock: 2,
    });
    expect((await server.anonymous.graphql(`mutation @atomic { ${update} }`)).code).toBe('NOT_FOUND');
  });

  test('refuses fields that have a transaction of their own', async () => {
    for (const field of ['createSchemaType(input: { name: "X" }) { id }', 'logout'])
      expect((await server.admin.graphql(`mutation @atomic { ${create} ${field} }`)).error.token).toBe(
        'not_atomic',
      );
    expect(await stocks()).toEqual([]);
  });

  test('loses no update beside others', async () => {
    const ids = await server.admin.create('Item', [
      { code: 'a', stock: 0 },
      { code: 'b', stock: 0 },
    ]);
    const document =
      'mutation ($x: ID!, $y: ID!) @atomic { x: callItemRestock(id: $x) y: callItemRestock(id: $y) }';
    const results = await Promise.all(
      numbered(12, (index) => server.admin.data(document, { x: ids[index % 2], y: ids[1 - (index % 2)] })),
    );
    expect(results.filter(({ x, y }) => x !== y)).toEqual([]);
    expect(await stocks()).toEqual([
      ['a', 12],
      ['b', 12],
    ]);
  });
});

describe('a version', () => {
  let id;
  const tagOf = async (path = `/Item/${id}`) => (await server.admin.get(path)).headers.get('etag');
  const ifMatch = (tag, client = server.admin) => client.with({ 'if-match': tag });
  beforeEach(async () => (id = await server.admin.create('Item', { code: 'a', stock: 0 })));

  test('lets a write through once, and the answer has the next', async () => {
    const first = await tagOf();
    expect([await tagOf(`/${id}`), await tagOf(`/Item/${id}/stock`), await tagOf('/Item')]).toEqual([
      first,
      first,
      null,
    ]);
    const answer = await ifMatch(first).put(`/Item/${id}`, { stock: 1 });
    expect([answer.status, answer.headers.get('etag')]).toEqual([200, await tagOf()]);
    const stale = ifMatch(first);
    for (const write of [
      () => stale.put(`/Item/${id}`, { stock: 2 }),
      () => stale.patch(`/${id}`, { stock: 2 }),
      () => stale.put(`/Item/${id}/stock`, { stock: 2 }),
      () => stale.put(`/Item/${id}/shelf`, []),
      () => stale.post(`/Item/${id}/restock`),
      () => stale.delete(`/Item/${id}`),
    ])
      expect(outcome(await write())).toEqual([412, 'version_mismatch']);
    expect(await stocks()).toEqual([['a', 1]]);
    expect((await ifMatch('*').put(`/Item/${id}`, { stock: 3 })).status).toBe(200);
    expect((await ifMatch(`${first}, W/${await tagOf()}`).delete(`/Item/${id}`)).status).toBe(200);
  });

  test('is the same in GraphQL', async () => {
    const { _version } = (await server.admin.data(`{ item(id: "${id}") { _version } }`)).item;
    expect(await tagOf()).toBe(`"${_version}"`);
    const update = `mutation { updateItem(id: "${id}", ifVersion: "${_version}", input: { stock: 1 }) { _version } }`;
    expect(`"${(await server.admin.data(update)).updateItem._version}"`).toBe(await tagOf());
    for (const document of [update, `mutation { deleteItem(id: "${id}", ifVersion: "${_version}") }`])
      expect((await server.admin.graphql(document)).error).toMatchObject({
        code: 'CONFLICT',
        token: 'version_mismatch',
      });
  });

  test('differs after each of several writes in one millisecond', async () => {
    const fields = numbered(
      30,
      (index) => `u${index}: updateItem(id: "${id}", input: { stock: ${index + 1} }) { _version }`,
    );
    const data = await server.admin.data(`mutation @atomic { ${fields.join(' ')} }`);
    expect(new Set(Object.values(data).map(({ _version }) => _version)).size).toBe(30);
  });

  test('changes with a to-one attribute, from whichever end', async () => {
    const tags = [await tagOf()];
    const shelf = await server.admin.create('Shelf', { items: [id] });
    tags.push(await tagOf());
    await server.admin.put(`/Shelf/${shelf}`, { items: [] });
    expect(new Set([...tags, await tagOf()]).size).toBe(3);
  });

  test('guards the content of a file, as does the tag of a download', async () => {
    const file = `/File/${await server.admin.create('File', { name: 'a' })}`;
    const content = `${file}/_content`;
    for (const [index, source] of [file, content].entries()) {
      const client = ifMatch(await tagOf(source));
      expect((await client.put(content, `${index}`)).status).toBe(200);
      expect(outcome(await client.put(content, '9'))).toEqual([412, 'version_mismatch']);
    }
    expect((await server.admin.get(content)).text).toBe('1');
    expect(outcome(await ifMatch('*').send('POST', '/structr/upload'))).toEqual([400, 'invalid_header']);
  });

  test('lets one of many racing writers win', async () => {
    const client = ifMatch(await tagOf());
    const answers = await Promise.all(
      numbered(20, (index) => client.put(`/Item/${id}`, { stock: index + 1 })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...numbered(19, () => 412)]);
  });

  test('tells nothing of an unreadable object, and is never passed over', async () => {
    await server.grantAll('Item');
    for (const tag of [await tagOf(), '"wrong"'])
      expect((await ifMatch(tag, ann).put(`/Item/${id}`, {})).status).toBe(404);
    for (const path of ['/Item', `/Item/${id}/_access/${ann.id}`])
      expect(outcome(await ifMatch('"a"').delete(path))).toEqual([400, 'invalid_header']);
  });
});
