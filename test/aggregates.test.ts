import { outcome } from './support/client';
import { serverForAll } from './support/server';

const server = serverForAll({ limits: { maxListSize: 5 } });
let ann, open, closed;

beforeAll(async () => {
  await server.defineType('Shop', { rank: 'Integer' }, { views: { public: 'name' } });
  await server.defineType(
    'Sale',
    {
      units: 'Integer',
      price: 'Double',
      serial: 'Long',
      day: 'Date',
      cost: 'Integer',
      paid: 'Boolean',
      state: { propertyType: 'Enum', format: 'new, done' },
      true: 'String',
    },
    { views: { books: 'cost' } },
  );
  await server.defineType('Empty', { amount: 'Double' });
  await server.relate('Shop.sales', '1:*', 'Sale.shop', {
    permissionPropagation: 'Out',
    readPropagation: 'Keep',
    propertyMask: 'price',
  });
  await server.defineView('Sale', 'public', 'name, units, price, serial, day, paid, state, shop');
  await server.grantAll('Sale');
  ann = await server.user('ann');
  [open, closed] = await server.admin.create('Shop', [{ name: 'Open' }, { name: 'Closed' }]);
  await server.admin.share('Shop', open, ann.id, ['read']);
  const most = '9223372036854775807';
  await server.admin.create('Sale', [
    {
      name: 'a',
      units: 2147483647,
      price: 0.1,
      serial: most,
      day: '2024-01-01T00:00:00Z',
      state: 'new',
      paid: true,
      shop: open,
    },
    {
      name: 'B',
      units: 2147483647,
      price: 0.2,
      serial: most,
      day: '2024-03-01T00:00:00Z',
      state: 'done',
      paid: false,
      shop: open,
      visibleToAuthenticatedUsers: true,
    },
    {
      name: 'c',
      units: -4,
      price: 5,
      serial: -5,
      state: 'new',
      shop: closed,
      visibleToAuthenticatedUsers: true,
    },
    { name: 'd', units: 100, price: 100, state: 'new', shop: closed },
    { name: 'e' },
  ]);
});

async function groups(client, args, selection) {
  return (await client.data(`{ salesAggregate${args && `(${args})`} { ${selection} } }`)).salesAggregate;
}

test('without grouping there is one group, and no sum overflows', async () => {
  const selection =
    'count sum { units price serial } avg { units price } min { name day serial } max { name day state }';
  expect(await groups(server.admin, '', selection)).toEqual([
    {
      count: 5,
      sum: { units: 4294967390, price: 105.3, serial: '18446744073709551609' },
      avg: { units: 1073741847.5, price: 26.325 },
      min: { name: 'B', day: '2024-01-01T00:00:00.000Z', serial: '-5' },
      max: { name: 'e', day: '2024-03-01T00:00:00.000Z', state: 'new' },
    },
  ]);
  expect(
    (await server.admin.get('/Sale/_aggregate?_sum=units,serial&_sum=price&_avg=serial&_min=day&name=a;B'))
      .text,
  ).toContain(
    '[{"key":{},"count":2,"sum":{"units":4294967294,"serial":18446744073709551614,"price":0.3},"avg":{"serial":9223372036854776000},"min":{"day":"2024-01-01T00:00:00.000Z"}}]',
  );
});

test('no rows give a count of 0 and nulls, or no groups', async () => {
  expect(await server.admin.read('/Empty/_aggregate?_sum=amount&_max=amount')).toEqual([
    { key: {}, count: 0, sum: { amount: null }, max: { amount: null } },
  ]);
  expect(await server.admin.read('/Empty/_aggregate?_groupBy=name')).toEqual([]);
});

test('groups come in the order of their keys, with null last, alike on both APIs', async () => {
  const expected = [
    { key: { state: 'done', paid: false }, count: 1, sum: { units: 2147483647 } },
    { key: { state: 'new', paid: false }, count: 2, sum: { units: 96 } },
    { key: { state: 'new', paid: true }, count: 1, sum: { units: 2147483647 } },
    { key: { state: null, paid: false }, count: 1, sum: { units: null } },
  ];
  const selection = 'key { state paid } count sum { units }';
  expect(await groups(server.admin, 'groupBy: [state, paid]', selection)).toEqual(expected);
  expect(await server.admin.read('/Sale/_aggregate?_groupBy=state,paid&_sum=units')).toEqual(expected);
  expect(await groups(server.admin, 'groupBy: [state, paid], limit: 2, offset: 2', selection)).toEqual(
    expected.slice(2),
  );
  expect(
    await server.admin.read('/Sale/_aggregate?_groupBy=state,paid&_sum=units&_pageSize=2&_page=2'),
  ).toEqual(expected.slice(2));
});

test('a to-one attribute groups by its object', async () => {
  expect(
    await groups(
      server.admin,
      'groupBy: shop, where: { units: { gt: 0 } }',
      'key { shop { name } name } n: count __typename',
    ),
  ).toEqual([
    { key: { shop: { name: 'Open' }, name: null }, n: 2, __typename: 'SaleAggregate' },
    { key: { shop: { name: 'Closed' }, name: null }, n: 1, __typename: 'SaleAggregate' },
  ]);
  expect((await server.admin.read('/Sale/_aggregate?_groupBy=shop.name,shop')).map(({ key }) => key)).toEqual(
    [
      { 'shop.name': 'Closed', shop: closed },
      { 'shop.name': 'Open', shop: open },
      { 'shop.name': null, shop: null },
    ],
  );
});

test('unreadable objects do not count, and hidden values and unreadable keys count as null', async () => {
  const expected = [{ key: {}, count: 3, sum: { price: 5.2 }, min: { price: 0.2 } }];
  expect(await ann.read('/Sale/_aggregate?_sum=price&_min=price')).toEqual(expected);
  expect((await ann.read('/Sale/_aggregate?_groupBy=price')).map(({ key }) => key.price)).toEqual([
    0.2,
    5,
    null,
  ]);
  expect(await groups(ann, 'groupBy: shop', 'key { shop { name } } count avg { price }')).toEqual([
    { key: { shop: { name: 'Open' } }, count: 2, avg: { price: 0.2 } },
    { key: { shop: null }, count: 1, avg: { price: 5 } },
  ]);
});

test('every attribute needs the grant that selecting it needs', async () => {
  for (const query of ['_sum=cost', '_groupBy=cost', 'cost=1', '_groupBy=shop.rank'])
    expect(outcome(await ann.get(`/Sale/_aggregate?${query}`))).toEqual([401, 'grant_missing']);
  for (const field of [
    'salesAggregate { max { cost } }',
    'salesAggregate(groupBy: cost) { count }',
    'salesAggregate(where: { cost: { eq: 1 } }) { count }',
    'salesAggregate(groupBy: shop) { key { shop { rank } } }',
    'salesAggregate(view: books) { count }',
    'shopsAggregate { count }',
  ])
    expect((await ann.graphql(`{ ${field} }`)).code).toBe('FORBIDDEN');
  expect((await ann.get('/Shop/_aggregate')).body.errors).toEqual([
    { token: 'grant_missing', signature: 'Shop', verb: 'GET' },
  ]);
  await server.grant('Sale/_Books');
  expect(await ann.read('/Sale/books/_aggregate?_sum=cost')).toEqual([
    { key: {}, count: 3, sum: { cost: null } },
  ]);
});

test.each([
  '_sum=name',
  '_avg=day',
  '_min=paid',
  '_max=nothing',
  '_groupBy=shop.sales',
  '_groupBy=grantees.name',
  '_sort=name',
])('%s is refused', async (query) =>
  expect(outcome(await server.admin.get(`/Sale/_aggregate?${query}`))).toEqual([400, 'invalid_parameter']),
);

test('passwords are no keys, and an aggregate is only read', async () => {
  expect((await server.admin.get('/User/_aggregate?_groupBy=password')).status).toBe(400);
  expect((await server.admin.get('/User/_aggregate?_max=password')).status).toBe(400);
  expect((await server.admin.graphql('{ usersAggregate { max { password } } }')).errors).toHaveLength(1);
  for (const path of ['/Sale/_aggregate', '/Sale/_events'])
    expect((await server.admin.delete(path)).status).toBe(405);
});

test('limits hold', async () => {
  await server.admin.create(
    'Empty',
    [1, 2, 3, 4, 1e308, 1.5e308].map((amount) => ({ amount })),
  );
  expect(outcome(await server.admin.get('/Empty/_aggregate?_sum=amount'))).toEqual([422, 'sum_out_of_range']);
  const cut = await server.admin.get('/Empty/_aggregate?_groupBy=amount');
  expect([cut.result.length, cut.body.info.limit]).toEqual([5, 5]);
  const flood = Array.from({ length: 200 }, (_unused, index) => `a${index}: name`).join(' ');
  expect((await server.admin.graphql(`{ salesAggregate { max { ${flood} } } }`)).code).toBe('LIMIT_EXCEEDED');
});
