import { ANONYMOUS, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin } = server;
const callers = { admin, anonymous: server.anonymous };

// For each caller and type: the views they may read, and the verbs they may write with.
const ALLOWED = {
  anonymous: { Open: 'public info POST', Staffed: '', Closed: '', Child: '' },
  ann: { Open: 'public POST PUT', Staffed: 'info', Closed: '', Child: 'info DELETE' },
  staffer: {
    Open: 'public POST PUT',
    Staffed: 'public info POST PUT PATCH DELETE',
    Closed: '',
    Child: 'info DELETE',
  },
  admin: Object.fromEntries(
    ['Open', 'Staffed', 'Closed', 'Child'].map((type) => [type, 'public info ui all POST PUT PATCH DELETE']),
  ),
};
const LISTS = { Open: 'opens', Staffed: 'staffeds', Closed: 'closeds', Child: 'children' };
const ONLY_IN = { public: 'name', info: 'note', ui: 'createdBy', all: 'secret' };

beforeAll(async () => {
  for (const type of ['Open', 'Staffed', 'Closed']) {
    await server.defineType(type, { note: 'String', secret: 'String' }, { views: { info: 'id, note' } });
  }
  await server.defineType('Child', {}, { inheritedTraits: ['Open'] });
  callers.ann = await server.user('ann');
  callers.staffer = await server.user('staffer');
  const team = await admin.create('Group', { name: 'Team', members: [callers.staffer.id] });
  const staff = await admin.create('Group', { name: 'Staff', members: [team] });

  await server.grant('Open', ANONYMOUS.GET | ANONYMOUS.POST | SIGNED_IN.GET | SIGNED_IN.POST | SIGNED_IN.PUT);
  await server.grant('Open/_Info', ANONYMOUS.GET);
  await admin.share(
    'ResourceAccess',
    await server.grant('Staffed', 16383, { visibleToPublicUsers: false }),
    staff,
    ['read'],
  );
  await server.grant('Staffed/_Info', 16383, {
    visibleToPublicUsers: false,
    visibleToAuthenticatedUsers: true,
  });
  await server.grant('Closed', 0);
  await server.grant('Child/_Info', SIGNED_IN.GET);
  await server.grant('Child', SIGNED_IN.DELETE);
});

const ACTIONS = ['public', 'info', 'ui', 'all', 'POST', 'PUT', 'PATCH', 'DELETE'];
const cases = Object.entries(ALLOWED).flatMap(([caller, types]) =>
  Object.entries(types).flatMap(([type, allowed]) =>
    ACTIONS.map((action) => [caller, type, action, allowed.split(' ').includes(action)]),
  ),
);

function requestsFor(type, action, id) {
  const list = LISTS[type];
  if (action in ONLY_IN) {
    const [suffix, view] = action === 'public' ? ['', ''] : [`/${action}`, `view: ${action}`];
    const field = ONLY_IN[action];
    const argumentsOf = (...parts) => parts.filter(Boolean).join(', ');
    const single = type.toLowerCase();
    return [
      [['GET', `/${type}${suffix}`], `{ ${list}(${argumentsOf('limit: 5', view)}) { ${field} } }`],
      [['GET', `/${type}/${id}${suffix}`], `{ ${single}(${argumentsOf(`id: "${id}"`, view)}) { ${field} } }`],
    ];
  }
  const upsert = `upsert${list[0].toUpperCase()}${list.slice(1)}`;
  return [
    {
      POST: [['POST', `/${type}`, {}], `mutation { create${type}(input: {}) { id } }`],
      PUT: [
        ['PUT', `/${type}/${id}`, { note: 'n' }],
        `mutation { update${type}(id: "${id}", input: { note: "n" }) { id } }`,
      ],
      PATCH: [
        ['PATCH', `/${type}`, [{ id, note: 'n' }]],
        `mutation { ${upsert}(inputs: [{ id: "${id}", note: "n" }]) { id } }`,
      ],
      DELETE: [['DELETE', `/${type}/${id}`], `mutation { delete${type}(id: "${id}") }`],
    }[action],
  ];
}

test.each(cases)('%s on %s, %s: allowed is %s on both APIs', async (name, type, action, allowed) => {
  const caller = callers[name];
  const newObject = () => admin.create(type, { visibleToPublicUsers: true, owner: caller.id ?? null });
  for (const [request] of requestsFor(type, action, await newObject())) {
    expect((await caller.rest(...request)).status).toBe(allowed ? (action === 'POST' ? 201 : 200) : 401);
  }
  for (const [, document] of requestsFor(type, action, await newObject())) {
    const refusal = name === 'anonymous' ? 'UNAUTHENTICATED' : 'FORBIDDEN';
    expect((await caller.graphql(document)).code).toBe(allowed ? undefined : refusal);
  }
});
