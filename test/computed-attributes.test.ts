import { outcome } from './support/client';
import { runSql } from './support/database';
import { serverForEach, TestServer } from './support/server';

const server = serverForEach({ encryptionKey: 'a key for the tests' });
const { admin } = server;
const computed = (propertyType, format, rest = {}) => ({ propertyType, format, ...rest });
const add = (schemaNode, name, spec) => admin.create('SchemaProperty', { schemaNode, name, ...spec });

describe('Count, Notion and IdNotion', () => {
  let p, a, b, relationship;
  beforeEach(async () => {
    await server.defineType('Project', { code: 'Integer' });
    await server.defineType('Task', { cost: 'Long' });
    relationship = await server.relate('Project.tasks', '1:*', 'Task.project');
    await add('Project', 'taskCount', computed('Count', 'tasks'));
    await add('Project', 'costs', computed('Notion', 'tasks, cost'));
    await add('Project', 'taskIds', computed('IdNotion', 'tasks'));
    await add('Task', 'projectName', computed('Notion', 'project, name'));
    await add('Task', 'projectInfo', computed('Notion', 'project, name, code'));
    await add('Task', 'projectId', computed('IdNotion', 'project'));
    await server.defineView('Project', 'public', 'taskCount, costs, taskIds');
    await server.defineView('Task', 'public', 'projectName, projectInfo, projectId');
    [a, b] = await admin.create('Task', [
      { name: 'a', cost: 1, visibleToPublicUsers: true },
      { name: 'b', cost: 9 },
      { name: 'c' },
    ]);
    [p] = await admin.create('Project', [
      { name: 'P', code: 4, tasks: [a, b], visibleToPublicUsers: true },
      { name: 'Q' },
    ]);
  });

  test('are read, filtered and sorted on both APIs', async () => {
    expect(await admin.read(`/${p}`)).toMatchObject({ taskCount: 2, costs: [1, 9], taskIds: [a, b] });
    expect(
      await admin.data(
        '{ tasks(orderBy: [{ projectName: DESC }, { name: ASC }], limit: 2) { projectName projectInfo projectId } projects(where: { taskCount: { gt: 0 }, costs: { some: { gt: 5 } } }) { costs taskCount } }',
      ),
    ).toEqual({
      tasks: [
        { projectName: null, projectInfo: null, projectId: null },
        { projectName: 'P', projectInfo: { name: 'P', code: 4 }, projectId: p },
      ],
      projects: [{ costs: ['1', '9'], taskCount: 2 }],
    });
    const paths = [
      '/Task?projectName=P',
      '/Task?projectName=',
      '/Task?projectName=p&_loose=1',
      `/Task?projectId=${p}`,
      '/Project?costs=[5 TO ]',
      '/Project?costs=',
      '/Project?taskCount=0',
      '/Project?_sort=taskCount',
    ];
    expect((await Promise.all(paths.map(admin.names))).map(String)).toEqual([
      'a,b',
      'c',
      'a,b',
      'a,b',
      'P',
      'Q',
      'Q',
      'Q,P',
    ]);
    expect(outcome(await admin.get('/Task?projectInfo=x'))).toEqual([400, 'not_searchable']);
  });

  test('cover readable objects only, and are hidden with their remote attribute', async () => {
    await server.grant('Project', 16 | 1);
    expect(await server.anonymous.read('/Project?taskCount=1')).toMatchObject([
      { taskCount: 1, costs: [1], taskIds: [a] },
    ]);
    expect(await server.anonymous.read('/Project?costs=9')).toEqual([]);
    await server.relate('User.projects', '*:*', 'Project.guests', {
      permissionPropagation: 'Out',
      readPropagation: 'Keep',
      propertyMask: 'tasks',
    });
    const ann = await server.user('ann', { projects: [p] });
    await admin.must('PUT', `/${p}`, { visibleToPublicUsers: false });
    expect([
      await ann.read('/Project'),
      await ann.read('/Project?taskCount=1'),
      await ann.read('/Project?costs=1'),
    ]).toEqual([[{ id: p, type: 'Project', name: 'P' }], [], []]);
  });

  test('link by value when they are written', async () => {
    await admin.must('PUT', `/${a}`, { projectName: 'Q' });
    await admin.data(
      `mutation { createTask(input: { name: "d", projectInfo: { name: "P", code: 4 } }) { id } updateTask(id: "${b}", input: { projectId: null }) { id } }`,
    );
    expect([await admin.names('/Task?projectName=P'), await admin.names('/Task?projectName=Q')]).toEqual([
      ['d'],
      ['a'],
    ]);
    await admin.must('PUT', `/${p}`, { costs: [1, 9] });
    await admin.must('PUT', `/${p}`, await admin.read(`/${p}`));
    // d has no cost, so no list of costs could have named it.
    expect(await admin.names('/Task?projectName=P')).toEqual(['a', 'b', 'd']);
    await admin.create('Project', { name: 'Q' });
    for (const projectName of ['Q', 'none'])
      expect(outcome(await admin.put(`/${a}`, { projectName }))).toEqual([404, 'object_not_found']);
    expect(outcome(await admin.put(`/${p}`, { taskCount: 7 }))).toEqual([422, 'is_read_only_property']);

    await add('Task', 'anyProject', computed('Notion', 'project, name, true'));
    await admin.create('Task', [{ anyProject: 'new' }, { anyProject: 'new' }]);
    expect(await admin.read('/Project?name=new')).toMatchObject([{ taskCount: 2 }]);
  });

  test('with notNull demand a link', async () => {
    const required = { notNull: true };
    const id = await server.attributeId('Task', 'projectId');
    expect(outcome(await admin.put(`/${id}`, required))).toEqual([422, 'must_not_be_empty']);
    await admin.must('DELETE', '/Task?project=');
    await admin.must('PUT', `/${id}`, required);
    for (const attempt of [
      () => admin.post('/Task'),
      () => admin.put(`/${a}`, { project: null }),
      () => admin.put(`/${p}`, { tasks: [a] }),
      () => admin.delete(`/${p}`),
    ]) {
      expect((await attempt()).body.errors).toEqual([
        { type: 'Task', property: 'projectId', token: 'must_not_be_empty' },
      ]);
    }
    await admin.create('Task', { projectName: 'Q' });
  });

  test('follow renames, and keep what they are made from', async () => {
    await admin.must('PUT', `/${relationship}`, { targetJsonName: 'steps' });
    await admin.must('PUT', `/${await server.attributeId('Task', 'cost')}`, { name: 'price' });
    expect(await admin.read(`/${p}`)).toMatchObject({ taskCount: 2, costs: [1, 9] });
    expect(outcome(await admin.delete(`/${relationship}?_allowDataLoss=true`))).toEqual([
      422,
      'invalid_format',
    ]);
    for (const format of ['owner, password', 'name', 'project']) {
      expect(
        outcome(
          await admin.post('/SchemaProperty', {
            schemaNode: 'Task',
            name: 'bad',
            ...computed('Notion', format),
          }),
        ),
      ).toEqual([422, 'invalid_format']);
    }
  });
});

describe('Function', () => {
  const fn = (readFunction, rest = {}) => ({ propertyType: 'Function', readFunction, ...rest });

  test('reads with its type hint, writes through its write function, and is null on failure', async () => {
    await server.defineType('Box', {
      cents: 'Integer',
      euros: fn('quot(this.cents, 100)', {
        typeHint: 'double',
        writeFunction: '{ $.this.cents = Math.round($.value * 100); }',
      }),
      big: fn('{ return $.this.euros > 1; }', { typeHint: 'boolean' }),
      anything: fn('{ return { at: [1], by: $.me }; }'),
      broken: fn('{ null.x; }'),
      mistyped: fn("'text'", { typeHint: 'int' }),
      sneaky: fn("create('Box').id"),
    });
    const id = await admin.create('Box', { euros: '2.5', big: false });
    const by = { id: expect.any(String), type: 'User', name: 'admin' };
    expect(await admin.read('/Box/custom')).toEqual([
      {
        cents: 250,
        euros: 2.5,
        big: true,
        anything: { at: [1], by },
        broken: null,
        mistyped: null,
        sneaky: null,
      },
    ]);
    expect(
      await admin.data(`mutation { updateBox(id: "${id}", input: { euros: 0.5 }) { cents big anything } }`),
    ).toEqual({ updateBox: { cents: 50, big: false, anything: { at: [1], by } } });
    expect(server.logs.filter(({ msg }) => msg === 'Script failed').map(({ method }) => method)).toEqual(
      ['broken', 'mistyped', 'sneaky'].map((name) => `Box.${name} (read function)`),
    );
  });

  test('cannot be filtered or sorted, and says so', async () => {
    await server.defineType('Box', { shown: fn('this.name') });
    expect((await admin.get('/Box?shown=x')).body).toMatchObject({
      code: 400,
      message: expect.stringContaining('Box.shown is a Function attribute'),
    });
    expect(outcome(await admin.get('/Box?_sort=shown'))).toEqual([400, 'invalid_sort_key']);
    expect(
      (await admin.graphql('{ boxes(where: { shown: { eq: "x" } }) { id } }')).errors[0].message,
    ).toMatch(/"shown" is not defined/);
    expect(
      outcome(await admin.post('/SchemaProperty', { schemaNode: 'Box', name: 'bad', ...fn('concat(') })),
    ).toEqual([422, 'syntax_error']);
  });

  test("has the reader's rights, and ends the request if it calls itself", async () => {
    await server.defineType(
      'Box',
      { price: 'Integer', twice: fn('mult(this.price, 2)'), loop: fn('this.loop') },
      { views: { public: 'twice' } },
    );
    await server.relate('User.boxes', '*:*', 'Box.guests', {
      permissionPropagation: 'Out',
      readPropagation: 'Keep',
      propertyMask: 'price',
    });
    await server.grant('Box');
    const ann = await server.user('ann', { boxes: [await admin.create('Box', { price: 4 })] });
    expect([(await admin.read('/Box'))[0].twice, (await ann.read('/Box'))[0].twice]).toEqual([8, null]);
    expect((await admin.get('/Box/custom')).body.errors).toMatchObject([{ limit: 'maxScriptDepth' }]);
  });

  test('taking the place of a stored attribute is a loss of data', async () => {
    await server.defineType('Box', { size: 'Integer' });
    await admin.create('Box', { size: 1 });
    const id = await server.attributeId('Box', 'size');
    expect(outcome(await admin.put(`/${id}`, fn('2')))).toEqual([409, 'data_loss']);
    await admin.must('PUT', `/${id}?_allowDataLoss=true`, fn('2'));
    expect(await admin.read('/Box/custom')).toEqual([{ size: 2 }]);
  });
});

describe('Encrypted', () => {
  let type, id;
  const stored = async () => JSON.stringify(await runSql(server.store.database, `SELECT * FROM t_${type}`));
  beforeEach(async () => {
    type = await server.defineType(
      'Vault',
      { pin: 'Encrypted', note: 'String' },
      { methods: { reveal: 'this.pin' } },
    );
    id = await admin.create('Vault', { pin: 'geheim ü', note: 'plain words' });
  });

  test('is plain text through the APIs, and not in the database', async () => {
    await server.restart();
    expect([
      (await admin.read(`/${id}/custom`)).pin,
      (await admin.data('{ vaults { pin } }')).vaults[0].pin,
      await admin.must('POST', `/Vault/${id}/reveal`),
    ]).toEqual(['geheim ü', 'geheim ü', 'geheim ü']);
    expect(await stored()).not.toContain('geheim');
    expect(outcome(await admin.get('/Vault?pin=x'))).toEqual([400, 'not_searchable']);
  });

  test('retyping encrypts and decrypts', async () => {
    await admin.must('PATCH', '/SchemaProperty', [
      { id: await server.attributeId('Vault', 'pin'), propertyType: 'String' },
      { id: await server.attributeId('Vault', 'note'), propertyType: 'Encrypted' },
    ]);
    expect(await admin.read(`/${id}/custom`)).toEqual({ pin: 'geheim ü', note: 'plain words' });
    expect([(await stored()).includes('geheim'), (await stored()).includes('plain words')]).toEqual([
      true,
      false,
    ]);
  });

  test('needs the key to be defined, and the same key to start', async () => {
    const { database } = server.store;
    await expect(new TestServer({ database }).start()).rejects.toThrow(/SCHEMAGATE_ENCRYPTION_KEY/);
    await expect(new TestServer({ database, encryptionKey: 'another' }).start()).rejects.toThrow(
      /not the one/,
    );
    const keyless = await new TestServer().start();
    await expect(keyless.defineType('Vault', { pin: 'Encrypted' })).rejects.toThrow(/422.*encryption_key/);
    await keyless.stop();
  });
});
