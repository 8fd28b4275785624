import { outcome } from './support/client';
import { numbered, serverForEach } from './support/server';

const server = serverForEach({ logLevel: 'trace' });
const { admin } = server;
const HOOKS = ['onCreate', 'onSave', 'onDelete', 'afterCreate', 'afterSave', 'afterDelete'];
const logging = Object.fromEntries(HOOKS.map((hook) => [hook, `log('${hook} ', this.name)`]));
const fired = async (work) => (await server.logsOf(work, 'Script log')).map(({ text }) => text);

describe('order and reach', () => {
  beforeEach(async () => {
    await server.defineType(
      'Project',
      {},
      {
        methods: {
          ...logging,
          addTask: "{ $.create('Task', { name: 'scripted', project: $.this }); }",
          flash: "{ $.delete($.create('Task', { name: 'gone' })); }",
        },
      },
    );
    await server.defineType('Task', {}, { methods: logging });
    await server.relate('Project.tasks', '1:*', 'Task.project', {
      autocreationFlag: 1,
      cascadingDeleteFlag: 1,
    });
  });

  test('hooks fire alike for REST, GraphQL, nested input, scripts and cascades', async () => {
    const created = ['onCreate P', 'onCreate T', 'afterCreate P', 'afterCreate T'];
    expect(await fired(() => admin.create('Project', { name: 'P', tasks: [{ name: 'T' }] }))).toEqual(
      created,
    );
    expect(
      await fired(() =>
        admin.data(
          'mutation { createProject(input: { name: "P", tasks: { add: [{ name: "T" }] } }) { id } }',
        ),
      ),
    ).toEqual(created);
    const [{ id }] = await admin.read('/Project');
    expect(await fired(() => admin.must('POST', `/Project/${id}/addTask`))).toEqual([
      'onCreate scripted',
      'onSave P',
      'afterCreate scripted',
      'afterSave P',
    ]);
    expect(await fired(() => admin.data(`mutation { deleteProject(id: "${id}") }`))).toEqual(
      ['onDelete', 'afterDelete'].flatMap((hook) => [`${hook} P`, `${hook} T`, `${hook} scripted`]),
    );
  });

  test('linking modifies both ends, and nothing fires without a change', async () => {
    const task = await admin.create('Task', { name: 'T' });
    const [p, q] = await admin.create('Project', [{ name: 'P', tasks: [task] }, { name: 'Q' }]);
    const saves = async (work) => (await fired(work)).filter((text) => text.startsWith('on'));
    expect(await saves(() => admin.must('PUT', `/${task}`, { project: q }))).toEqual([
      'onSave T',
      'onSave P',
      'onSave Q',
    ]);
    expect(await saves(() => admin.must('PUT', `/${task}`, { name: 'T', project: q }))).toEqual([]);
    expect(await saves(() => admin.must('DELETE', `/${task}`))).toEqual(['onDelete T', 'onSave Q']);
    expect(await fired(() => admin.must('POST', `/Project/${p}/flash`))).toEqual([]);
  });

  test("parents' hooks run first, and a numeric suffix orders a type's own", async () => {
    await server.defineType(
      'Bug',
      {},
      {
        extendsClass: 'Task',
        methods: { onCreate10: "log('ten')", onCreate2: "log('two')", onCreate: "log('bug')" },
      },
    );
    expect(await fired(() => admin.create('Bug', { name: 'B' }))).toEqual([
      'onCreate B',
      'bug',
      'two',
      'ten',
      'afterCreate B',
    ]);
  });
});

test('onCreate can fill and mend values before they are validated', async () => {
  const attributes = { slug: { propertyType: 'String', notNull: true, format: '[a-z-]+', unique: true } };
  await server.defineType('Page', attributes, {
    methods: { onCreate: '{ if ($.this.name) $.this.slug = $.clean($.this.slug ?? $.this.name); }' },
  });
  expect(
    await admin.data(
      'mutation { createPages(inputs: [{ name: "Große Öde" }, { name: "x", slug: "Not Clean" }]) { slug } }',
    ),
  ).toEqual({ createPages: [{ slug: 'grosse-ode' }, { slug: 'not-clean' }] });
  expect([
    outcome(await admin.post('/Page', {})),
    outcome(await admin.post('/Page', { name: '1' })),
    outcome(await admin.post('/Page', { name: 'not clean' })),
  ]).toEqual([
    [422, 'must_not_be_empty'],
    [422, 'must_match'],
    [422, 'already_taken'],
  ]);
  expect(await admin.read('/Page')).toHaveLength(2);
});

test('onSave sees the modifications, and runs once although it changes its object', async () => {
  await server.defineType('Tag');
  await server.defineType(
    'Note',
    { saves: 'Integer', pin: 'Password' },
    { methods: { onSave: "{ $.log(JSON.stringify($.retrieve('modifications'))); $.this.saves += 1; }" } },
  );
  await server.relate('Note.tags', '*:*', 'Tag.notes');
  const [a, b] = await admin.create('Tag', [{}, {}]);
  const id = await admin.create('Note', { name: 'old', tags: [a] });
  const logged = await fired(() => admin.must('PUT', `/${id}`, { name: 'new', pin: 'secret', tags: [b] }));
  expect(logged.map((text) => JSON.parse(text))).toEqual([
    {
      before: { name: 'old', pin: null },
      after: { name: 'new', pin: null },
      added: { tags: [b] },
      removed: { tags: [a] },
    },
  ]);
  expect((await admin.read(`/${id}/custom`)).saves).toBe(1);
});

describe.each([
  [
    "{ $.create('Trace'); $.error('name', 'too_bold', 'why'); $.error('name', 'again'); }",
    {
      code: 422,
      message: 'Server-side scripting error',
      errors: [
        { type: 'Thing', property: 'name', token: 'too_bold', detail: 'why' },
        { type: 'Thing', property: 'name', token: 'again' },
      ],
    },
  ],
  [
    "{ $.create('Trace'); try { $.assert('true', 409, 'No way'); } catch { return; } }",
    { code: 409, message: 'No way', errors: [] },
  ],
  [
    "{ $.create('Trace'); throw new Error('inner detail'); }",
    { code: 422, message: 'Server-side scripting error', errors: [] },
  ],
  ["(create('Trace'), assert(false, 403, 'Not you'))", { code: 403, message: 'Not you', errors: [] }],
])('the veto %s', (source, body) => {
  test.each(['onCreate', 'onSave', 'onDelete'])('in %s undoes everything', async (name) => {
    await server.defineType('Trace');
    await server.defineType('Thing');
    const id = await admin.create('Thing', { name: 'kept' });
    await admin.create('SchemaMethod', { schemaNode: 'Thing', name, source });
    const response = await {
      onCreate: () => admin.post('/Thing'),
      onSave: () => admin.put(`/${id}`, { name: 'x' }),
      onDelete: () => admin.delete(`/${id}`),
    }[name]();
    expect([response.status, response.body]).toEqual([body.code, body]);
    expect([await admin.names('/Thing'), await admin.read('/Trace')]).toEqual([['kept'], []]);
  });
});

test('a failure after the commit is logged, and the write is reported as done', async () => {
  await server.defineType('Trace');
  const failing = "{ $.create('Trace', { name: 'lost' });\nnull.x; }";
  await server.defineType(
    'Thing',
    {},
    {
      methods: {
        afterCreate1: failing,
        afterCreate2: "create('Trace', 'name', concat('after ', this.name))",
        afterDelete: "{ $.assert(false, 500, 'late'); }",
      },
    },
  );
  const [entry] = await server.logsOf(() => admin.create('Thing', { name: 'a' }), 'Script failed');
  expect(entry).toMatchObject({
    method: 'Thing.afterCreate1',
    line: 2,
    error: expect.stringContaining('TypeError'),
  });
  expect([await admin.names('/Thing'), await admin.names('/Trace')]).toEqual([['a'], ['after a']]);
  expect(
    await server.logsOf(() => admin.must('DELETE', '/Thing'), 'Hook failed after the commit'),
  ).toMatchObject([{ method: 'Thing.afterDelete', error: 'late' }]);
  expect(await admin.read('/Thing')).toEqual([]);
});

test('a script can catch a refused write, but not one that failed halfway', async () => {
  await server.defineType(
    'Thing',
    { code: { propertyType: 'String', unique: true } },
    { methods: { onDelete: "error('id', 'stays')", onDelete2: '{ throw 1; }' } },
  );
  await admin.create('Thing', { code: 'taken' });
  await admin.create('SchemaMethod', [
    {
      name: 'retry',
      source:
        "{ try { $.create('Thing', { code: 'taken' }); } catch (error) { return $.create('Thing', { code: 'free', name: error.message }).code; } }",
    },
    { name: 'swallow', source: "{ try { $.delete($.find('Thing')); } catch { return 'swallowed'; } }" },
  ]);
  expect(await admin.must('POST', '/retry')).toBe('free');
  expect((await admin.post('/swallow')).status).toBe(422);
  expect(await admin.names('/Thing')).toEqual([null, expect.stringContaining('already taken')]);
});

test("hooks have the caller's rights, yet always see their own object", async () => {
  await server.defineType('Audit');
  const onSave =
    "{ $.assert($.this.limit >= $.this.amount, 422, 'Over the limit'); $.doPrivileged(() => $.create('Audit', { name: `${$.me.name} sees ${$.size($.find('Audit'))}` })); }";
  await server.defineType('Order', { amount: 'Integer', limit: 'Integer' }, { methods: { onSave } });
  await server.relate('User.orders', '*:*', 'Order.clerks', {
    permissionPropagation: 'Out',
    readPropagation: 'Keep',
    writePropagation: 'Add',
    propertyMask: 'limit',
  });
  await server.grantAll('Order', 'Audit');
  const ann = await server.user('ann');
  const id = await admin.create('Order', { limit: 10, clerks: [ann.id] });
  expect([
    (await ann.put(`/Order/${id}`, { amount: 11 })).status,
    (await ann.put(`/Order/${id}`, { amount: 9 })).status,
  ]).toEqual([422, 200]);
  expect([await ann.read('/Audit'), await admin.read('/Audit/ui')]).toMatchObject([
    [],
    [{ name: 'ann sees 0', owner: null, createdBy: ann.id }],
  ]);
});

test('200 concurrent creates, whose hook creates an object with a hook of its own, lose nothing', async () => {
  await server.defineType('Counter', { value: 'Integer' });
  await server.defineType(
    'Line',
    { stamp: 'String' },
    { methods: { onCreate: "{ $.this.stamp = $.this.order.name; $.find('Counter')[0].value += 1; }" } },
  );
  await server.defineType('Order', {}, { methods: { onCreate: "{ $.create('Line', { order: $.this }); }" } });
  await server.relate('Order.lines', '1:*', 'Line.order');
  const counter = await admin.create('Counter', { value: 0 });
  await Promise.all(numbered(200, (index) => admin.create('Order', { name: String(index) })));
  expect((await admin.read('/Line/custom')).map(({ stamp }) => Number(stamp)).sort((a, b) => a - b)).toEqual(
    numbered(200, Number),
  );
  expect((await admin.read(`/${counter}/custom`)).value).toBe(200);
});

test('a type without hooks is written by the same SQL whether or not others have some', async () => {
  await server.defineType('Plain');
  const statements = async () => {
    await admin.read('/Plain');
    return server.statementsOf(async () => {
      const id = await admin.create('Plain');
      await admin.must('PUT', `/Plain/${id}`, { name: 'x' });
      await admin.must('DELETE', `/Plain/${id}`);
    });
  };
  const before = await statements();
  await server.defineType('Hooked', {}, { methods: logging });
  expect(await statements()).toEqual(before);
});

describe('hooks that meet each other', () => {
  const define = async (projectMethods, taskMethods = {}) => {
    await server.defineType('Project', { total: 'Integer' }, { methods: projectMethods });
    await server.defineType('Task', { cost: 'Integer' }, { methods: taskMethods });
    await server.relate('Project.tasks', '1:*', 'Task.project', {
      cascadingDeleteFlag: 1,
      autocreationFlag: 1,
    });
  };

  test('a cascade spares what onDelete moves away, and takes what it adds', async () => {
    await define({
      onDelete: `{
        for (const task of $.this.tasks) if (task.name === 'keep') task.project = $.find('Project', 'name', 'archive')[0];
        $.create('Task', { name: 'late', project: $.this });
      }`,
    });
    await admin.create('Project', { name: 'archive' });
    const id = await admin.create('Project', { tasks: [{ name: 'keep' }, { name: 'drop' }] });
    await admin.must('DELETE', `/Project/${id}`);
    expect(await admin.read('/Task/all')).toMatchObject([{ name: 'keep', project: { name: 'archive' } }]);
  });

  test("onSave runs again for what another object's hook does afterwards, and is told only that", async () => {
    await define(
      {
        onSave:
          "{ $.log(Object.keys($.retrieve('modifications').after)); $.assert($.this.total <= 10, 422, 'too much'); }",
      },
      { onSave: '{ $.this.project.total += $.this.cost; }' },
    );
    const id = await admin.create('Project', { total: 0, tasks: [{ cost: 0 }] });
    const [task] = await admin.read('/Task');
    const put = (name, cost) =>
      admin.put(`/Project/${id}`, { name, tasks: { add: [{ id: task.id, cost }] } });
    expect((await put('A', 50)).body.message).toBe('too much');
    expect(await fired(() => put('B', 5))).toEqual([
      expect.stringContaining('name'),
      expect.not.stringContaining('name'),
    ]);
    expect(await admin.read(`/Project/${id}/all`)).toMatchObject({ name: 'B', total: 5 });
  });

  test('hooks that write to each other end', async () => {
    await define(
      { onSave: '{ for (const task of $.this.tasks) task.cost++; }' },
      { onSave: '{ $.this.project.total++; }' },
    );
    const id = await admin.create('Project', { total: 0, tasks: [{ cost: 0 }, { cost: 0 }] });
    await admin.must('PUT', `/Project/${id}`, { name: 'A' });
    expect(await admin.read(`/Project/${id}/all`)).toMatchObject({ total: 2 });
  });

  test('the hook of an unreadable neighbour does not name it, and the log does', async () => {
    await define({ onSave: '{\n $.this.total = 1; }' });
    await server.grantAll('Task');
    const ann = await server.user('ann');
    const task = await ann.create('Task');
    const project = await admin.create('Project', { tasks: [task] });
    const logs = await server.logsOf(async () => {
      expect((await ann.delete(`/Task/${task}`)).body).toEqual({
        code: 422,
        message: 'Server-side scripting error',
        errors: [],
      });
    }, 'Script failed');
    expect(logs).toMatchObject([
      { method: 'Project.onSave', line: 2, error: expect.stringContaining(project) },
    ]);
  });

  test('onCreate can replace a unique value that is taken', async () => {
    const onCreate = "{ if ($.this.name === 'mend') $.this.slug += '-2'; }";
    await server.defineType(
      'Post',
      { slug: { propertyType: 'String', unique: true } },
      { methods: { onCreate } },
    );
    const first = await admin.create('Post', { slug: 'a' });
    await admin.create('Post', { slug: 'a', name: 'mend' });
    expect((await admin.post('/Post', { slug: 'a' })).body.errors).toMatchObject([
      { token: 'already_taken', existingNodeUuid: first },
    ]);
    expect(outcome(await admin.post('/Post', { slug: 'a', name: 'mend' }))).toEqual([422, 'already_taken']);
    expect((await admin.read('/Post/all')).map(({ slug }) => slug)).toEqual(['a', 'a-2']);
  });
});
