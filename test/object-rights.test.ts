import { outcome } from './support/client';
import { ANONYMOUS, MISSING_ID, numbered, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin, anonymous } = server;
const shown = { visibleToAuthenticatedUsers: true };
let ann, bob, team, company;

beforeAll(async () => {
  await server.defineType('Project', { code: { propertyType: 'String', unique: true }, rank: 'Integer' });
  await server.defineType('Task', { cost: 'Integer' });
  await server.defineType('Bug', {}, { inheritedTraits: ['Task'] });
  await server.relate('Project.tasks', '1:*', 'Task.project');
  await server.defineView('Project', 'public', 'code, rank, tasks');
  await server.defineView('Task', 'public', 'cost, project');
  for (const signature of [
    'Project',
    'Task',
    'Bug',
    'User',
    'Group',
    'Project/_access',
    'User/_access',
    'Project/_Ui',
    'Project/_All',
    'Project/Tasks',
    'ProjectTASKSTask',
    'GroupCONTAINSPrincipal',
    'Group/Members',
    '/',
  ]) {
    await server.grant(signature, SIGNED_IN.ALL | ANONYMOUS.ALL);
  }
  [ann, bob] = [await server.user('ann', shown), await server.user('bob', shown)];
  team = await admin.create('Group', { name: 'Team', members: [ann.id] });
  company = await admin.create('Group', { name: 'Company', members: [team] });
});
beforeEach(async () => {
  for (const type of ['Project', 'Task', 'SchemaGrant']) await admin.must('DELETE', `/${type}`);
});

const permissionsOf = async (caller, id) =>
  (await caller.data(`{ node(id: "${id}") { _permissions } }`)).node?._permissions;
const ALL = ['READ', 'WRITE', 'DELETE', 'ACCESS_CONTROL'];

describe('where rights come from', () => {
  test('the creator owns an object, and nobody else sees it', async () => {
    const id = await ann.create('Project');
    expect(await ann.read(`/Project/${id}/ui`)).toMatchObject({ owner: { id: ann.id }, createdBy: ann.id });
    expect([
      await permissionsOf(ann, id),
      await permissionsOf(bob, id),
      await permissionsOf(admin, id),
    ]).toEqual([ALL, undefined, ALL]);
  });

  test('visibility gives read and nothing more', async () => {
    const [open, internal] = await admin.create('Project', [
      { name: 'open', visibleToPublicUsers: true },
      { name: 'internal', ...shown },
    ]);
    expect([await anonymous.names('/Project'), await ann.names('/Project')]).toEqual([
      ['open'],
      ['open', 'internal'],
    ]);
    expect(await permissionsOf(ann, internal)).toEqual(['READ']);
    for (const caller of [anonymous, ann]) {
      expect(outcome(await caller.put(`/Project/${open}`, {}))).toEqual([403, 'permission_missing']);
      expect(outcome(await caller.delete(`/Project/${open}`))).toEqual([403, 'permission_missing']);
      expect((await caller.graphql(`mutation { deleteProject(id: "${open}") }`)).code).toBe('FORBIDDEN');
    }
  });

  test('members act as their groups, at any depth and through cycles', async () => {
    await admin.must('PUT', `/Group/${team}`, { members: { add: [company] } });
    const [owned, shared] = await admin.create('Project', [{ owner: company }, {}]);
    await admin.share('Project', shared, company, ['read']);
    await admin.share('Project', shared, ann.id, ['delete']);
    expect([await permissionsOf(ann, owned), await permissionsOf(ann, shared)]).toEqual([
      ALL,
      ['READ', 'DELETE'],
    ]);
    expect(await bob.read('/Project')).toEqual([]);
    await admin.must('PUT', `/Group/${team}`, { members: { remove: [company] } });
  });

  test('users hold all rights on themselves, and read their groups', async () => {
    expect([
      await permissionsOf(ann, ann.id),
      await permissionsOf(ann, company),
      await permissionsOf(bob, company),
    ]).toEqual([ALL, ['READ'], undefined]);
  });

  test("a subtype uses its parent's type grants until it has its own", async () => {
    const [task, bug] = [await admin.create('Task'), await admin.create('Bug')];
    const grant = await admin.create('SchemaGrant', {
      schemaNode: { name: 'Task' },
      principal: company,
      allowRead: true,
      allowWrite: true,
    });
    expect([await permissionsOf(ann, task), await permissionsOf(ann, bug)]).toEqual([
      ['READ', 'WRITE'],
      ['READ', 'WRITE'],
    ]);
    expect(await admin.read(`/SchemaGrant/${grant}`)).toMatchObject({
      principal: { name: 'Company' },
      allowWrite: true,
      allowDelete: false,
    });
    await admin.data(
      `mutation { createSchemaGrant(input: { schemaType: "Bug", principal: "${bob.id}", permissions: [READ] }) { id } }`,
    );
    expect([
      await permissionsOf(ann, bug),
      await permissionsOf(bob, bug),
      await permissionsOf(bob, task),
    ]).toEqual([undefined, ['READ'], undefined]);
  });

  test("whoever takes a deleted group's id gets none of its rights", async () => {
    const group = await admin.create('Group', { name: 'Gone' });
    const [, shared] = await admin.create('Project', [{ owner: group }, {}]);
    await admin.share('Project', shared, group, ['read']);
    await admin.create('SchemaGrant', { schemaNode: { name: 'Project' }, principal: group, allowRead: true });
    await admin.must('DELETE', `/Group/${group}`);
    await bob.create('Group', { id: group, name: 'Again', members: [bob.id] });
    expect([await bob.read('/Project'), await admin.read('/SchemaGrant')]).toEqual([[], []]);
  });

  test("a user cannot open a subtype to its parent's type grants by deleting themself", async () => {
    const keeper = await server.user('keeper');
    await admin.create('SchemaGrant', { schemaNode: 'Task', principal: ann.id, allowRead: true });
    const grant = await admin.create('SchemaGrant', {
      schemaNode: 'Bug',
      principal: keeper.id,
      allowRead: true,
    });
    expect(outcome(await keeper.delete('/me'))).toEqual([403, 'admin_required']);
    expect(await admin.read(`/SchemaGrant/${grant}/principal/ui`)).toMatchObject([
      { name: 'keeper', isAdmin: false },
    ]);
  });

  test('a type can make all its objects visible', async () => {
    const type = await server.defineType('Notice', {}, { defaultVisibleToAuth: true });
    const id = await admin.create('Notice');
    expect([await permissionsOf(ann, id), await permissionsOf(anonymous, id)]).toEqual([['READ'], undefined]);
    expect(
      await admin.read('/Notice/ui?visibleToAuthenticatedUsers=true&_sort=visibleToAuthenticatedUsers'),
    ).toMatchObject([{ visibleToAuthenticatedUsers: true }]);
    await admin.must('PUT', `/SchemaNode/${type}`, { defaultVisibleToAuth: false });
    expect(await permissionsOf(ann, id)).toBeUndefined();
  });

  test('an anonymous creator holds all rights until the transaction ends', async () => {
    const { createProject } = await anonymous.data(
      'mutation { createProject(input: { name: "tip" }) { id name } }',
    );
    expect(createProject.name).toBe('tip');
    expect((await anonymous.get(`/Project/${createProject.id}`)).status).toBe(404);
    expect(await admin.read(`/Project/${createProject.id}/ui`)).toMatchObject({
      owner: null,
      createdBy: null,
    });
  });
});

describe('an unreadable object behaves like a missing one', () => {
  test('on every URL and field that takes an id', async () => {
    const hidden = await admin.create('Project');
    await admin.share('Project', hidden, ann.id, ['write', 'delete', 'accessControl']);
    const own = await ann.create('Task');
    const answersFor = async (id) => {
      const responses = [];
      for (const path of [`/Project/${id}`, `/${id}`, `/Project/${id}/tasks`]) {
        for (const verb of ['GET', 'PUT', 'DELETE']) responses.push(await ann.rest(verb, path));
      }
      responses.push(
        await ann.get(`/Project/${id}/_access`),
        await ann.post(`/Project/${id}/tasks`),
        await ann.patch('/Project', [{ id }]),
        await ann.put(`/Task/${own}`, { project: id }),
        await ann.put(`/Task/${own}`, { project: { id, name: 'x' } }),
        await ann.put(`/Task/${own}`, { owner: id }),
        await ann.post('/ProjectTASKSTask', { sourceId: id, targetId: own }),
        await ann.graphql(
          `mutation { a: updateProject(id: "${id}", input: {}) { id } b: deleteProject(id: "${id}") }`,
        ),
        await ann.graphql(
          `mutation { updateTask(id: "${own}", input: { project: { id: "${id}" } }) { id } }`,
        ),
        await ann.graphql(
          `mutation { setAccess(object: "${id}", principal: "${ann.id}", permissions: [READ]) }`,
        ),
      );
      for (const { body } of responses) expect(body.errors).toHaveProperty('0');
      responses.push(await ann.graphql(`{ project(id: "${id}") { id } node(id: "${id}") { id } }`));
      return responses.map(({ status, text }) => [status, text.replaceAll(id, '<id>')]);
    };
    expect(await answersFor(hidden)).toEqual(await answersFor(MISSING_ID));
  });

  test('in totals and pages: 3 of 100 readable', async () => {
    await admin.create(
      'Project',
      numbered(100, (rank) => ({ rank, visibleToAuthenticatedUsers: rank % 40 === 7 })),
    );
    const pages = [await ann.get('/Project?_pageSize=2'), await ann.get('/Project?_pageSize=2&_page=2')];
    expect(
      pages.map(({ body, result }) => [body.result_count, body.page_count, result.map(({ rank }) => rank)]),
    ).toEqual([
      [3, 2, [7, 47]],
      [3, 2, [87]],
    ]);
    const { projectsConnection } = await ann.data(
      '{ projectsConnection(first: 2) { totalCount nodes { rank } } }',
    );
    expect(projectsConnection).toEqual({ totalCount: 3, nodes: [{ rank: 7 }, { rank: 47 }] });
  });

  test('in some, none and every', async () => {
    const tasks = await admin.create('Task', [{ cost: 1, ...shown }, { cost: 9 }]);
    await admin.create('Project', { name: 'P', tasks, ...shown });
    const matches = async (quantifier, cost) =>
      (await ann.data(`{ projects(where: { tasks: { ${quantifier}: { cost: { eq: ${cost} } } } }) { id } }`))
        .projects.length;
    expect([await matches('some', 9), await matches('none', 9), await matches('every', 1)]).toEqual([
      0, 1, 1,
    ]);
    expect([await ann.names('/Project?tasks.cost=9'), await ann.names(`/Project?tasks=${tasks[1]}`)]).toEqual(
      [[], []],
    );
  });

  test('changing only what a caller may not see changes no response to them', async () => {
    const [seen, unseen] = await admin.create('Project', [
      { name: 'seen', rank: 5, ...shown },
      { name: 'unseen', rank: 1 },
    ]);
    const [, , secret] = await admin.create('Task', [
      { name: 'a', project: seen, ...shown },
      { name: 'b', project: unseen, ...shown },
      { name: 'c', project: seen },
    ]);
    const responses = async () => [
      ...(await Promise.all(
        [
          '/Project/all',
          '/Task?_sort=project.rank',
          '/Task?project=',
          '/Task?project.rank=[ TO 3]',
          `/Project/${seen}/tasks`,
          '/ProjectTASKSTask',
        ].map(ann.read),
      )),
      await ann.data(
        '{ tasksConnection(orderBy: [{ project: { rank: ASC } }]) { totalCount edges { cursor node { project { tasks { id } } } } } }',
      ),
    ];
    const before = await responses();
    await admin.must('PUT', `/Project/${unseen}`, { rank: 99, tasks: [] });
    await admin.must('DELETE', `/Task/${secret}`);
    await admin.create('Task', { project: seen });
    expect(await responses()).toEqual(before);
  });

  test('as an owner, and as the holder of a unique value', async () => {
    const id = await admin.create('Project', { code: 'taken', ...shown });
    expect(await ann.read(`/Project/${id}/all`)).toMatchObject({ owner: null, ownerId: null });
    expect((await ann.post('/Project', { code: 'taken' })).body.errors[0].existingNodeUuid).toBe(id);
    await admin.must('PUT', `/Project/${id}`, { visibleToAuthenticatedUsers: false });
    const { text, status } = await ann.post('/Project', { code: 'taken' });
    expect([status, text.includes(id)]).toEqual([422, false]);
  });
});

describe('sharing', () => {
  test('entries are set, listed and removed on both APIs', async () => {
    const id = await ann.create('Project');
    await ann.share('Project', id, bob.id, ['read', 'write']);
    await ann.data(`mutation { setAccess(object: "${id}", principal: "${team}", permissions: []) }`);
    expect(await ann.read(`/Project/${id}/_access`)).toEqual([
      { principal: { id: bob.id, type: 'User', name: 'bob' }, allowed: ['read', 'write'] },
      { principal: { id: team, type: 'Group', name: 'Team' }, allowed: [] },
    ]);
    expect(await permissionsOf(bob, id)).toEqual(['READ', 'WRITE']);
    await ann.must('DELETE', `/Project/${id}/_access/${team}`);
    expect(await ann.data(`{ objectAccess(object: "${id}") { principalName permissions } }`)).toEqual({
      objectAccess: [{ principalName: 'bob', permissions: ['READ', 'WRITE'] }],
    });
    await ann.data(`mutation { clearAccess(object: "${id}", principal: "${bob.id}") }`);
    expect(await permissionsOf(bob, id)).toBeUndefined();
  });

  test('needs a readable principal, known permissions and the grant of the type', async () => {
    const [id, task] = [await bob.create('Project'), await bob.create('Task')];
    expect(outcome(await bob.put(`/Project/${id}/_access/${team}`, { allowed: ['read'] }))).toEqual([
      404,
      'object_not_found',
    ]);
    for (const body of [{}, { allowed: ['fly'] }])
      expect(outcome(await bob.put(`/Project/${id}/_access/${ann.id}`, body))).toEqual([
        422,
        'must_be_one_of',
      ]);
    expect(
      (
        await bob.graphql(
          `mutation { setAccess(object: "${task}", principal: "${ann.id}", permissions: [READ]) }`,
        )
      ).error,
    ).toMatchObject({ signature: 'Task/_access', verb: 'PUT' });
  });

  test('write alone changes neither owner, visibility nor entries', async () => {
    const id = await admin.create('Project');
    await admin.share('Project', id, ann.id, ['read', 'write']);
    for (const change of [{ owner: ann.id }, { visibleToPublicUsers: true }, shown]) {
      expect((await ann.put(`/Project/${id}`, change)).body.errors).toMatchObject([
        { detail: 'accessControl' },
      ]);
    }
    expect(outcome(await ann.put(`/Project/${id}`, { grantees: [bob.id] }))).toEqual([
      403,
      'attribute_hidden',
    ]);
    expect(outcome(await admin.put(`/Project/${id}`, { grantees: [bob.id] }))).toEqual([
      422,
      'is_read_only_property',
    ]);
    expect(outcome(await ann.put(`/Project/${id}`, { ownerId: ann.id }))).toEqual([
      422,
      'is_read_only_property',
    ]);
    expect((await ann.put(`/Project/${id}/_access/${ann.id}`, { allowed: ['accessControl'] })).status).toBe(
      403,
    );
    expect((await ann.get(`/Project/${id}/_access`)).status).toBe(403);
    await ann.must('PUT', `/Project/${id}`, {
      ...(await ann.read(`/Project/${id}/all`)),
      name: 'sent back whole',
    });
    expect(await admin.read(`/Project/${id}/all`)).toMatchObject({
      name: 'sent back whole',
      owner: { name: 'admin' },
      grantees: [{ name: 'ann' }],
    });
  });

  test('accessControl alone changes those and nothing else', async () => {
    const id = await admin.create('Project');
    await admin.share('Project', id, ann.id, ['read', 'accessControl']);
    expect((await ann.put(`/Project/${id}`, { name: 'x' })).status).toBe(403);
    await ann.must('PUT', `/Project/${id}`, { owner: bob.id, visibleToPublicUsers: true });
    expect([await permissionsOf(bob, id), await permissionsOf(anonymous, id)]).toEqual([ALL, ['READ']]);
  });

  test('a former owner keeps nothing but the id in the answer', async () => {
    const id = await ann.create('Project', { name: 'gift' });
    const mutation = `mutation { updateProject(id: "${id}", input: { owner: { name: "bob" } }) { id name _permissions } }`;
    expect(await ann.data(mutation)).toEqual({ updateProject: { id, name: null, _permissions: [] } });
  });
});

describe('writing', () => {
  test('rights are checked before validation', async () => {
    const [, id] = await admin.create('Project', [{ code: 'taken' }, shown]);
    const own = await ann.create('Project');
    const refusal = (await ann.put(`/Project/${id}`, { code: 'free' })).body;
    for (const body of [{ code: 'taken' }, { rank: 'many' }, { nonsense: 1 }])
      expect((await ann.put(`/Project/${id}`, body)).body).toEqual(refusal);
    expect(
      (
        await ann.patch('/Project', [
          { id: own, rank: 'many' },
          { id, code: 'free' },
        ])
      ).body,
    ).toEqual(refusal);
  });

  test('a create that the gate forbids fails alike with and without a duplicate', async () => {
    await server.defineType('Account', { code: { propertyType: 'String', unique: true } });
    await admin.create('Account', { code: 'taken' });
    expect((await ann.post('/Account', { code: 'taken' })).text).toBe(
      (await ann.post('/Account', { code: 'free' })).text,
    );
    const create = async (code) =>
      (
        await ann.graphql('mutation ($code: String) { createAccount(input: { code: $code }) { id } }', {
          code,
        })
      ).text;
    expect(await create('taken')).toBe(await create('free'));
  });

  test('linking needs read on the other end, and displacing needs write there', async () => {
    const [free, placed] = await admin.create('Task', [shown, shown]);
    await admin.create('Project', { tasks: [placed] });
    const own = await ann.create('Project', { tasks: [free] });
    expect(outcome(await ann.put(`/Project/${own}`, { tasks: { add: [placed] } }))).toEqual([
      403,
      'permission_missing',
    ]);
    expect((await ann.post('/ProjectTASKSTask', { sourceId: own, targetId: placed })).status).toBe(403);
    await admin.must('PUT', `/Task/${placed}`, { owner: ann.id });
    await ann.must('PUT', `/Project/${own}`, { tasks: { add: [placed] } });
    expect((await admin.read(`/Project/${own}`)).tasks.map(({ id }) => id)).toEqual([free, placed]);
  });

  test('displacing a one-to-one link needs write on the former partner too', async () => {
    await server.relate('Project.milestone', '1:1', 'Task.milestoneOf');
    const task = await ann.create('Task');
    const theirs = await admin.create('Project', { milestone: task });
    const { status, text } = await ann.post('/Project', { milestone: task });
    expect([status, text.includes(theirs)]).toEqual([403, false]);
    await admin.share('Project', theirs, ann.id, ['read', 'write']);
    await ann.create('Project', { milestone: task });
  });

  test('nested values need write on the nested object, also when they are unchanged', async () => {
    const task = await admin.create('Task', { name: 'T', cost: 4, ...shown });
    const own = await ann.create('Project', { tasks: [{ id: task, type: 'Task', name: 'T' }] });
    for (const nested of [{ name: 'other' }, { cost: 4 }, { cost: 5 }])
      expect((await ann.put(`/Project/${own}`, { tasks: [{ id: task, ...nested }] })).status).toBe(403);
  });

  test('replacing a list keeps the links to unreadable objects', async () => {
    const [seen, unseen] = await admin.create('Task', [{ name: 'seen', ...shown }, { name: 'unseen' }]);
    const [first, second] = await admin.create('Project', [{ owner: ann.id, tasks: [seen, unseen] }, {}]);
    await ann.must('PUT', `/Project/${first}`, { tasks: [] });
    expect(await admin.names(`/Project/${first}/tasks`)).toEqual(['unseen']);
    const own = await admin.create('Task', { name: 'own', owner: ann.id, project: second });
    await ann.must('PUT', `/Task/${own}`, { project: null });
    expect(await admin.names(`/Project/${second}/tasks`)).toEqual(['own']);
  });

  test('a collection is deleted only if every readable match may be', async () => {
    await admin.create('Project', [
      { name: 'mine', owner: ann.id },
      { name: 'theirs', ...shown },
      { name: 'unseen' },
    ]);
    expect((await ann.delete('/Project')).status).toBe(403);
    expect(await admin.names('/Project')).toEqual(['mine', 'theirs', 'unseen']);
    await ann.must('DELETE', '/Project?name=mine;unseen');
    expect(await admin.names('/Project')).toEqual(['theirs', 'unseen']);
  });

  test('a link object is removed only with write on its source', async () => {
    await admin.create('Project', { tasks: [await admin.create('Task', shown)], ...shown });
    const [link] = await ann.read('/ProjectTASKSTask');
    expect((await ann.delete(`/ProjectTASKSTask/${link.id}`)).status).toBe(403);
    expect(await anonymous.read('/ProjectTASKSTask')).toEqual([]);
  });
});

describe('users and groups', () => {
  test('only admins set isAdmin or blocked', async () => {
    for (const body of [{ isAdmin: true }, { blocked: true }]) {
      expect(outcome(await ann.put('/me', body))).toEqual([403, 'admin_required']);
      expect(outcome(await anonymous.post('/User', { name: 'mallory', ...body }))).toEqual([
        403,
        'admin_required',
      ]);
      expect(outcome(await ann.post('/Group', { name: 'G', members: [{ id: ann.id, ...body }] }))).toEqual([
        403,
        'admin_required',
      ]);
    }
    await ann.must('PUT', '/me', { isAdmin: false, locale: 'de' });
  });

  test("not even its owner changes an admin's record", async () => {
    const id = await ann.create('User', { name: 'promoted' });
    await admin.must('PUT', `/User/${id}`, { isAdmin: true });
    expect(await permissionsOf(ann, id)).toEqual(['READ']);
    expect((await ann.put(`/User/${id}`, { password: 'mine now' })).status).toBe(403);
    expect((await ann.put(`/User/${id}/_access/${bob.id}`, { allowed: ['read'] })).status).toBe(403);
    expect((await ann.delete(`/User/${id}`)).status).toBe(403);
  });

  test('joining or leaving needs write on the group, from either end', async () => {
    const club = await admin.create('Group', { name: 'Club', ...shown });
    const attempts = [
      () => ann.put('/me', { groups: { add: [club] } }),
      () => ann.put('/me', { groups: [] }),
      () => ann.put(`/Group/${club}`, { members: [ann.id] }),
      () => ann.post('/User', { name: 'puppet', groups: [club] }),
      () => ann.post('/Group', { name: 'Ladder', groups: [club] }),
      () => ann.post(`/Group/${club}/members`, { type: 'User' }),
      () => ann.post('/GroupCONTAINSPrincipal', { sourceId: club, targetId: ann.id }),
      () => ann.delete('/GroupCONTAINSPrincipal'),
    ];
    for (const attempt of attempts) expect(outcome(await attempt())).toEqual([403, 'permission_missing']);
    await admin.share('Group', club, ann.id, ['write']);
    await ann.must('PUT', '/me', { groups: { add: [club] } });
    expect(await admin.names(`/User/${ann.id}/groups`)).toEqual(['Team', 'Club']);
  });
});
