import { outcome } from './support/client';
import { ANONYMOUS, MISSING_ID, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin, anonymous } = server;
let ann, project, task;

beforeAll(async () => {
  await server.defineType('Project', { budget: 'Integer', secret: 'String' });
  await server.defineType('Task', { cost: 'Integer', secret: 'String' });
  await server.defineType('Bug', { severity: 'Integer' }, { inheritedTraits: ['Task'] });
  await server.relate('Project.tasks', '1:*', 'Task.project');
  await server.defineView('Project', 'info', 'id, budget, tasks');
  await server.defineView('Project', 'short_list', 'id, tasks');
  await server.defineView('Task', 'info', 'id, cost, project');
  await server.defineView('Task', 'vault', 'secret');
  await server.defineView('Bug', 'info', 'severity');
  ann = await server.user('ann');
  task = await admin.create('Bug', { name: 'T', cost: 3, severity: 1, secret: 's', owner: ann.id });
  project = await admin.create('Project', {
    name: 'P',
    budget: 7,
    tasks: [task],
    owner: ann.id,
    visibleToPublicUsers: true,
  });
});
beforeEach(() => server.clearGrants());

const statusOf = async (caller, path, verb = 'GET') => (await caller.rest(verb, path)).status;
const codeOf = async (query) => (await ann.graphql(query)).code;

describe('flags', () => {
  test('signed-in callers never use the anonymous bits, nor the reverse', async () => {
    const grant = await server.grant('Project', ANONYMOUS.ALL);
    expect([await statusOf(anonymous, '/Project'), await statusOf(ann, '/Project')]).toEqual([200, 401]);
    await admin.must('PUT', `/ResourceAccess/${grant}`, { flags: SIGNED_IN.ALL });
    expect([await statusOf(anonymous, '/Project'), await statusOf(ann, '/Project')]).toEqual([401, 200]);
  });

  test('HEAD and PATCH need their own bits, and grants of one signature add up', async () => {
    await server.grant('Project', SIGNED_IN.GET | SIGNED_IN.PUT);
    expect([
      await statusOf(ann, '/Project', 'HEAD'),
      await statusOf(ann, `/Project/${project}`, 'PATCH'),
    ]).toEqual([401, 401]);
    await server.grant('Project', SIGNED_IN.HEAD | SIGNED_IN.PATCH);
    await server.grant('Project', 0);
    expect([
      await statusOf(ann, '/Project', 'HEAD'),
      await statusOf(ann, `/Project/${project}`, 'PATCH'),
    ]).toEqual([200, 200]);
  });

  test('an upsert that creates also needs POST', async () => {
    await server.grant('Project', SIGNED_IN.PATCH);
    const mixed = [{ id: project, name: 'changed' }, { name: 'new' }];
    expect((await ann.patch('/Project', mixed)).body.errors).toEqual([
      { token: 'grant_missing', signature: 'Project', verb: 'POST' },
    ]);
    const { error } = await ann.graphql(
      'mutation ($all: [ProjectInput!]!) { upsertProjects(inputs: $all) { id } }',
      { all: mixed },
    );
    expect(error).toMatchObject({ code: 'FORBIDDEN', verb: 'POST' });
    expect(await admin.names('/Project')).toEqual(['P']);
  });

  test("creating a subtype through its parent's URL needs the subtype's grant too", async () => {
    await server.grant('Task', SIGNED_IN.POST);
    expect((await ann.post('/Task', { type: 'Bug' })).body.errors[0].signature).toBe('Bug');
    expect(
      (await ann.graphql('mutation { createTask(input: { type: "Bug" }) { id } }')).error.signature,
    ).toBe('Bug');
  });
});

describe('a grant counts only if the caller can read it', () => {
  const unshared = { visibleToPublicUsers: false };

  test('by an access entry for a nested group, until the membership ends', async () => {
    const inner = await admin.create('Group', { name: 'Inner', members: [ann.id] });
    const outer = await admin.create('Group', { name: 'Outer', members: [inner] });
    const grant = await server.grant('Project', SIGNED_IN.GET, unshared);
    await admin.share('ResourceAccess', grant, outer, ['write']);
    expect(await statusOf(ann, '/Project')).toBe(401);
    await admin.share('ResourceAccess', grant, outer, ['read']);
    expect(await statusOf(ann, '/Project')).toBe(200);
    await admin.must('PUT', `/Group/${outer}`, { members: [] });
    expect(await statusOf(ann, '/Project')).toBe(401);
  });

  test('by owning it, unless it is hidden', async () => {
    const grant = await server.grant('Project', SIGNED_IN.GET, { ...unshared, owner: ann.id });
    expect(await statusOf(ann, '/Project')).toBe(200);
    await admin.must('PUT', `/ResourceAccess/${grant}`, { hidden: true });
    expect(await statusOf(ann, '/Project')).toBe(401);
  });
});

describe('signatures', () => {
  const PATHS = {
    list: '/Project',
    single: '/Project/<id>',
    public: '/Project/public',
    view: '/Project/info',
    singleView: '/Project/<id>/info',
    snakeView: '/Project/short_list',
    sublist: '/Project/<id>/tasks',
    sublistView: '/Project/<id>/tasks/info',
    property: '/Project/<id>/budget',
    access: '/Project/<id>/_access',
    byId: '/<id>',
    byIdView: '/<id>/info',
    me: '/me',
    schema: '/_schema',
    typeSchema: '/_schema/Project',
    subtype: '/Bug',
  };

  test.each([
    ['Project', ['list', 'single']],
    ['Project/_id', ['single']],
    ['Project/_Public', ['public']],
    ['Project/_Info', ['view', 'singleView']],
    ['Project/_id/_Info', ['singleView']],
    ['Project/_Short_list', ['snakeView']],
    ['Project/_ShortList', ['snakeView']],
    ['Project/Tasks', ['sublist']],
    ['Project/Task', ['sublist']],
    ['Project/_id/tasks', ['sublist']],
    ['Project/Tasks/_Info', ['sublistView']],
    ['Project/Budget', ['property']],
    ['Project/_access', ['access']],
    ['/', ['byId']],
    ['_id', ['byId']],
    ['/_Info', ['byIdView']],
    ['_id/_Info', ['byIdView']],
    ['User', ['me']],
    ['_schema', ['schema', 'typeSchema']],
    ['_schema/Project', ['typeSchema']],
    ['Task', []],
    ['Project/', []],
    ['Project/*', []],
    ['project', []],
    ['', []],
  ])('%j opens exactly %j', async (signature, expected) => {
    await server.grant(signature);
    const open = [];
    for (const [name, path] of Object.entries(PATHS)) {
      if ((await statusOf(ann, path.replace('<id>', project))) !== 401) open.push(name);
    }
    expect(open).toEqual(expected);
  });

  test('a loose spelling does not open a second attribute beside the one it names', async () => {
    const relationship = await server.relate('Project.task', '*:1', 'Task.favouredBy');
    await server.grant('Project/Task');
    expect([
      await statusOf(ann, `/Project/${project}/task`),
      await statusOf(ann, `/Project/${project}/tasks`),
    ]).toEqual([200, 401]);
    await admin.must('DELETE', `/SchemaRelationshipNode/${relationship}`);
    expect(await statusOf(ann, `/Project/${project}/tasks`)).toBe(401);
  });

  test('a signature with _id opens single objects in GraphQL too', async () => {
    await server.grant('Project/_id');
    expect(await codeOf(`{ project(id: "${project}") { name } }`)).toBeUndefined();
    expect(await codeOf('{ projects { name } }')).toBe('FORBIDDEN');
  });

  test('an unknown type is a denial for all but admins', async () => {
    expect(outcome(await ann.get('/Nothing'))).toEqual([401, 'grant_missing']);
    expect(outcome(await admin.get('/Nothing'))).toEqual([404, 'unknown_type']);
  });

  test('so is an unknown attribute or view, without a grant for the type', async () => {
    const statuses = async () => [
      await statusOf(ann, `/Project/${MISSING_ID}/guess`),
      await statusOf(ann, '/Project/guess'),
    ];
    expect(await statuses()).toEqual([401, 401]);
    await server.grant('Project');
    expect(await statuses()).toEqual([404, 400]);
  });

  test('types, grants and maintenance stay with admins, whatever the grants say', async () => {
    const types = [
      'SchemaNode',
      'SchemaProperty',
      'SchemaView',
      'SchemaRelationshipNode',
      'SchemaGrant',
      'SchemaMethod',
      'ResourceAccess',
      'maintenance',
      '_explain',
    ];
    await server.grantAll(...types, '/', 'ResourceAccess/_access', 'Project/_access');
    for (const type of types) {
      for (const verb of ['GET', 'POST', 'DELETE'])
        expect([type, await statusOf(ann, `/${type}`, verb)]).toEqual([type, 401]);
    }
    const grant = await server.grant('Task', 0, { owner: ann.id });
    const [{ id: schemaNode }] = await admin.read('/SchemaNode?name=Task');
    for (const id of [grant, schemaNode]) {
      for (const verb of ['GET', 'PUT', 'DELETE']) expect(await statusOf(ann, `/${id}`, verb)).toBe(404);
    }
    expect(await statusOf(ann, `/ResourceAccess/${grant}/_access`)).toBe(401);
    expect(
      await codeOf(`mutation { setAccess(object: "${grant}", principal: "${ann.id}", permissions: []) }`),
    ).toBe('NOT_FOUND');
    expect(await ann.data(`{ node(id: "${grant}") { id } }`)).toEqual({ node: null });
    expect(await codeOf('{ resourceAccesses { id } }')).toBe('FORBIDDEN');
    expect(await codeOf('{ schemaTypes { id } }')).toBe('FORBIDDEN');
  });
});

describe('the denial log', () => {
  test.each([
    ['no_such_grant', undefined],
    ['grant_unreadable', { flags: SIGNED_IN.GET, visibleToPublicUsers: false }],
    ['verb_not_granted', { flags: SIGNED_IN.POST }],
  ])('has one entry per denial, with the reason %s', async (reason, grant) => {
    if (grant) await server.grant('Project', 0, grant);
    const entry = { signature: 'Project', verb: 'GET', reason, caller: { id: ann.id, name: 'ann' } };
    expect(await server.logsOf(() => ann.get('/Project'), 'Access denied')).toMatchObject([entry]);
    expect(
      await server.logsOf(() => ann.graphql('{ a: projects { id } b: projects { id } }'), 'Access denied'),
    ).toMatchObject([entry]);
  });

  test("keeps a client's text inside one field", async () => {
    const entries = await server.logsOf(() => anonymous.get('/Evil%0A%7B%22level%22:60%7D'), 'Access denied');
    expect(entries).toMatchObject([{ signature: 'Evil\n{"level":60}', caller: 'anonymous' }]);
  });
});

describe('GraphQL never shows more than REST would', () => {
  test('with no grant, every root field refuses', async () => {
    const { __schema: schema } = await admin.data(`
      { __schema { queryType { ...root } mutationType { ...root } types { name kind inputFields { ...argument } enumValues { name } } } }
      fragment root on __Type { fields { name args { ...argument } type { ...type } } }
      fragment argument on __InputValue { name type { ...type } }
      fragment type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }`);
    const required = (inputs) =>
      inputs
        .filter(({ type }) => type.kind === 'NON_NULL')
        .map(({ name, type }) => `${name}: ${sample(type.ofType)}`)
        .join(', ');
    function sample({ kind, name }) {
      const named = schema.types.find((type) => type.name === name);
      if (kind === 'INPUT_OBJECT') return `{ ${required(named.inputFields)} }`;
      return kind === 'LIST' ? '[]' : kind === 'ENUM' ? named.enumValues[0].name : `"${project}"`;
    }
    const innermost = (type) => (type.ofType ? innermost(type.ofType) : type);
    const documents = [
      ['query', schema.queryType],
      ['mutation', schema.mutationType],
    ].flatMap(([operation, { fields }]) =>
      fields.map(({ name, args, type }) => {
        const selection = innermost(type).kind === 'SCALAR' ? '' : '{ __typename }';
        return `${operation} { ${name}${required(args) ? `(${required(args)})` : ''} ${selection} }`;
      }),
    );
    expect(documents.length).toBeGreaterThan(70);
    for (const document of [
      ...documents,
      '{ __schema { types { name } } }',
      '{ __type(name: "Task") { name } }',
    ]) {
      expect([document, (await ann.graphql(document)).error?.token]).toEqual([document, 'grant_missing']);
    }
  });

  test('one denial refuses the whole operation, and nothing is written', async () => {
    await server.grant('Project');
    const { data, error } = await ann.graphql(
      'mutation { createProject(input: { name: "early" }) { id } ...late } fragment late on Mutation { x: createTask(input: {}) { id } }',
    );
    expect([data, error.signature]).toEqual([null, 'Task']);
    expect(await admin.names('/Project')).toEqual(['P']);
  });

  test('a skipped field is not asked for', async () => {
    await server.grant('Project');
    const query =
      'query ($all: Boolean!) { projects { name secret @include(if: $all) } tasks @include(if: $all) { id } }';
    expect(await ann.data(query, { all: false })).toEqual({ projects: [{ name: 'P' }] });
    expect((await ann.graphql(query, { all: true })).code).toBe('FORBIDDEN');
  });

  test.each([
    [['Project/_Info'], '{ projects { id __typename _permissions budget } }', true],
    [['Project/_Info'], '{ projects { name } }', false],
    [['Project/_Info', 'Project'], '{ projects { name budget } }', true],
    [['Project/_Info', 'Project'], '{ projects(view: info) { name } }', false],
    [['Project'], '{ projects(view: public) { name } }', false],
    [['Project/_Info'], '{ projects { tasks { cost project { budget } } } }', true],
    [['Project/_Info'], '{ projects { tasks { name } } }', false],
    [['Project/_Info'], '{ projects { tasks { ... on Bug { severity } } } }', true],
    [['Project/_Info'], '{ projects { tasks { secret } } }', false],
    [['Project/_Info', 'Task/_Vault'], '{ projects { tasks { secret } } }', true],
    [['Project/_Info', 'Bug/_Vault'], '{ projects { tasks { secret } } }', false],
    [['Project/_Info', 'Bug/_Vault'], '{ projects { tasks { ... on Bug { secret } } } }', true],
    [['Project/_All'], '{ projects { secret tasks { name } } }', true],
    [['Project/_All'], '{ projects { tasks { cost } } }', false],
    [['Project/_All'], '{ projects { tasks { project { id } } } }', false],
    [['Project/_Short_list'], '{ projects { tasks { name } } }', true],
    [['Project/_Short_list'], '{ projects { tasks { cost } } }', false],
    [
      ['Project/_Info'],
      '{ projects { tasks(where: { cost: { gt: 1 } }, orderBy: [{ cost: ASC }]) { id } } }',
      true,
    ],
    [['Project/_Info'], '{ projects { tasks(where: { secret: { eq: "s" } }) { id } } }', false],
    [['Project/_Info'], '{ projects { tasks(orderBy: [{ secret: ASC }]) { id } } }', false],
    [['Project/_Info'], '{ projects(where: { tasks: { some: { cost: { gt: 1 } } } }) { id } }', true],
    [['Project/_Info'], '{ projects(where: { tasks: { every: { secret: { eq: "s" } } } }) { id } }', false],
    [['Project'], `{ projects(where: { tasks: { some: { id: { eq: "${MISSING_ID}" } } } }) { id } }`, true],
    [['Project'], `{ projects(where: { tasks: { some: { id: { ne: "${MISSING_ID}" } } } }) { id } }`, false],
    [['Project'], '{ projects(where: { tasks: { some: {} } }) { id } }', false],
    [['Task/_Info'], '{ tasks(orderBy: [{ project: { budget: ASC } }]) { id } }', true],
    [['Task/_Info'], '{ tasks(orderBy: [{ project: { secret: ASC } }]) { id } }', false],
    [['/'], `{ node(id: "${MISSING_ID}") { name } }`, true],
    [['/'], `{ node(id: "${MISSING_ID}") { ... on Project { budget } } }`, false],
    [['/', 'Project/_Info'], `{ node(id: "${MISSING_ID}") { ... on Project { budget } } }`, true],
    [['Project'], `{ node(id: "${MISSING_ID}") { id } }`, false],
  ])('with %j, %s is allowed: %s', async (signatures, query, allowed) => {
    await server.grantAll(...signatures);
    expect(await codeOf(query)).toBe(allowed ? undefined : 'FORBIDDEN');
  });

  test("a mutation's result needs a view for everything but the id", async () => {
    await server.grant('Project', SIGNED_IN.PUT);
    const update = (selection) => `mutation { updateProject(id: "${project}", input: {}) { ${selection} } }`;
    expect(await ann.data(update('id'))).toEqual({ updateProject: { id: project } });
    for (const selection of ['name', '_permissions', '__typename'])
      expect(await codeOf(update(selection))).toBe('FORBIDDEN');
  });

  test('only callers who may introspect get hints', async () => {
    const messages = async () => [
      (await ann.graphql('{ projects { secre } }')).errors[0].message,
      (await ann.graphql('query ($w: ProjectWhere) { projects(where: $w) { id } }', { w: { secre: {} } }))
        .errors[0].message,
    ];
    for (const message of await messages()) expect(message).not.toMatch(/secret|Did you mean/);
    await server.grant('_schema');
    for (const message of await messages()) expect(message).toMatch(/Did you mean .*secret/);
    expect(await ann.data('{ __type(name: "Bug") { name } }')).toEqual({ __type: { name: 'Bug' } });
  });
});

describe('REST keeps to the granted views', () => {
  test('matching a link by id is always allowed', async () => {
    await server.grant('Project');
    expect(await ann.names(`/Project?tasks=${task}`)).toEqual(['P']);
    expect(await statusOf(ann, '/Project?tasks=')).toBe(401);
    expect(await statusOf(ann, '/Project?tasks.name=T')).toBe(401);
  });

  test('the filter of a DELETE needs a view as well', async () => {
    await server.grant('Project');
    expect(await statusOf(ann, '/Project?secret=guess', 'DELETE')).toBe(401);
    expect(await statusOf(ann, '/Project?name=other', 'DELETE')).toBe(200);
  });

  test('an object inside itself shows its name only if a granted view does', async () => {
    await server.grant('Project/_Info');
    const inner = async () => (await ann.read(`/Project/${project}/info`)).tasks[0].project;
    expect(await inner()).toEqual({ id: project, type: 'Project' });
    await server.grant('Project');
    expect(await inner()).toEqual({ id: project, type: 'Project', name: 'P' });
  });
});
