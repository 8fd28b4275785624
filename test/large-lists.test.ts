import { numbered, serverForAll } from './support/server';

// Large enough for the server to choose a plan for each reader.
const server = serverForAll({ limits: { maxListSize: 1000 }, logLevel: 'trace' });
const [FOLDERS, NOTES] = [100, 2000];
const readers = {};
let notes;

beforeAll(async () => {
  const flow = { permissionPropagation: 'Out', readPropagation: 'Keep' };
  await server.defineType('Box');
  await server.defineType(
    'Note',
    { rank: { propertyType: 'Integer', indexed: true }, digit: 'Integer' },
    { views: { public: 'rank' } },
  );
  await server.relate('Box.children', '1:*', 'Box.parent', flow);
  await server.relate('Box.notes', '1:*', 'Note.box', flow);
  await server.grantAll('Note');
  // One chain, deeper than a probe goes.
  const boxes = numbered(FOLDERS, (index) => index.toString(16).padStart(32, '0'));
  await server.admin.create(
    'Box',
    boxes.map((id, index) => ({ id, parent: boxes[index - 1] })),
  );
  notes = await server.admin.create(
    'Note',
    numbered(NOTES, (rank) => ({ rank, digit: rank % 10, box: boxes[Math.floor(rank / 20)] })),
  );
  for (const [name, from] of [
    ['all', 0],
    ['half', 50],
    ['few', 99],
  ]) {
    readers[name] = await server.user(name);
    await server.admin.share('Box', boxes[from], readers[name].id, ['read']);
  }
});

function planOf(statement) {
  if (/WHERE CASE WHEN/.test(statement)) return 'sift';
  if (/FROM \w+ WHERE id (IN|= ANY)/.test(statement)) return 'gather';
  return /LIMIT \d+\) t0/.test(statement) ? 'scan' : 'plain';
}

async function page(reader, query) {
  let answer;
  const statements = await server.statementsOf(
    async () => (answer = await readers[reader].get(`/Note?_sort=rank&_pageSize=3&${query}`)),
  );
  const plans = statements.filter((text) => text.includes('AS type_id')).map((text) => planOf(text));
  return { ranks: answer.result.map(({ rank }) => rank), total: answer.body.result_count, plans };
}

test('the objects of a user who sees little are gathered', async () => {
  expect(await page('few', '')).toEqual({ ranks: [1980, 1981, 1982], total: 20, plans: ['gather'] });
});

test('rows are tested in order for a user who sees much, however far away their rights start', async () => {
  expect(await page('all', '')).toEqual({ ranks: [0, 1, 2], total: undefined, plans: ['scan'] });
  expect(await page('all', '_order=desc&_forceResultCount')).toEqual({
    ranks: [1999, 1998, 1997],
    total: 2000,
    plans: ['scan'],
  });
  expect(await page('half', 'rank=[998 TO 1001]')).toEqual({
    ranks: [1000, 1001],
    total: 2,
    plans: ['scan'],
  });
});

test('a filter that many rows pass is tested on the first rows of the order', async () => {
  readers.admin = server.admin;
  expect(await page('admin', 'digit=[7 TO 8]')).toEqual({ ranks: [7, 8, 17], total: 400, plans: ['sift'] });
});

test('a sift that finds too little gives way to the plain plan, and is tried less and less', async () => {
  const tries = [];
  for (let turn = 0; turn < 6; turn++) {
    const { plans, ...answer } = await page('admin', 'rank=[254 TO 300]');
    expect(answer).toEqual({ ranks: [254, 255, 256], total: 47 });
    tries.push(plans.join());
  }
  expect(tries).toEqual(['sift,plain', 'plain', 'sift,plain', 'plain', 'plain', 'sift,plain']);
});

test('a page far past the end is empty', async () => {
  expect(await readers.all.read('/Note?rank=5&_pageSize=2000000000&_page=2000000000')).toEqual([]);
});

test('a scan that finds too little in its window gives way to gathering', async () => {
  expect(await page('half', '')).toEqual({
    ranks: [1000, 1001, 1002],
    total: 1000,
    plans: ['scan', 'gather'],
  });
});

test('a total is left out only if it is above the limit', async () => {
  const { id } = readers.half;
  await server.admin.create('Note', { rank: NOTES, box: '32'.padStart(32, '0') });
  expect((await page('half', '')).total).toBe(undefined);
  await server.admin.share('Note', notes.at(-1), id, []);
  expect((await page('half', '')).total).toBe(1000);
});

test('a cursor passes from values to nulls', async () => {
  const [id] = await server.admin.create('Note', [{}, {}]);
  const query =
    'query ($after: String) { page: notesConnection(orderBy: { rank: ASC }, where: { NOT: { rank: { lt: 1998 } } }, first: 2, after: $after) { nodes { id rank } pageInfo { endCursor } } }';
  const first = (await server.admin.data(query)).page;
  const second = (await server.admin.data(query, { after: first.pageInfo.endCursor })).page;
  expect(second.nodes).toEqual([
    { id: expect.any(String), rank: NOTES },
    { id, rank: null },
  ]);
});
