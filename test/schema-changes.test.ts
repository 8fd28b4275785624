import { outcome } from './support/client';
import { numbered, serverForEach, SIGNED_IN } from './support/server';

const server = serverForEach();
const { admin } = server;
const CONFIRMED = '?_allowDataLoss=true';

const changeAttribute = async (type, name, change, suffix = '') =>
  admin.put(`/SchemaProperty/${await server.attributeId(type, name)}${suffix}`, change);
const signatures = async () => (await admin.read('/ResourceAccess')).map(({ signature }) => signature);

describe('defining', () => {
  test('through GraphQL, with local, remote and inherited attributes listed', async () => {
    await admin.data(`mutation {
      a: createSchemaType(input: { name: "Asset", isAbstract: true, attributes: [{ name: "price", kind: Double, notNull: true }], views: [{ name: "info", attributes: ["price"] }] }) { id }
      b: createSchemaType(input: { name: "Car", parent: "Asset" }) { id }
      createSchemaAttribute(input: { schemaType: "Car", name: "fuel", kind: Enum, format: "petrol, power" }) { id }
      c: createSchemaRelationship(input: { source: "User", target: "Asset", relationshipType: "HOLDS", cardinality: ONE_TO_MANY }) { id }
      d: createSchemaRelationship(input: { source: "Car", target: "Car", relationshipType: "TOWS", cardinality: ONE_TO_ONE, targetName: "trailer" }) { id }
      createSchemaView(input: { schemaType: "Car", name: "info", attributes: ["trailer", "fuel"], sortOrder: "alphabetic" }) { id } }`);
    const { schemaType } =
      await admin.data(`{ schemaType(id: "Car") { parent localAttributes { name kind } remoteAttributes { name relatedType toMany }
      inheritedAttributes { name declaredBy } views { name attributes } } }`);
    expect(schemaType).toMatchObject({
      parent: 'Asset',
      localAttributes: [{ name: 'fuel', kind: 'Enum' }],
      remoteAttributes: [{ name: 'trailer', relatedType: 'Car', toMany: false }, { name: 'carTows' }],
      inheritedAttributes: expect.arrayContaining([
        { name: 'price', declaredBy: 'Asset' },
        { name: 'userHolds', declaredBy: 'Asset' },
        { name: 'owner', declaredBy: 'Node' },
      ]),
      views: expect.arrayContaining([{ name: 'info', attributes: ['fuel', 'price', 'trailer'] }]),
    });
    await admin.data(
      'mutation { createCar(input: { price: 1.5, fuel: power, userHolds: { name: "admin" } }) { id } }',
    );
    await server.restart();
    expect(await admin.data('{ me { holdsAssets { price ... on Car { fuel } } } }')).toEqual({
      me: { holdsAssets: [{ price: 1.5, fuel: 'power' }] },
    });
    expect(await admin.read('/SchemaProperty?schemaNode.name=Car')).toMatchObject([
      { name: 'fuel', propertyType: 'Enum' },
    ]);
  });

  test("through Structr's ids, nested lists and shorthand", async () => {
    const base = await admin.create('SchemaNode', {
      name: 'Base',
      _cost: '+Integer([1,9]):2',
      _code: 'String!',
      _tags: 'String[]',
      __public: 'cost, tags',
    });
    const type = await admin.create('SchemaNode', { name: 'Thing', extendsClass: base });
    const size = await admin.create('SchemaProperty', {
      schemaNode: type,
      name: 'size',
      propertyType: 'Long',
      defaultValue: 5,
      indexed: 'true',
    });
    await admin.must('POST', `/SchemaNode/${type}/schemaViews`, {
      name: 'brief',
      schemaProperties: [size],
      nonGraphProperties: 'name',
      sortOrder: 'size, name',
    });
    const id = await admin.create('Thing', { name: 'n' });
    expect(await admin.read(`/${id}`)).toEqual({ id, type: 'Thing', name: 'n', cost: 2, tags: [] });
    expect(Object.entries(await admin.read(`/${id}/brief`))).toEqual([
      ['size', 5],
      ['name', 'n'],
    ]);
    expect(await admin.names('/SchemaNode?isBuiltinType=false&_sort=name&_order=desc&_pageSize=1')).toEqual([
      'Thing',
    ]);
    expect(await admin.names(`/SchemaNode/${base}/schemaProperties?unique=true`)).toEqual(['code']);

    const whole = await admin.read(`/${type}`);
    await admin.must('PUT', `/SchemaNode/${type}`, whole);
    expect(await admin.read(`/SchemaNode/${type}`)).toEqual(whole);
    expect(outcome(await admin.put(`/SchemaNode/${type}`, { schemaProperties: [] }))).toEqual([
      409,
      'data_loss',
    ]);
  });

  test('built-in types take attributes, views and subtypes, and stay what they are', async () => {
    const [{ id: user }] = await admin.read('/SchemaNode?name=User');
    await admin.must('PUT', `/SchemaNode/${user}`, { _nickname: 'String', __public: 'nickname' });
    await server.defineType('Member', { level: 'Integer' }, { extendsClass: user });
    const member = await server.user('mia', { type: 'Member', nickname: 'M', level: 1 });
    await server.grant('User');
    expect(await member.read('/me')).toMatchObject({ type: 'Member', nickname: 'M' });
    expect(outcome(await admin.post('/Member', { name: 'admin' }))).toEqual([422, 'already_taken']);
    expect(outcome(await admin.put(`/SchemaNode/${user}`, { name: 'Person' }))).toEqual([422, 'is_built_in']);
    expect(outcome(await admin.delete(`/SchemaNode/${user}`))).toEqual([422, 'is_built_in']);
  });

  test('default names of remote attributes follow Structr', async () => {
    const [sourceId, targetId] = [
      await server.defineType('Project', { hasCategories: 'String' }),
      await server.defineType('Category'),
    ];
    const input = { sourceId, targetId, relationshipType: 'HAS', sourceMultiplicity: '1' };
    expect(
      await admin.read(`/SchemaRelationshipNode/${await admin.create('SchemaRelationshipNode', input)}`),
    ).toMatchObject({ sourceJsonName: 'projectHas', targetJsonName: 'hasCategoriesOut' });
    expect(outcome(await admin.post('/SchemaRelationshipNode', input))).toEqual([
      422,
      'duplicate_relationship_definition',
    ]);
  });
});

test('a bad definition is refused by name, and the old schema keeps serving', async () => {
  const project = await server.defineType('Project', { budget: 'Integer' });
  const sub = await server.defineType('Sub', {}, { extendsClass: project });
  await admin.create('Project', { name: 'P' });
  const attribute = (fields) => [
    'POST',
    '/SchemaProperty',
    { schemaNode: sub, name: 'extra', propertyType: 'String', ...fields },
  ];
  const type = (name) => ['POST', '/SchemaNode', [{ name: 'Fine' }, { name }]];
  const view = (fields) => ['POST', '/SchemaView', { schemaNode: project, name: 'info', ...fields }];
  const cases = [
    [type('lower'), 'invalid_name', 'lower'],
    [type('Has Space'), 'invalid_name', 'Has Space'],
    [type(null), 'must_not_be_empty', 'SchemaNode.name'],
    [type('Project'), 'already_taken', 'Project'],
    [type('User'), 'already_taken', 'User'],
    [type('Projects'), 'name_clash', 'Projects'],
    [type('ProjectWhere'), 'name_clash', 'ProjectWhere'],
    [
      [
        'POST',
        '/SchemaProperty',
        numbered(17, (n) => ({ schemaNode: sub, name: `k${n}`, propertyType: 'Long', compound: true })),
      ],
      'invalid_flag',
      'Sub.k16',
    ],
    [type('Query'), 'name_clash', 'Query'],
    [attribute({ name: 'budget' }), 'already_taken', 'Sub.budget'],
    [attribute({ name: 'Budget' }), 'already_taken', 'Sub.Budget'],
    [attribute({ name: 'owner' }), 'already_taken', 'Sub.owner'],
    [attribute({ name: '__x' }), 'invalid_name', 'Sub.__x'],
    [attribute({ name: 'constructor' }), 'reserved_name', 'Sub.constructor'],
    [attribute({ name: 'name', propertyType: 'Integer' }), 'is_built_in', 'Sub.name'],
    [attribute({ propertyType: 'Blob' }), 'must_be_one_of', 'SchemaProperty.propertyType'],
    [attribute({ schemaNode: 'Nowhere' }), 'object_not_found', 'SchemaProperty.schemaNode'],
    [attribute({ format: '(' }), 'invalid_format', 'Sub.extra'],
    [attribute({ propertyType: 'Enum', format: 'a, true' }), 'invalid_format', 'Sub.extra'],
    [attribute({ propertyType: 'Enum' }), 'invalid_format', 'Sub.extra'],
    [attribute({ propertyType: 'Integer', format: '[5,1]' }), 'invalid_format', 'Sub.extra'],
    [attribute({ propertyType: 'Date', format: 'qq' }), 'invalid_format', 'Sub.extra'],
    [attribute({ propertyType: 'Integer', defaultValue: 'x' }), 'must_be_numerical', 'Sub.extra'],
    [attribute({ propertyType: 'StringArray', unique: true }), 'invalid_flag', 'Sub.extra'],
    [attribute({ schemaNode: project, notNull: true }), 'must_not_be_empty', 'Project.extra'],
    [attribute({ id: project }), 'already_taken', 'SchemaProperty.id'],
    [attribute({ nonsense: 1 }), 'unknown_property', 'SchemaProperty.nonsense'],
    [view({ nonGraphProperties: 'missing' }), 'unknown_property', 'Project.missing'],
    [view({ name: 'Public' }), 'already_taken', '_Public'],
    [view({ schemaNode: 'User', nonGraphProperties: 'password' }), 'is_write_only_property', 'User.password'],
    [['PUT', `/SchemaNode/${project}`, { extendsClass: sub }], 'inheritance_cycle', 'Project'],
    [['PUT', `/SchemaNode/${project}`, { isAbstract: true }], 'has_objects', 'Project'],
    [['PUT', `/SchemaNode/${project}`, { extendsClass: 'User' }], 'has_objects', 'Project'],
    [['DELETE', `/SchemaNode/${project}`], 'unknown_type', 'Sub'],
  ];
  const before = await admin.read('/SchemaNode');
  for (const [request, token, named] of cases) {
    const response = await admin.rest(...request);
    expect([request, ...outcome(response), response.body.message]).toEqual([
      request,
      422,
      token,
      expect.stringContaining(named),
    ]);
  }
  expect(
    (await admin.graphql('mutation { createSchemaType(input: { name: "Projects" }) { id } }')).error,
  ).toMatchObject({ code: 'BAD_USER_INPUT', token: 'name_clash' });
  await server.restart();
  expect(await admin.read('/SchemaNode')).toEqual(before);
  expect(await admin.data('{ projects { name } }')).toEqual({ projects: [{ name: 'P' }] });
});

test('any unlucky name works on both APIs, or is refused when it is defined', async () => {
  const TYPES = [
    'Select',
    'Order',
    'Table',
    'Subscription',
    'Mutation',
    'String',
    'Int',
    'ID',
    'JSON',
    'Date',
    'Object',
    'Constructor',
    'ToString',
    'Node',
    'Me',
    'Login',
    'Token',
    'News',
    'Person',
    'People',
    'PageInfo',
    'Permission',
    'SchemaType',
    'Access',
    'A',
    'Ab',
    'AB',
    'A_',
    'UserView',
    'X'.repeat(100),
  ];
  const MEMBERS = [
    'select',
    'order',
    'page',
    'rowid',
    'where',
    'on',
    'fragment',
    'true',
    'null',
    'NOT',
    'isNull',
    'toString',
    'length',
    'then',
    'set',
    'type_id',
    'public',
    'a'.repeat(32),
    'x'.repeat(100),
  ];
  const accepted = async (type, input) => {
    const { status } = await admin.post(`/${type}`, input);
    expect([201, 422]).toContain(status);
    return status === 201;
  };
  const working = [];
  for (const name of TYPES) {
    if (!(await accepted('SchemaNode', { name }))) continue;
    const [field, id] = [name[0].toLowerCase() + name.slice(1), await admin.create(name)];
    expect(await admin.data(`{ it: ${field}(id: "${id}") { __typename } }`)).toEqual({
      it: { __typename: name },
    });
    working.push(name);
  }
  for (const name of MEMBERS) {
    await accepted('SchemaView', { schemaNode: 'Select', name });
    await accepted('SchemaProperty', {
      schemaNode: 'Table',
      name: `e${name}`,
      propertyType: 'Enum',
      format: name,
    });
    if (!(await accepted('SchemaProperty', { schemaNode: 'Order', name, propertyType: 'String' }))) continue;
    await admin.data('mutation ($input: OrderInput!) { createOrder(input: $input) { id } }', {
      input: { [name]: 'v' },
    });
    expect(await admin.data(`{ orders(where: { ${name}: { eq: "v" } }) { it: ${name} } }`)).toEqual({
      orders: [{ it: 'v' }],
    });
    expect(await admin.read(`/Order/custom?${name}=v&_sort=${name}`)).toMatchObject([{ [name]: 'v' }]);
    working.push(name);
  }
  expect(working).toEqual(
    expect.arrayContaining(['Order', 'Subscription', 'News', 'Ab', 'select', 'page', 'type_id']),
  );
  expect((await admin.data('{ __schema { types { name } } }')).__schema.types.length).toBeGreaterThan(100);
});

describe('with data', () => {
  let project, task, projectType, relationship, ann;
  beforeEach(async () => {
    projectType = await server.defineType('Project', { first: 'String', second: 'String' });
    await server.defineType('Task');
    relationship = await server.relate('Project.tasks', '*:*', 'Task.projects');
    await server.defineView('Project', 'info', 'first, tasks');
    ann = await server.user('ann');
    task = await admin.create('Task', { name: 'T' });
    project = await admin.create('Project', { first: '1', second: 'two', tasks: [task] });
    await admin.share('Project', project, ann.id, ['read']);
    await admin.share('Task', task, ann.id, ['read']);
    for (const signature of [
      'Project/_Info',
      'Project/_id/tasks',
      'Project/First',
      '_schema/Project',
      'Project/Later',
      'ProjectTASKSTask',
    ])
      await server.grant(signature, SIGNED_IN.GET);
  });
  const tasks = () => [{ id: task, type: 'Task', name: 'T' }];

  test('renaming a type, a view and a remote attribute keeps data, views and grants', async () => {
    await admin.data(
      `mutation { updateSchemaType(id: "Project", input: { name: "Plan" }) { id } updateSchemaRelationship(id: "${relationship}", input: { targetName: "steps" }) { id } }`,
    );
    await admin.must('PUT', `/SchemaView/${(await admin.read('/SchemaView'))[0].id}`, { name: 'summary' });
    expect(await signatures()).toEqual([
      'Plan/_Summary',
      'Plan/_id/Steps',
      'Plan/First',
      '_schema/Plan',
      'Plan/Later',
      'PlanTASKSTask',
    ]);
    expect(await ann.read('/Plan/summary')).toEqual([{ first: '1', steps: tasks() }]);
    expect(await ann.data('{ plans { __typename first steps { name } } }')).toEqual({
      plans: [{ __typename: 'Plan', first: '1', steps: [{ name: 'T' }] }],
    });
    expect((await admin.get('/Project')).status).toBe(404);
  });

  test('swapping two attribute names keeps each value under the views and grants that it had', async () => {
    const [first, second] = [
      await server.attributeId('Project', 'first'),
      await server.attributeId('Project', 'second'),
    ];
    await admin.must('PATCH', '/SchemaProperty', [
      { id: first, name: 'second' },
      { id: second, name: 'first' },
    ]);
    expect(await admin.read('/Project/custom')).toMatchObject([{ first: 'two', second: '1' }]);
    expect(await ann.read('/Project/info')).toEqual([{ second: '1', tasks: tasks() }]);
    expect([
      (await ann.get(`/Project/${project}/second`)).status,
      (await ann.get(`/Project/${project}/first`)).status,
    ]).toEqual([200, 401]);
  });

  test('dropping or retyping an attribute keeps links and access entries', async () => {
    const second = await server.attributeId('Project', 'second');
    expect((await admin.delete(`/SchemaProperty/${second}`)).body).toMatchObject({
      code: 409,
      errors: [{ type: 'Project', property: 'second', token: 'data_loss', count: 1 }],
    });
    expect((await admin.graphql(`mutation { deleteSchemaAttribute(id: "${second}") }`)).code).toBe(
      'CONFLICT',
    );
    await admin.data(`mutation { deleteSchemaAttribute(id: "${second}", allowDataLoss: true) }`);
    expect(
      (await changeAttribute('Project', 'first', { propertyType: 'Integer', unique: true })).status,
    ).toBe(200);
    expect(await ann.read('/Project/info')).toEqual([{ first: 1, tasks: tasks() }]);
  });

  test('retyping names the values that do not fit, and drops them only when told to', async () => {
    await admin.create(
      'Project',
      numbered(2500, (index) => ({ second: String(index) })),
    );
    const { status, body } = await changeAttribute('Project', 'second', { propertyType: 'Long' });
    expect([status, body.errors]).toMatchObject([
      409,
      [{ property: 'second', count: 1, examples: [{ id: project, value: '"two"' }] }],
    ]);
    expect((await admin.read(`/Project/${project}/custom`)).second).toBe('two');
    await changeAttribute('Project', 'second', { propertyType: 'Long' }, CONFIRMED);
    expect((await admin.read('/Project/custom')).map(({ second }) => second)).toEqual([
      null,
      ...numbered(2500, (index) => index),
    ]);
  });

  test('new rules are refused while stored data breaks them', async () => {
    const twin = await admin.create('Project', { first: '1', name: 'x'.repeat(3000), tasks: [task] });
    const attempts = [
      [await changeAttribute('Project', 'first', { unique: true }, CONFIRMED), 'already_taken'],
      [await changeAttribute('Project', 'first', { compound: true }), 'already_taken'],
      [await changeAttribute('Project', 'second', { notNull: true }), 'must_not_be_empty'],
      [await changeAttribute('Project', 'first', { format: '[a-z]+' }), 'must_match'],
      [
        await admin.post('/SchemaProperty', {
          schemaNode: projectType,
          name: 'name',
          propertyType: 'String',
          indexed: true,
        }),
        'too_long',
      ],
    ];
    for (const [response, token] of attempts)
      expect([...outcome(response), response.body.message]).toEqual([
        422,
        token,
        expect.stringContaining(twin),
      ]);
    expect(
      outcome(await admin.put(`/SchemaRelationshipNode/${relationship}`, { sourceMultiplicity: '1' })),
    ).toEqual([422, 'too_many_links']);
    await admin.must('PUT', `/SchemaRelationshipNode/${relationship}`, { targetMultiplicity: '1' });
    expect((await admin.read(`/Project/${twin}/info`)).tasks).toEqual(tasks()[0]);
  });

  test('a new default reaches the objects that have no value', async () => {
    await admin.must('PUT', `/SchemaNode/${projectType}`, { _rank: '+Integer:3', _flag: 'Boolean' });
    expect(await admin.read('/Project/custom?rank=3&flag=false')).toMatchObject([{ rank: 3, flag: false }]);
  });

  test('a type moves to another parent and back with its objects, links and rights', async () => {
    await server.defineType('Base', { shared: { propertyType: 'String', defaultValue: 'd' } });
    await admin.create('Base', { name: 'stays' });
    await admin.must('PUT', `/SchemaNode/${projectType}`, { extendsClass: 'Base' });
    expect(await admin.read(`/Base/${project}/custom`)).toEqual({
      shared: 'd',
      first: '1',
      second: 'two',
      tasks: tasks(),
    });
    expect(outcome(await admin.put(`/SchemaNode/${projectType}`, { extendsClass: null }))).toEqual([
      409,
      'data_loss',
    ]);
    await admin.must('PUT', `/SchemaNode/${projectType}${CONFIRMED}`, { extendsClass: null });
    expect([await ann.read('/Project/info'), await admin.names('/Base')]).toEqual([
      [{ first: '1', tasks: tasks() }],
      ['stays'],
    ]);
  });

  test('deleting a type takes its objects, links and grants, so that its name starts out closed', async () => {
    const { body } = await admin.delete(`/SchemaNode/${projectType}`);
    expect(body.errors).toMatchObject([
      { type: 'Project', count: 1 },
      { type: 'ProjectTASKSTask', count: 1 },
    ]);
    await admin.must('DELETE', `/SchemaNode/${projectType}${CONFIRMED}`);
    expect([
      await signatures(),
      await admin.read('/Task/custom'),
      (await admin.get(`/${project}`)).status,
    ]).toEqual([[], [{}], 404]);
    await server.defineType('Project');
    expect(await admin.create('Project', { id: project })).toBe(project);
  });

  test('requests that run beside schema changes never fail', async () => {
    let isChanging = true;
    const clients = numbered(4, async () => {
      while (isChanging) {
        await admin.create('Project', { first: '5', tasks: [task] });
        await admin.read('/Project/all?_pageSize=3');
        await admin.data('{ projects(limit: 3) { first tasks { name } } }');
      }
    });
    const changes = (async () => {
      for (let round = 0; round < 4; round++) {
        const id = await admin.create('SchemaProperty', {
          schemaNode: projectType,
          name: 'extra',
          propertyType: 'Boolean',
        });
        expect(
          (await changeAttribute('Project', 'first', { propertyType: round % 2 ? 'String' : 'Integer' }))
            .status,
        ).toBe(200);
        await admin.must('DELETE', `/SchemaProperty/${id}${CONFIRMED}`);
      }
    })().finally(() => (isChanging = false));
    await Promise.all([changes, ...clients]);
    expect(await admin.read('/Project?first=')).toEqual([]);
  });
});

test('retyping converts between kinds without losing anything', async () => {
  const cases = [
    [{ propertyType: 'Integer' }, 5, { propertyType: 'String' }, '5'],
    [{ propertyType: 'String' }, 'a,b', { propertyType: 'StringArray' }, ['a,b']],
    [{ propertyType: 'IntegerArray' }, [7], { propertyType: 'Double' }, 7],
    [{ propertyType: 'Boolean' }, true, { propertyType: 'Integer' }, 1],
    [
      { propertyType: 'Date' },
      '2024-03-01T09:30:00Z',
      { propertyType: 'String' },
      '2024-03-01T09:30:00.000Z',
    ],
    [{ propertyType: 'String' }, 'b', { propertyType: 'Enum', format: 'a,b' }, 'b'],
    [{ propertyType: 'Enum', format: 'a,b' }, 'b', { format: 'b,c' }, 'b'],
    [{ propertyType: 'Enum', format: 'a,b' }, 'a', { format: 'b,c' }],
    [{ propertyType: 'Double' }, 1.5, { propertyType: 'Integer' }],
    [{ propertyType: 'Long' }, '9007199254740993', { propertyType: 'Double' }],
    [{ propertyType: 'StringArray' }, ['a', 'b'], { propertyType: 'String' }],
    [{ propertyType: 'String' }, '9007199254740993', { propertyType: 'Double' }],
    [{ propertyType: 'String' }, '0.10', { propertyType: 'Double' }, 0.1],
    [{ propertyType: 'Password' }, 'secret', { propertyType: 'String' }],
  ];
  await server.defineType('Thing', Object.fromEntries(cases.map(([from], index) => [`a${index}`, from])));
  const id = await admin.create(
    'Thing',
    Object.fromEntries(cases.map(([, value], index) => [`a${index}`, value])),
  );
  for (const [index, [, , to, expected]] of cases.entries()) {
    const { status, text } = await changeAttribute('Thing', `a${index}`, to);
    expect([index, status, text.includes('argon2')]).toEqual([
      index,
      expected === undefined ? 409 : 200,
      false,
    ]);
    if (expected !== undefined)
      expect((await admin.read(`/Thing/${id}/custom`))[`a${index}`]).toEqual(expected);
  }
});

test('a change that would break an existing index is refused by name', async () => {
  const unique = { propertyType: 'String', unique: true };
  await server.defineType('Root', {
    name: unique,
    code: unique,
    key: { propertyType: 'String', indexed: true },
  });
  const other = await server.defineType('Other', {
    kind: { propertyType: 'Enum', format: 'a,b', compound: true },
    n: { propertyType: 'Integer', compound: true },
  });
  await admin.create('Root', [{ name: 'x' }, { name: 'y' }]);
  await admin.create('Other', [
    { name: 'x', kind: 'a', n: 1 },
    { kind: 'b', n: 1 },
  ]);
  expect([
    outcome(await changeAttribute('Root', 'code', { defaultValue: 'same' })),
    outcome(await changeAttribute('Root', 'key', { defaultValue: numbered(2000, String).join() })),
    outcome(await admin.put(`/SchemaNode/${other}`, { extendsClass: 'Root' })),
    outcome(await changeAttribute('Other', 'kind', { format: 'c' })),
    outcome(await changeAttribute('Other', 'kind', { format: 'c' }, CONFIRMED)),
  ]).toEqual([
    [422, 'already_taken'],
    [422, 'too_long'],
    [422, 'already_taken'],
    [409, 'data_loss'],
    [422, 'already_taken'],
  ]);
  expect(outcome(await admin.post('/Root', { name: 'x' }))).toEqual([422, 'already_taken']);
});

test('a grant follows a renamed view wherever it is used, and never onto another view', async () => {
  await server.defineType(
    'Doc',
    { teaser: 'String', secret: 'String' },
    { views: { info: 'teaser', internal: 'secret' } },
  );
  const id = await admin.create('Doc', { teaser: 'T', secret: 'S', visibleToPublicUsers: true });
  for (const signature of ['/_Info', '_id/_Info', 'Doc/_Info']) await server.grant(signature, 16);
  const [info, internal] = (await admin.read('/SchemaView')).map((view) => view.id);
  await admin.must('PATCH', '/SchemaView', [
    { id: info, name: 'internal' },
    { id: internal, name: 'info' },
  ]);
  expect(await signatures()).toEqual(['/_Internal', '_id/_Internal', 'Doc/_Internal']);
  expect(await server.anonymous.read(`/${id}/internal`)).toEqual({ teaser: 'T' });

  await server.defineType('Memo', { secret: 'String' }, { views: { vault: 'secret' } });
  for (const name of ['vault', 'all'])
    expect(outcome(await admin.put(`/SchemaView/${info}`, { name }))).toEqual([422, 'grant_would_widen']);
  await admin.must('DELETE', `/SchemaView/${info}`);
  expect(await signatures()).toEqual([]);
});
