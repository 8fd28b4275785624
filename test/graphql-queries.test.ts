import fc from 'fast-check';
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { MISSING_ID, serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;
const namesIn = (list) => list.map(({ name }) => name).join(' ');

beforeAll(async () => {
  await server.defineType('Project');
  await server.defineType('Task', {
    cost: 'Integer',
    due: 'Date',
    tags: 'StringArray',
    sizes: 'LongArray',
    state: { propertyType: 'Enum', format: 'open, done' },
  });
  await server.defineType('Sheep');
  await server.relate('Project.tasks', '1:*', 'Task.project');
  const [p, q] = await admin.create('Project', [{ name: 'p' }, { name: 'q' }, { name: 'r' }]);
  await admin.create('Task', [
    {
      name: 'a',
      cost: 1,
      project: p,
      state: 'open',
      tags: ['x', 'Y'],
      due: '2024-01-01T00:00:00Z',
      sizes: [9, 10],
    },
    { name: 'b', cost: 2, project: p, state: 'done', tags: ['x'] },
    { name: 'c', cost: 3, project: q, state: 'done' },
    { name: 'd' },
  ]);
});

describe('filters', () => {
  test.each([
    ['{}', 'a b c d'],
    ['{ cost: { eq: 2 } }', 'b'],
    ['{ cost: { ne: 2 } }', 'a c d'],
    ['{ cost: { eq: null } }', 'd'],
    ['{ cost: { in: [1, 3] } }', 'a c'],
    ['{ cost: { in: [] } }', ''],
    ['{ cost: { notIn: [1, 3] } }', 'b d'],
    ['{ cost: { gt: 1, lte: 3 } }', 'b c'],
    ['{ cost: { gte: 1, lt: 2 } }', 'a'],
    ['{ cost: { isNull: false } }', 'a b c'],
    ['{ NOT: { cost: { gt: 1 } } }', 'a d'],
    ['{ OR: [{ cost: { eq: 1 } }, { AND: [{ state: { eq: done } }, { cost: { gt: 2 } }] }] }', 'a c'],
    ['{ OR: [] }', ''],
    ['{ due: { lt: "2024-01-01T01:00:01+01:00" } }', 'a'],
    ['{ type: { startsWith: "ta" } }', 'a b c d'],
    ['{ tags: { contains: "x" } }', 'a b'],
    ['{ tags: { some: { contains: "y" } } }', 'a'],
    ['{ tags: { every: { eq: "x" }, isNull: false } }', 'b'],
    ['{ sizes: { some: { gt: 9, lt: 11 } } }', 'a'],
    ['{ project: { name: { eq: "p" } } }', 'a b'],
    ['{ project: null }', 'd'],
    ['{ project: { isNull: false } }', 'a b c'],
    ['{ NOT: { project: { name: { eq: "p" } } } }', 'c d'],
    ['{ project: { tasks: { every: { state: { eq: done } } } } }', 'c'],
    ['{ project: { tasks: { some: { cost: { eq: 1 } }, none: { cost: { eq: 3 } } } } }', 'a b'],
  ])('%s finds %j', async (where, expected) => {
    expect(namesIn((await admin.data(`{ tasks(where: ${where}) { name } }`)).tasks)).toBe(expected);
  });

  test.each([
    ['tasks(where: { cost: { gt: null } })', 'Task.cost'],
    ['tasks(where: { AND: null })', 'Task.AND'],
    ['tasks(where: { isNull: true })', 'isNull'],
    ['tasks(where: { name: { eq: "\\u0000" } })', 'Task.name'],
    ['tasks(limit: -1)', 'limit'],
    ['tasks(orderBy: [{ name: ASC, cost: ASC }])', 'orderBy'],
    ['tasks(orderBy: [{}])', 'orderBy'],
  ])('%s is refused', async (field, named) => {
    const { code, errors } = await admin.graphql(`{ ${field} { id } }`);
    expect([code, errors[0].message]).toEqual(['BAD_USER_INPUT', expect.stringContaining(named)]);
  });
});

describe('text', () => {
  const NAMES = [
    '100%',
    'A_b',
    'Z\\e',
    'Zebra',
    '[x]*?',
    'a.b',
    'axb',
    'two\nlines',
    'École',
    'İstanbul',
    'ΟΔΟΣ',
    'Привет',
    'ｚ',
    '𐐀😀',
  ];
  beforeAll(() =>
    admin.create(
      'Sheep',
      NAMES.toReversed().map((name) => ({ name })),
    ),
  );

  test('sorts by code point', async () => {
    expect(
      (await admin.data('{ sheepList(orderBy: [{ name: ASC }]) { name } }')).sheepList.map(
        ({ name }) => name,
      ),
    ).toEqual(NAMES);
  });

  test.each([
    ['contains', '%', '100%'],
    ['contains', '_', 'A_b'],
    ['contains', '\\', 'Z\\e'],
    ['contains', '.', 'a.b'],
    ['contains', '[X]*?', '[x]*?'],
    ['startsWith', 'éCO', 'École'],
    ['startsWith', 'ist', 'İstanbul'],
    ['startsWith', 'lines', ''],
    ['endsWith', 'two', ''],
    ['endsWith', 'δος', 'ΟΔΟΣ'],
    ['contains', 'пРИВ', 'Привет'],
    ['startsWith', '𐐨😀', '𐐀😀'],
  ])('%s %j ignores case and has no wildcards', async (operator, text, expected) => {
    const { sheepList } = await admin.data(
      `query ($text: String) { sheepList(where: { name: { ${operator}: $text } }) { name } }`,
      { text },
    );
    expect(namesIn(sheepList)).toBe(expected);
  });
});

test("each parent's list is filtered, ordered and paged on its own", async () => {
  const { projects } = await admin.data(`{ projects {
    dearest: tasks(orderBy: [{ cost: DESC }], limit: 1) { name }
    rest: tasks(offset: 1) { name }
    done: tasks(where: { state: { eq: done } }) { name } } }`);
  expect(projects.map((lists) => Object.values(lists).map(namesIn))).toEqual([
    ['b', 'b', 'b'],
    ['c', '', 'c'],
    ['', '', ''],
  ]);
});

test('a missing object is null to read and NOT_FOUND to change, beside writes that succeed', async () => {
  expect(await admin.data(`{ a: task(id: "${MISSING_ID}") { id } b: task(id: "\\u0000") { id } }`)).toEqual({
    a: null,
    b: null,
  });
  const { data, errors } = await admin.graphql(
    `mutation { a: createSheepList(inputs: [{}]) { type } b: deleteTask(id: "${MISSING_ID}") }`,
  );
  expect(data).toEqual({ a: [{ type: 'Sheep' }], b: null });
  expect(errors).toMatchObject([
    { path: ['b'], extensions: { code: 'NOT_FOUND', token: 'object_not_found' } },
  ]);
});

test('aliases, fragments and directives follow the specification', async () => {
  const { text } =
    await admin.graphql(`{ __typename tasks(limit: 1) { z: name ...more project { name } __proto__: cost id @skip(if: true) } }
    fragment more on Task { project { __typename } z: name }`);
  expect(text.trim()).toBe(
    '{"data":{"__typename":"Query","tasks":[{"z":"a","project":{"__typename":"Project","name":"p"},"__proto__":1}]}}',
  );
});

test('the schema is valid for clients', async () => {
  const schema = buildClientSchema(await admin.data(getIntrospectionQuery()));
  expect(validateSchema(schema)).toEqual([]);
  expect(
    Object.values(schema.getType('Task').getFields())
      .filter(({ type }) => String(type).endsWith('!'))
      .map(({ name }) => name),
  ).toEqual(['id', 'type', '_permissions']);
});

test('queries work by GET, and a broken request is a 4xx', async () => {
  const query = encodeURIComponent('query ($n: Int) { tasks(limit: $n) { name } }');
  expect((await admin.send('GET', `/graphql?query=${query}&variables={"n":1}`)).body).toEqual({
    data: { tasks: [{ name: 'a' }] },
  });
  const bodies = [
    '{',
    '[]',
    '{}',
    { query: 5 },
    { query: '{' },
    { query: '{ tasks { id } }', variables: 5 },
    { query: '{ tasks { id } }', operationName: 'other' },
    { query: 'query ($n: Int) { tasks(limit: $n) { id } }', variables: { n: 'x' } },
  ];
  for (const body of bodies)
    expect([body, (await admin.send('POST', '/graphql', body)).status]).toEqual([body, 400]);
  expect((await admin.graphql('subscription { tasks { id } }')).errors).toHaveLength(1);
});

describe('connections', () => {
  const PAGE = `query ($order: [EntryOrder!], $first: Int, $after: String, $last: Int, $before: String) {
    page: entriesConnection(orderBy: $order, first: $first, after: $after, last: $last, before: $before) {
      totalCount edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`;
  const KINDS = { size: 'Long', weight: 'Double', flag: 'Boolean', day: 'Date' };

  beforeAll(async () => {
    await server.defineType('Entry', KINDS);
    await server.relate('Entry.project', '*:1', 'Project.entries');
    const projects = (await admin.read('/Project')).map(({ id }) => id);
    const maybe = (...values) => fc.constantFrom(null, ...values);
    const entry = fc.record({
      name: maybe('', 'a', 'B'),
      size: maybe('-1', '9007199254740993', '9007199254740992'),
      weight: maybe(0.1, 1e21),
      flag: fc.boolean(),
      day: maybe('1960-01-01T00:00:00Z', '2024-01-01T00:00:00Z'),
      project: maybe(...projects),
    });
    await admin.create('Entry', fc.sample(entry, { seed: 3, numRuns: 23 }));
  });

  test('pages in either direction add up to the whole list, under any order with ties and nulls', async () => {
    const key = fc.tuple(
      fc.constantFrom('name', 'project', ...Object.keys(KINDS)),
      fc.constantFrom('ASC', 'DESC'),
    );
    const orders = fc.array(
      key.map(([name, direction]) => ({ [name]: name === 'project' ? { name: direction } : direction })),
      { maxLength: 3 },
    );
    for (const order of fc.sample(orders, { seed: 11, numRuns: 25 })) {
      const { entries } = await admin.data(
        'query ($order: [EntryOrder!]) { entries(orderBy: $order) { id } }',
        { order },
      );
      const [forwards, backwards] = [[], []];
      for (let info = { hasNextPage: true }; info.hasNextPage;) {
        const { page } = await admin.data(PAGE, { order, first: 5, after: info.endCursor });
        forwards.push(...page.edges.map(({ node }) => node));
        info = page.pageInfo;
      }
      for (let info = { hasPreviousPage: true }; info.hasPreviousPage;) {
        const { page } = await admin.data(PAGE, { order, last: 5, before: info.startCursor });
        backwards.unshift(...page.edges.map(({ node }) => node));
        info = page.pageInfo;
      }
      expect({ order, forwards, backwards }).toEqual({ order, forwards: entries, backwards: entries });
    }
  });

  test('a cursor outlives its object, and the total ignores it', async () => {
    const { edges } = (await admin.data(PAGE, { first: 4 })).page;
    await admin.must('DELETE', `/Entry/${edges[0].node.id}`);
    const { page } = await admin.data(PAGE, { after: edges[0].cursor, before: edges[3].cursor });
    expect(page).toMatchObject({ totalCount: 22, edges: edges.slice(1, 3) });
  });

  test('a cursor that is broken, or from another order, is refused', async () => {
    const [{ cursor }] = (await admin.data(PAGE, { first: 1 })).page.edges;
    for (const variables of [{ after: 'x' }, { before: '' }, { after: cursor, order: [{ name: 'ASC' }] }])
      expect((await admin.graphql(PAGE, variables)).error.token).toBe('invalid_cursor');
    expect((await admin.graphql(PAGE, { first: 1, last: 1 })).code).toBe('BAD_USER_INPUT');
  });
});

test('a query written before a subtype was added keeps working', async () => {
  const query =
    '{ tasks(where: { cost: { in: [1, 50] } }) { __typename ...parts project { tasks(limit: 1) { ... on Task { name } } } } } fragment parts on Task { name cost }';
  const [before] = (await admin.data(query)).tasks;
  await server.defineType('Bug', { severity: 'Integer' }, { inheritedTraits: ['Task'] });
  const id = await admin.create('Bug', { name: 'bug', cost: 50, severity: 2 });
  expect((await admin.data(query)).tasks).toEqual([
    before,
    { __typename: 'Bug', name: 'bug', cost: 50, project: null },
  ]);
  expect(
    await admin.data(
      `{ task(id: "${id}") { ... on Task { n: cost } ... on Bug { n: severity } } node(id: "${id}") { ... on TaskInterface { cost } ... on Project { name } } }`,
    ),
  ).toEqual({ task: { n: 2 }, node: { cost: 50 } });
  expect(namesIn((await admin.data('{ bugs { name } }')).bugs)).toBe('bug');
});
