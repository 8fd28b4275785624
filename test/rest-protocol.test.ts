import { outcome } from './support/client';
import { MISSING_ID, serverForAll } from './support/server';

const server = serverForAll();
const { admin } = server;

beforeAll(async () => {
  await server.defineType('Project', { tags: 'StringArray' });
  await server.defineType('Task', {
    cost: 'Integer',
    done: 'Boolean',
    due: 'Date',
    tags: 'StringArray',
    page: 'Integer',
  });
  await server.defineType('Bug', { severity: 'Integer' }, { inheritedTraits: ['Task'] });
  await server.defineType('WorkItem', {}, { isAbstract: true });
  await server.defineType('Step', { tags: 'StringArray' });
  await server.relate('Project.tasks', '1:*', 'Task.project');
  await server.relate('Step.next', '1:1', 'Step.previous');
  await server.defineView('Project', 'info', 'name, tasks');
  await server.defineView('Project', 'own', 'tasks');
  await server.defineView('Task', 'info', 'name, cost, project');
  await server.defineView('Bug', 'info', 'severity');
  await server.defineView('Step', 'chain', 'name, tags, next');
});
const clear = () => Promise.all(['Project', 'Task', 'Step'].map((type) => admin.must('DELETE', `/${type}`)));

describe('URLs and verbs', () => {
  let id;
  beforeEach(async () => {
    await clear();
    id = await admin.create('Project', { name: 'A' });
  });

  test.each([
    ['GET', '/projects', 200],
    ['GET', '/Projects/', 200],
    ['GET', '/project/<id>/public', 200],
    ['GET', '/work_items', 200],
    ['HEAD', '/Project/<id>', 200],
    ['PATCH', '/Project/<id>', 200],
    ['PATCH', '/<id>', 200],
    ['PUT', '/Project/<id>/ui', 200],
    ['PUT', '/Project', 400],
    ['PUT', '/Project/ui', 400],
    ['POST', '/Project/<id>', 405],
    ['POST', '/<id>', 400],
    ['POST', '/me', 405],
    ['PATCH', '/Project/<id>/tasks', 405],
    ['DELETE', '/Project/<id>/owner', 405],
    ['POST', '/_schema', 405],
    ['GET', '/login', 405],
    ['OPTIONS', '/Project', 405],
    ['GET', '/Task/<id>', 404],
    ['GET', `/Project/${MISSING_ID}`, 404],
    ['DELETE', `/${MISSING_ID}`, 404],
    ['GET', '/Project/<id>/nonsense', 404],
    ['GET', '/_schema/Nonsense', 404],
    ['GET', '', 404],
    ['GET', '/Project/nonsense', 400],
    ['GET', '/<id>/tasks', 400],
    ['GET', '/Project/%ff', 400],
    ['DELETE', '/Project?_pageSize=1', 400],
    ['DELETE', '/Project?nmae=B', 400],
    ['PUT', '/Project/<id>?name=B', 400],
  ])('%s %s answers %i', async (verb, path, status) => {
    const response = await admin.rest(verb, path.replace('<id>', id));
    expect([response.status, response.body?.code]).toEqual([status, status === 200 ? undefined : status]);
    expect(await admin.names('/Project')).toEqual(['A']);
  });

  test('the envelope has its keys in order', async () => {
    const { body } = await admin.get('/Project?_pageSize=5');
    expect(Object.keys(body)).toEqual([
      'result',
      'page',
      'page_size',
      'query_time',
      'result_count',
      'page_count',
      'result_count_time',
      'serialization_time',
    ]);
    expect(body).toMatchObject({
      page: 1,
      page_size: 5,
      result_count: 1,
      page_count: 1,
      query_time: expect.stringMatching(/^\d+\.\d{9}$/),
    });
    expect((await admin.get(`/${id}`)).body).toMatchObject({
      result: { id, type: 'Project', name: 'A' },
      result_count: 1,
    });
    expect((await admin.get('/Project?name=none')).body).toMatchObject({
      result: [],
      result_count: 0,
      page_count: 0,
    });
    expect((await admin.put(`/${id}`, {})).body).toMatchObject({ result: [], result_count: 0 });
  });

  test('POST answers with ids, and with a Location for one object', async () => {
    const one = await admin.post('/projects');
    expect([one.status, one.headers.get('location')]).toEqual([
      201,
      `${server.url}/structr/rest/projects/${one.result[0]}`,
    ]);
    const several = await admin.post('/Project', [{ name: 'B' }, { name: 'C' }]);
    expect(several.headers.get('location')).toBeNull();
    expect((await admin.read('/Project?name=B;C')).map((project) => project.id)).toEqual(several.result);
    const detailed = admin.with({ 'Structr-Return-Details-For-Created-Objects': 'true' });
    expect(await detailed.must('POST', '/Task', { type: 'Bug' })).toEqual([
      { type: 'Bug', id: expect.any(String) },
    ]);
  });

  test('a body is JSON whatever its content type, and may be written loosely', async () => {
    const curl = admin.with({ 'content-type': 'application/x-www-form-urlencoded' });
    await curl.must('PUT', `/${id}`, `\ufeff{ name : 'it\\'s "x": 1', tags: ['a', "b'"] }`);
    expect(await admin.read(`/${id}/all`)).toMatchObject({ name: 'it\'s "x": 1', tags: ['a', "b'"] });
    for (const body of [
      '{"name":',
      '5',
      'null',
      '[1]',
      "{name:'open}",
      '{name:B}',
      Buffer.from([0x7b, 0xff]),
    ])
      expect((await admin.post('/Project', body)).status).toBe(400);
  });

  test('a bulk PATCH updates and creates in one transaction', async () => {
    expect(
      (await admin.patch('/Project', [{ id, name: 'lost' }, { name: 'lost' }, { id: MISSING_ID }])).status,
    ).toBe(404);
    expect(outcome(await admin.patch('/Project', [{ id: 5 }]))).toEqual([422, 'must_be_id']);
    await admin.must('PATCH', '/Project', [{ id, name: 'A2' }, { name: 'B' }]);
    expect(await admin.names('/Project')).toEqual(['A2', 'B']);
  });

  test('a sub-list is read, filtered, added to, replaced and deleted', async () => {
    const posted = await admin.post(`/Project/${id}/tasks`, { name: 'x', cost: 1 });
    const [{ id: first }] = await admin.read(`/Project/${id}/tasks`);
    expect([posted.status, posted.result, posted.headers.get('location')]).toEqual([
      201,
      [],
      `${server.url}/structr/rest/Project/${id}/tasks/${first}`,
    ]);
    const [second, third] = await admin.create('Task', [
      { name: 'y', cost: 2 },
      { name: 'z', cost: 3 },
    ]);
    await admin.must('PUT', `/Project/${id}/tasks`, { a: second, b: third });
    expect(
      await admin.names(`/Project/${id}/tasks/info?cost=[1 TO ]&_sort=cost&_order=desc&_pageSize=1`),
    ).toEqual(['z']);
    expect([
      await admin.names(`/Task/${second}/project`),
      await admin.names(`/Task/${first}/project`),
    ]).toEqual([['A'], []]);
    await admin.must('DELETE', `/Project/${id}/tasks?cost=2`);
    expect(await admin.names('/Task')).toEqual(['x', 'z']);
  });

  test("one attribute's URL reads and sets that attribute alone", async () => {
    await admin.must('PUT', `/Project/${id}/name`, { name: 'B' });
    expect(await admin.read(`/Project/${id}/name`)).toEqual([{ name: 'B' }]);
    expect((await admin.put(`/Project/${id}/name`, { tags: ['x'] })).status).toBe(422);
    expect((await admin.get(`/Project/${id}/name?tags=x`)).status).toBe(400);
  });

  test('a type in the body picks a subtype, and nothing else', async () => {
    expect((await admin.read(`/Task/${await admin.create('Task', { type: 'Bug', severity: 1 })}`)).type).toBe(
      'Bug',
    );
    for (const type of ['Project', 'Nonsense'])
      expect(outcome(await admin.post('/Task', { type }))).toEqual([422, 'must_be_of_type']);
    expect(outcome(await admin.post('/WorkItem'))).toEqual([422, 'is_abstract']);
  });

  test('/_schema describes types, views and attributes', async () => {
    const types = await admin.read('/_schema');
    expect(types.find(({ type }) => type === 'Bug')).toMatchObject({
      url: '/Bug',
      extendsClass: 'Task',
      isRel: false,
      relatedFrom: [{ sourceType: 'Project' }],
    });
    expect(types.find(({ type }) => type === 'ProjectTASKSTask').isRel).toBe(true);
    expect((await admin.read('/_schema/Bug'))[0].views.info.cost).toMatchObject({
      jsonName: 'cost',
      type: 'Integer',
      declaringClass: 'Task',
      isCollection: false,
    });
    expect(await admin.read('/_schema/Project/own')).toMatchObject([
      { jsonName: 'tasks', relatedType: 'Task', relationshipType: 'TASKS', isCollection: true },
    ]);
  });
});

describe('searching, sorting and paging', () => {
  const ids = {};
  beforeAll(async () => {
    await clear();
    [ids.first, ids.second] = await admin.create('Project', [{ name: 'First' }, { name: 'Second' }]);
    [ids.a, ids.b] = await admin.create('Task', [
      {
        name: 'a',
        cost: 1,
        done: true,
        tags: ['x', 'y'],
        due: '2024-01-01T00:00:00Z',
        project: ids.second,
        page: 2,
      },
      { name: 'b', cost: 5, tags: ['y'], due: '2024-06-01T00:00:00Z', project: ids.second },
      { name: 'Smith, J', cost: 5, project: ids.first, type: 'Bug' },
      { name: '', tags: [] },
    ]);
  });

  test.each([
    ['name=a', 'a'],
    ['name=A', ''],
    ['name=a;b', 'a|b'],
    ['name=Smith, J', 'Smith, J'],
    ['name=', '(empty)'],
    ['name=[]', 'a|b|Smith, J'],
    ['name=[a TO b]', 'a|b'],
    ['name=MIT&_loose=1', 'Smith, J'],
    ['name=j,s&_inexact=1', 'Smith, J'],
    ['name=%25&_loose=1', ''],
    ['cost=5&name=b', 'b'],
    ['cost=1;', 'a|(empty)'],
    ['cost=[1 TO 4]', 'a'],
    ['cost=[ TO 5]', 'a|b|Smith, J'],
    ['cost=[2 TO ]', 'b|Smith, J'],
    ['done=', 'b|Smith, J|(empty)'],
    ['done=true', 'a'],
    ['due=[2024-02-01T00:00:00+0000 TO ]', 'b'],
    ['tags=y', 'a|b'],
    ['tags=x,y', 'a'],
    ['tags=x;y', 'a|b'],
    ['tags=', 'Smith, J|(empty)'],
    ['tags=[w TO x]', 'a'],
    ['type=Task', 'a|b|(empty)'],
    ['project=<first>', 'Smith, J'],
    ['project=<first>;<second>', 'a|b|Smith, J'],
    ['project=<first>,<second>', ''],
    ['project=', '(empty)'],
    [`project=${MISSING_ID}`, ''],
    ['project.name=Second', 'a|b'],
    ['project.tasks=<a>,<b>', 'a|b'],
    ['page=2', 'a'],
    ['_sort=name', '(empty)|Smith, J|a|b'],
    ['sort=cost', 'a|b|Smith, J|(empty)'],
    ['_sort=cost&_order=desc&_sort=name&_order=asc', '(empty)|Smith, J|b|a'],
    ['_sort=project.name&_sort=name', 'Smith, J|a|b|(empty)'],
    ['_sort=type&pageSize=1', 'Smith, J'],
    ['_pageSize=3&_page=2', '(empty)'],
    ['_pageSize=0', ''],
    ['_pageSize=2147483647&_page=2147483647', ''],
  ])('?%s finds %j', async (query, expected) => {
    const names = await admin.names(`/Task?${query.replace(/<(\w+)>/g, (_match, key) => ids[key])}`);
    expect(names.map((name) => name || '(empty)').join('|')).toBe(expected);
  });

  test.each([
    ['nonsense=1', 400, 'Unknown search key nonsense'],
    ['severity=1', 400, 'severity'],
    ['_distance=5', 400, '_distance'],
    ['_sort=nonsense', 400, 'nonsense'],
    ['_sort=tags', 400, 'tags'],
    ['_sort=project', 400, 'project'],
    ['_sort=name&_order=down', 400, '_order'],
    ['_page=0', 400, '_page'],
    ['_page=-1', 400, '_page'],
    ['_pageSize=x', 400, '_pageSize'],
    ['_outputNestingDepth=99', 400, '_outputNestingDepth'],
    ['cost=x', 422, 'Task.cost'],
    ['cost=[1]', 422, 'Task.cost'],
    ['tags=a,b;c', 422, 'Task.tags'],
    ['name=Smith, J;b', 422, 'Task.name cannot be searched with both'],
    ['project=null', 422, 'Task.project'],
    ['name=%00', 422, 'Task.name'],
  ])('?%s is refused with %i', async (query, status, named) => {
    const response = await admin.get(`/Task?${query}`);
    expect([response.status, response.body.message]).toEqual([status, expect.stringContaining(named)]);
  });
});

describe('views', () => {
  let project, task, bug;
  beforeAll(async () => {
    await clear();
    [task, bug] = await admin.create('Task', [
      { name: 't' },
      { name: 'b', type: 'Bug', cost: 2, severity: 9 },
    ]);
    project = await admin.create('Project', { name: 'P', tasks: [task, bug] });
  });

  test('the built-in views have their fixed keys', async () => {
    const keysOf = async (view) => Object.keys(await admin.read(`/Project/${project}/${view}`));
    const ui = [
      'id',
      'name',
      'owner',
      'type',
      'createdBy',
      'hidden',
      'createdDate',
      'lastModifiedDate',
      'visibleToPublicUsers',
      'visibleToAuthenticatedUsers',
    ];
    expect([await keysOf('public'), await keysOf('custom'), await keysOf('ui')]).toEqual([
      ['id', 'type', 'name'],
      ['tags', 'tasks'],
      ui,
    ]);
    expect(await keysOf('all')).toEqual([...ui, 'lastModifiedBy', 'ownerId', 'grantees', 'tags', 'tasks']);
  });

  test('nested objects use the view of their own type, and shrink inside themselves', async () => {
    const summary = { id: project, type: 'Project', name: 'P' };
    expect(await admin.read(`/Project/${project}/info`)).toEqual({
      name: 'P',
      tasks: [
        { name: 't', cost: null, project: summary },
        { name: 'b', cost: 2, project: summary, severity: 9 },
      ],
    });
  });

  test.each(['own', 'all', 'custom'])('nested objects shrink under the view %s', async (view) => {
    expect((await admin.read(`/Project/${project}/${view}`)).tasks).toEqual([
      { id: task, type: 'Task', name: 't' },
      { id: bug, type: 'Bug', name: 'b' },
    ]);
  });

  test('a type without the view renders empty, and nulls can be left out', async () => {
    expect(await admin.read('/Task/own')).toEqual([{}, {}]);
    expect(Object.keys(await admin.read(`/Task/${task}/info?_serializeNulls=false`))).toEqual([
      'name',
      'project',
    ]);
  });

  test('sending back a response that was cut at the depth erases nothing', async () => {
    await server.defineType('Dir', { tags: 'StringArray' });
    await server.relate('Dir.kids', '1:*', 'Dir.up');
    await server.relate('Dir.twin', '*:1', 'Dir.twins', { autocreationFlag: 3 });
    await server.defineView('Dir', 'public', 'tags, kids, twin');
    const twin = await admin.create('Dir');
    let kids = [];
    for (let level = 0; level < 5; level++) kids = [await admin.create('Dir', { tags: ['t'], kids, twin })];
    const before = await admin.read('/Dir/custom');
    await admin.must('PUT', `/Dir/${kids[0]}`, await admin.read(`/Dir/${kids[0]}`));
    expect(await admin.read('/Dir/custom')).toEqual(before);
  });

  test('nesting ends at the depth', async () => {
    let next = null;
    for (const name of ['4', '3', '2', '1', '0'])
      next = await admin.create('Step', { name, next, tags: ['t'] });
    const step = (name, inner, tags = ['t']) => ({ name, tags, next: inner });
    expect(await admin.read(`/Step/${next}/chain`)).toEqual(
      step('0', step('1', step('2', step('3', {}, [])))),
    );
    expect(await admin.read(`/Step/${next}/chain?_outputNestingDepth=4`)).toEqual(
      step('0', step('1', step('2', step('3', step('4', null, []))))),
    );
    expect(await admin.read(`/Project/${project}/info?_outputNestingDepth=0`)).toEqual({
      name: 'P',
      tasks: [],
    });
  });
});

test('structrCompatibility changes dates, unknown keys and the reach of filters', async () => {
  await clear();
  const ann = await server.user('ann');
  await server.grant('Task');
  const switchTo = (on) =>
    admin.data(
      `mutation { updateSchemaSettings(input: { structrCompatibility: ${on} }) { structrCompatibility } }`,
    );
  await switchTo(true);
  await server.restart();
  const id = await ann.create('Task', { name: 'T', due: '2024-03-01T09:30:00.5Z', nonsense: 1 });
  const read = await admin.read(`/Task/${id}/all`);
  expect(read.due).toBe('2024-03-01T09:30:00+0000');
  await admin.must('PUT', `/Task/${id}`, read);
  expect(await ann.names('/Task?cost=&_sort=due')).toEqual(['T']);
  expect((await ann.graphql('{ tasks(orderBy: [{ due: ASC }]) { id } }')).code).toBe('FORBIDDEN');
  await switchTo(false);
  expect((await admin.read(`/Task/${id}/all`)).due).toBe('2024-03-01T09:30:00.500Z');
});
