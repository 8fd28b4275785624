import { outcome } from './support/client';
import { MISSING_ID, serverForEach } from './support/server';

const server = serverForEach();
const { admin } = server;
const unique = { propertyType: 'String', unique: true };

async function defineProjects(options) {
  await server.defineType('Project', { code: unique });
  await server.defineType('Task', { code: unique });
  await server.defineType('Bug', { severity: 'Integer' }, { extendsClass: 'Task' });
  await server.defineType('Tag', { name: unique });
  await server.relate('Task.tags', '*:*', 'Tag.tasks', { autocreationFlag: 1 });
  return server.relate('Project.tasks', '1:*', 'Task.project', options);
}

const remaining = async () => [...(await admin.names('/Project')), ...(await admin.names('/Task'))].join(' ');

describe('cascading delete', () => {
  test.each([
    ['NONE', 'a b', 'P b'],
    ['SOURCE_TO_TARGET', '', 'P b'],
    ['TARGET_TO_SOURCE', 'a b', 'b'],
    ['ALWAYS', '', ''],
    ['CONSTRAINT_BASED', 'a b', 'P b'],
  ])('%s leaves %j after the project, and %j after a task', async (mode, afterProject, afterTask) => {
    const relationship = await defineProjects();
    await admin.data(
      `mutation { updateSchemaRelationship(id: "${relationship}", input: { cascadingDelete: ${mode} }) { id } }`,
    );
    const left = [];
    for (const remove of [
      ({ project }) => admin.must('DELETE', `/Project/${project}`),
      ({ tasks }) => admin.data(`mutation { deleteTask(id: "${tasks[0]}") }`),
    ]) {
      const tasks = await admin.create('Task', [{ name: 'a' }, { name: 'b', type: 'Bug' }]);
      await remove({ tasks, project: await admin.create('Project', { name: 'P', tasks }) });
      left.push(await remaining());
      for (const type of ['Task', 'Project']) await admin.must('DELETE', `/${type}`);
    }
    expect(left).toEqual([afterProject, afterTask]);
  });

  test('is transitive and ends on cycles, and a header switches it off', async () => {
    await defineProjects({ cascadingDeleteFlag: 1 });
    await server.relate('Task.spawned', '*:*', 'Project.origins', { cascadingDeleteFlag: 1 });
    const [a, b] = await admin.create('Task', [{ name: 'a' }, { name: 'b' }, { name: 'apart' }]);
    const [first, , third] = await admin.create('Project', [
      { name: 'P', tasks: [a], origins: [b] },
      { name: 'Q', tasks: [b], origins: [a] },
      { name: 'R' },
    ]);
    await admin.create('Task', { name: 'kept', project: third });
    await admin.must('DELETE', `/Project/${first}`);
    await admin.with({ 'Structr-Cascading-Delete': 'disabled' }).must('DELETE', `/Project/${third}`);
    expect(await remaining()).toBe('apart kept');
  });

  test('stops at what the caller may not delete, which only loses the link', async () => {
    await defineProjects({ cascadingDeleteFlag: 1 });
    await server.relate('Task.steps', '1:*', 'Task.whole', { cascadingDeleteFlag: 1 });
    await server.grant('Project');
    const ann = await server.user('ann');
    const [own, visible, unseen] = await admin.create('Task', [
      { name: 'own', owner: ann.id },
      { name: 'visible', visibleToPublicUsers: true },
      { name: 'unseen' },
    ]);
    await admin.create('Task', { name: 'behind', owner: ann.id, whole: visible });
    await ann.must(
      'DELETE',
      `/Project/${await admin.create('Project', { owner: ann.id, tasks: [own, visible, unseen] })}`,
    );
    expect(await admin.names('/Task?project=')).toEqual(['visible', 'unseen', 'behind']);
  });

  test('constraint based deletes the neighbours that lose the last link which they need', async () => {
    await defineProjects({ cascadingDeleteFlag: 4, sourceMultiplicity: '*' });
    await admin.create('SchemaProperty', {
      schemaNode: 'Bug',
      name: 'projectNames',
      propertyType: 'Notion',
      format: 'project, name',
      notNull: true,
    });
    const [p, q, r] = await admin.create('Project', [{ name: 'P' }, { name: 'Q' }, { name: 'R' }]);
    await admin.create('Task', [
      { name: 'plain', project: [p] },
      ...[[p], [p, q], [q, r]].map((project, index) => ({ type: 'Bug', name: `bug${index}`, project })),
    ]);
    await admin.must('DELETE', `/Project/${p}`);
    expect(await remaining()).toBe('Q R plain bug1 bug2');
    await admin.must('DELETE', '/Project');
    expect(await remaining()).toBe('plain');
  });

  test('is one transaction', async () => {
    await defineProjects({ cascadingDeleteFlag: 1 });
    await server.relate('Task.account', '*:1', 'User.duties', { cascadingDeleteFlag: 1 });
    const task = await admin.create('Task', { name: 'a', account: { name: 'admin' } });
    expect(
      outcome(await admin.delete(`/Project/${await admin.create('Project', { name: 'P', tasks: [task] })}`)),
    ).toEqual([409, 'last_admin']);
    expect(await remaining()).toBe('P a');
  });
});

describe('automatic creation', () => {
  test.each([
    [0, false, false],
    [1, true, false],
    [2, false, true],
    [3, true, true],
    [4, false, false],
  ])(
    'flag %i creates tasks: %s, and projects: %s, on both APIs',
    async (autocreationFlag, tasks, projects) => {
      await defineProjects({ autocreationFlag });
      expect([
        (await admin.post('/Project', { tasks: [{ name: 'new' }] })).status === 201,
        !(
          await admin.graphql(
            'mutation { createProject(input: { tasks: { add: [{ name: "new" }] } }) { id } }',
          )
        ).errors,
        (await admin.post('/Task', { project: { name: 'new' } })).status === 201,
        !(await admin.graphql('mutation { createTask(input: { project: { name: "new" } }) { id } }')).errors,
      ]).toEqual([tasks, tasks, projects, projects]);
      expect([
        (await admin.read('/Task?name=new')).length,
        (await admin.read('/Project?name=new')).length,
      ]).toEqual([tasks ? 2 : 0, projects ? 2 : 0]);
    },
  );

  test('finds by id or unique value first, and makes one object of a value that comes twice', async () => {
    await defineProjects({ autocreationFlag: 3 });
    const [byId] = await admin.create('Task', [{ name: 'by id' }, { name: 'by code', code: 'T' }]);
    const tags = [{ name: 'red' }, { name: 'blue' }];
    const created = await admin
      .with({ 'Structr-Return-Details-For-Created-Objects': 'true' })
      .must('POST', '/Project', [
        {
          name: 'P',
          code: 'P',
          tasks: [
            { id: byId, tags },
            { code: 'T', tags },
            { name: 'bug', type: 'Bug', severity: 1, project: { code: 'P' } },
          ],
        },
      ]);
    expect(created.map(({ type }) => type)).toEqual(['Project', 'Bug', 'Tag', 'Tag']);
    const { createTasks } = await admin.data(`mutation { createTasks(inputs: [
      { project: { code: "Q" }, tags: { add: [{ name: "red" }, { name: "green" }] } }
      { project: { code: "Q", name: "Q" }, tags: { add: [{ name: "green" }] } }]) { project { name tasks { type } } } }`);
    expect(createTasks[0]).toEqual({ project: { name: 'Q', tasks: [{ type: 'Task' }, { type: 'Task' }] } });
    expect([await admin.names('/Tag'), await remaining()]).toEqual([
      ['red', 'blue', 'green'],
      'P Q by id by code bug  ',
    ]);
  });

  test('keeps every link and unique value that the mentions of one object ask for', async () => {
    await defineProjects({ autocreationFlag: 3 });
    await admin.create('SchemaProperty', { schemaNode: 'Project', name: 'alias', ...unique });
    await admin.create('Task', [
      { name: 'a', project: { code: 'P', tasks: [{ name: 'nested' }] } },
      { name: 'b', project: { code: 'P', alias: 'x' } },
      { name: 'c', project: { alias: 'x' } },
    ]);
    expect(await admin.names('/Task?project.code=P')).toEqual(['a', 'b', 'c', 'nested']);
    expect(
      outcome(await admin.post('/Project', { tasks: [{ code: 'T' }, { code: 'T', type: 'Bug' }] })),
    ).toEqual([422, 'must_be_of_type']);
  });

  test('creates nothing for an unknown id, a removal or a request that fails', async () => {
    await defineProjects({ autocreationFlag: 1 });
    for (const tasks of [
      [{ id: MISSING_ID, name: 'x' }],
      { remove: [{ code: 'x' }] },
      [{ tags: [{ name: 'lost' }] }, { nonsense: 1 }],
    ]) {
      expect((await admin.post('/Project', { tasks })).status).toBe(422);
    }
    expect([await remaining(), await admin.read('/Tag')]).toEqual(['', []]);
  });

  test("needs only the root's grant, and gives the caller the nested objects", async () => {
    await defineProjects({ autocreationFlag: 1 });
    await server.relate('Project.guests', '*:*', 'User.visits', { autocreationFlag: 1 });
    await server.grant('Project');
    const ann = await server.user('ann');
    await admin.create('Task', { name: 'unseen', code: 'S' });
    await ann.create('Project', { tasks: [{ name: 'mine' }] });
    expect(await admin.names(`/Task?owner=${ann.id}`)).toEqual(['mine']);
    expect(outcome(await ann.post('/Project', { tasks: [{ code: 'S', name: 'taken over' }] }))).toEqual([
      422,
      'already_taken',
    ]);
    expect(outcome(await ann.post('/Project', { guests: [{ name: 'root', isAdmin: true }] }))).toEqual([
      403,
      'admin_required',
    ]);
  });
});

test("a relationship's behaviour reads back in both vocabularies, and a wrong word is refused", async () => {
  const given = {
    cascadingDeleteFlag: 4,
    autocreationFlag: 2,
    permissionPropagation: 'In',
    readPropagation: 'Add',
    writePropagation: 'Keep',
    propertyMask: 'code, name',
  };
  const id = await defineProjects(given);
  await server.restart();
  await admin.must('PUT', `/${id}`, await admin.read(`/${id}`));
  expect(await admin.read(`/${id}`)).toMatchObject({ ...given, deletePropagation: 'Remove' });
  expect(
    (
      await admin.data(
        '{ schemaRelationships { cascadingDelete autocreation permissionPropagation readPropagation hiddenAttributes } }',
      )
    ).schemaRelationships.at(-1),
  ).toEqual({
    cascadingDelete: 'CONSTRAINT_BASED',
    autocreation: 'TARGET_TO_SOURCE',
    permissionPropagation: 'TARGET_TO_SOURCE',
    readPropagation: 'ADD',
    hiddenAttributes: ['code', 'name'],
  });
  for (const change of [
    { cascadingDeleteFlag: 5 },
    { permissionPropagation: 'Up' },
    { readPropagation: 'Out' },
  ])
    expect(outcome(await admin.put(`/${id}`, change))).toEqual([422, 'must_be_one_of']);
});
