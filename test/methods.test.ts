import { outcome } from './support/client';
import { ANONYMOUS, MISSING_ID, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin, anonymous } = server;
const isStatic = true;
let ann, own, visible, unseen;

beforeAll(async () => {
  await server.defineType(
    'Project',
    { budget: 'Long', secret: 'String' },
    {
      views: { info: 'id, budget' },
      methods: {
        close: '{ $.this.name = `closed: ${$.methodParameters.why}`; return $.this.name; }',
        label: "concat('project ', this.name)",
        describe: '{ return $.this.label() + $.this.helper() + $.Project.count(); }',
        helper: { source: "'!'", isPrivate: true },
        count: { source: "size(find('Project'))", isStatic },
        nothing: '{ }',
        self: '{ return $.this; }',
        everything: {
          source: "{ return { all: $.findPrivileged('Project'), last: $.findPrivileged('Project').pop() }; }",
          isStatic,
        },
        peek: {
          source:
            "{ return [$.findPrivileged('Project').map((p) => p.secret), $.doPrivileged(() => $.find('Project').map((p) => p.secret))]; }",
          isStatic,
        },
        typed: {
          isStatic,
          source:
            '{ const p = $.methodParameters; return [p.count + 1, p.at.getUTCFullYear(), p.tags, p.extra]; }',
          parameters: [
            { name: 'count', parameterType: 'int' },
            { name: 'at', parameterType: 'Date' },
            { name: 'tags', parameterType: 'String[]' },
            { name: 'extra' },
          ],
        },
        lookUp: {
          isStatic,
          httpVerb: 'GET',
          returnRawResult: true,
          source:
            "{ if ($.retrieve('write')) $.create('Project'); return { q: $.retrieve('q'), same: $.request.q }; }",
        },
      },
    },
  );
  await server.defineType(
    'Secret',
    {},
    { extendsClass: 'Project', methods: { label: "'secret'", close: { isPrivate: true } } },
  );
  await admin.create('SchemaMethod', [
    { name: 'greet', source: "concat('hello ', retrieve('to'))" },
    { name: 'relay', source: "{ return [$.call('greet', { to: 'a' }), $.greet({ to: 'b' })]; }" },
  ]);
  ann = await server.user('ann');
});
beforeEach(async () => {
  await server.clearGrants();
  await admin.must('DELETE', '/Project');
  [own, visible, unseen] = await admin.create('Project', [
    { name: 'own', budget: 7, secret: 'o', owner: ann.id },
    { name: 'visible', secret: 'v', visibleToPublicUsers: true },
    { name: 'unseen', secret: 'u' },
  ]);
});

describe('calling', () => {
  test('entity, static and global methods answer on both APIs', async () => {
    expect((await admin.post(`/Project/${own}/close`, { why: 'late' })).body).toMatchObject({
      result: 'closed: late',
      result_count: 1,
    });
    expect([
      await admin.must('POST', '/Project/count'),
      await admin.must('POST', '/greet', { to: 'you' }),
      await admin.must('POST', '/maintenance/globalSchemaMethods/relay'),
    ]).toEqual([3, 'hello you', ['hello a', 'hello b']]);
    expect(
      await admin.data(
        `mutation { callProjectClose(id: "${own}", args: { why: "done" }) callProjectCount callGreet(args: { to: "me" }) callProjectNothing(id: "${own}") }`,
      ),
    ).toEqual({
      callProjectClose: 'closed: done',
      callProjectCount: 3,
      callGreet: 'hello me',
      callProjectNothing: null,
    });
    expect(await admin.must('POST', `/Project/${own}/nothing`)).toBe('');
  });

  test('a list as the body calls once for each entry', async () => {
    expect((await admin.post('/greet', [{ to: 'a' }, { to: 'b' }])).body).toMatchObject({
      result: ['hello a', 'hello b'],
      result_count: 2,
    });
  });

  test('methods are inherited and overridden, and private ones are for scripts only', async () => {
    const id = await admin.create('Secret');
    expect([
      await admin.must('POST', `/Project/${own}/describe`),
      await admin.must('POST', `/Project/${id}/describe`),
    ]).toEqual(['project own!4', 'secret!4']);
    expect(await admin.data(`mutation { callSecretDescribe(id: "${id}") }`)).toEqual({
      callSecretDescribe: 'secret!4',
    });
    const statuses = await Promise.all(
      [
        `/Project/${own}/helper`,
        `/Project/${own}/unknown`,
        `/Secret/${id}/close`,
        `/Project/${id}/close`,
      ].map(async (path) => (await admin.post(path)).status),
    );
    expect(statuses).toEqual([400, 400, 400, 404]);
    expect((await admin.graphql(`mutation { callProjectHelper(id: "${own}") }`)).code).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  });

  test('declared parameters are typed on both APIs', async () => {
    const expected = [3, 2024, ['a'], { b: 1 }];
    expect(
      await admin.must('POST', '/Project/typed', {
        count: '2',
        at: '2024-03-01T00:00:00Z',
        tags: 'a',
        extra: { b: 1 },
      }),
    ).toEqual(expected);
    expect(
      await admin.data(
        'mutation { it: callProjectTyped(count: 2, at: "2024-03-01T00:00:00Z", tags: ["a"], extra: { b: 1 }) }',
      ),
    ).toEqual({ it: expected });
    expect((await admin.post('/Project/typed', { count: 'x' })).body.errors).toMatchObject([
      { type: 'Project.typed', property: 'count', token: 'must_be_numerical' },
    ]);
    expect((await admin.graphql('mutation { callProjectTyped(count: "x") }')).code).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  });

  test('a method answers its own verb only, and one for GET cannot write', async () => {
    expect((await admin.get('/Project/lookUp?q=x')).body).toEqual({ q: 'x', same: 'x' });
    expect([
      (await admin.get('/Project/lookUp?write=1')).status,
      (await admin.post('/Project/lookUp')).status,
      (await admin.get(`/Project/${own}/close`)).status,
    ]).toEqual([422, 405, 405]);
  });

  test('data that looks like a handle stays data', async () => {
    await admin.create('SchemaMethod', { name: 'echo', source: '{ return $.methodParameters; }' });
    const body = `{"a":["o","${unseen}","Project"],"__proto__":{"x":1},"text":"\\u0000\\ud800"}`;
    expect((await admin.post('/echo', body)).text).toContain(body);
  });
});

describe('grants', () => {
  test.each([
    ['Project/Close', [true, true]],
    ['Project/_id/close', [true, false]],
    ['Project/close', [true, true]],
    ['Project', [false, false]],
    ['Secret/Close', [false, false]],
  ])('%s opens the call by id and without one: %j', async (signature, expected) => {
    await server.grant(signature, SIGNED_IN.POST);
    expect([
      (await ann.post(`/Project/${own}/close`)).status !== 401,
      (await ann.post('/Project/close')).status !== 401,
    ]).toEqual(expected);
    expect((await ann.graphql(`mutation { callProjectClose(id: "${own}") }`)).error?.signature).toBe(
      expected[0] ? undefined : 'Project/Close',
    );
  });

  test.each(['Greet', 'greet', 'maintenance/globalSchemaMethods/greet'])(
    '%s opens the global method on all its paths',
    async (signature) => {
      const statuses = async () => [
        (await anonymous.post('/greet')).status,
        (await anonymous.post('/maintenance/globalSchemaMethods/greet')).status,
        (await anonymous.graphql('mutation { callGreet }')).code,
      ];
      expect(await statuses()).toEqual([401, 401, 'UNAUTHENTICATED']);
      await server.grant(signature, ANONYMOUS.POST);
      expect(await statuses()).toEqual([200, 200, undefined]);
    },
  );

  test('a grant follows a rename, and goes with its method', async () => {
    const ids = await admin.create('SchemaMethod', [
      { schemaNode: 'Project', name: 'before' },
      { name: 'early' },
    ]);
    await server.grantAll('Project/_id/before', 'Secret/Before', 'Early');
    await admin.must('PATCH', '/SchemaMethod', [
      { id: ids[0], name: 'later' },
      { id: ids[1], name: 'late' },
    ]);
    expect((await admin.read('/ResourceAccess')).map(({ signature }) => signature)).toEqual([
      'Project/_id/Later',
      'Secret/Later',
      'Late',
    ]);
    for (const id of ids) await admin.data(`mutation { deleteSchemaMethod(id: "${id}") }`);
    expect(await admin.read('/ResourceAccess')).toEqual([]);
  });
});

describe('rights', () => {
  test("a script has the caller's object rights, and needs no other grant", async () => {
    await server.grantAll('Project/Close', 'Project/Count');
    const statuses = await Promise.all(
      [own, visible, unseen, MISSING_ID].map(async (id) => (await ann.post(`/Project/${id}/close`)).status),
    );
    expect([statuses, await ann.must('POST', '/Project/count')]).toEqual([[200, 403, 404, 404], 2]);
  });

  test('doPrivileged lifts them for one block, and a reference carries none', async () => {
    await server.grant('Project/Peek');
    expect(await ann.must('POST', '/Project/peek')).toEqual([
      ['o', 'v', null],
      ['o', 'v', 'u'],
    ]);
  });

  test('returned objects obey rights and granted views', async () => {
    await server.grantAll('Project/Everything', 'Project/Self');
    expect(await ann.must('POST', '/Project/everything')).toEqual({
      all: [{ id: own }, { id: visible }],
      last: null,
    });
    const views = async () => [
      ...(await Promise.all(
        ['', '/info', '/all'].map((view) => ann.must('POST', `/Project/${own}/self${view}`)),
      )),
      (await ann.data(`mutation { it: callProjectSelf(id: "${own}", view: info) }`)).it,
    ];
    expect(await views()).toEqual([{ id: own }, { id: own }, { id: own }, { id: own }]);
    await server.grantAll('Project', 'Project/_Info');
    expect(await views()).toEqual([
      { id: own, type: 'Project', name: 'own' },
      { id: own, budget: 7 },
      { id: own },
      { id: own, budget: '7' },
    ]);
  });

  test('grants and the schema stay with admins', async () => {
    const sources = [
      "create('ResourceAccess', 'signature', 'Project', 'flags', 1)",
      "find('ResourceAccess')",
      "rest_query('SchemaNode')",
      "set(me, 'isAdmin', true)",
    ];
    await admin.create(
      'SchemaMethod',
      sources.map((source, index) => ({ name: `climb${index}`, source })),
    );
    for (const index of sources.keys()) {
      await server.grant(`Climb${index}`);
      expect(outcome(await ann.post(`/climb${index}`))).toEqual([403, 'admin_required']);
    }
  });
});

describe('defining', () => {
  test.each([
    ['{\n  const a = 1;\n  return a +;\n}', 'line 3, column 13'],
    ['{ return 1 1; }', 'line 1, column 12'],
    ['{ if (true) {', 'line 1, column 14'],
    ["concat('a',\n  'b' 'c')", 'line 2, column 7'],
    ["concat('a", 'line 1, column 8'],
    ['python{ print(1) }', 'python is not supported'],
  ])('a syntax error in %j is refused with its place', async (source, place) => {
    const response = await admin.post('/SchemaMethod', { schemaNode: 'Project', name: 'broken', source });
    expect([...outcome(response), response.body.message]).toEqual([
      422,
      'syntax_error',
      expect.stringMatching(new RegExp(`^Project.broken: .*${place}`)),
    ]);
  });

  test.each([
    [{ schemaNode: 'Project', name: 'Budget' }, 'already_taken'],
    [{ schemaNode: 'Project', name: 'close' }, 'already_taken'],
    [{ schemaNode: 'Project', name: 'info' }, 'already_taken'],
    [{ schemaNode: 'Secret', name: 'count' }, 'invalid_override'],
    [{ schemaNode: 'Project', name: 'x', parameters: [{ name: 'id' }] }, 'already_taken'],
    [{ name: 'project' }, 'already_taken'],
    [{ name: 'login' }, 'already_taken'],
    [{ name: 'registration' }, 'already_taken'],
    [{ name: '_registration' }, 'invalid_name'],
    [{ name: 'reset-password' }, 'invalid_name'],
    [{ name: 'projectClose' }, 'name_clash'],
    [{ name: 'x', httpVerb: 'FETCH' }, 'must_be_one_of'],
  ])('%j is refused with %s', async (input, token) => {
    expect(outcome(await admin.post('/SchemaMethod', input))).toEqual([422, token]);
  });

  test('GraphQL and the shorthand define methods, which survive a restart and being sent back', async () => {
    await admin.data(
      `mutation { createSchemaType(input: { name: "Tool", methods: [{ name: "twice", isStatic: true, source: "mult(n, 2)", parameters: [{ name: "n", parameterType: "Integer" }] }] }) { id } }`,
    );
    const [tool] = await admin.read('/SchemaNode?name=Tool');
    await admin.must('PUT', `/${tool.id}`, { ...tool, ___onCreate: "set(this, 'name', 'new')" });
    await server.restart();
    expect(await admin.data('mutation { callToolTwice(n: 4) createTool(input: {}) { name } }')).toEqual({
      callToolTwice: 8,
      createTool: { name: 'new' },
    });
    expect(
      (await admin.data('{ schemaType(id: "Tool") { methods { name declaredBy } } }')).schemaType.methods,
    ).toHaveLength(2);
  });
});
