import { outcome } from './support/client';
import { exported, imported, scratchFolders } from './support/folders';
import { numbered, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll({ logLevel: 'trace' });
const { admin, anonymous } = server;
const newFolder = scratchFolders();
let ann, bob, team;

/** The entries that some work adds, oldest first. */
async function entriesOf(work) {
  const [last] = await admin.read('/_changes?limit=1');
  await work();
  return (await admin.read('/_changes?limit=1000'))
    .filter(({ id }) => Number(id) > Number(last.id))
    .reverse();
}

const summaryOf = async (work) =>
  (await entriesOf(work))
    .map(({ kind, action, label, objectType }) => `${kind} ${action} ${label ?? objectType}`)
    .sort();

beforeAll(async () => {
  [ann, bob] = [await server.user('ann'), await server.user('bob')];
  team = await admin.create('Group', { name: 'team' });
  await admin.share('User', bob.id, ann.id, ['read']);
  await server.defineType('Note', { text: 'String' });
  await server.grantAll('Note', 'Note/_access');
});

test('schema changes are recorded part by part, with the grants that follow them', async () => {
  let type;
  expect(
    await summaryOf(
      async () =>
        (type = await server.defineType(
          'Box',
          { size: 'Integer' },
          { views: { info: 'size' }, methods: { open: '1' } },
        )),
    ),
  ).toEqual(['Box', 'Box.info', 'Box.open', 'Box.size'].map((label) => `schema created ${label}`));
  await server.grant('Box/_Info');
  expect(
    await entriesOf(() =>
      admin
        .with({ 'x-request-id': 'rename' })
        .data(`mutation { updateSchemaType(id: "${type}", input: { name: "Crate" }) { name } }`),
    ),
  ).toMatchObject([
    {
      kind: 'schema',
      objectId: type,
      objectType: 'SchemaNode',
      before: { name: 'Box' },
      after: { name: 'Crate' },
      authorName: 'admin',
      requestId: 'rename',
    },
    {
      kind: 'grant',
      before: { signature: 'Box/_Info' },
      after: { signature: 'Crate/_Info' },
      authorKind: 'user',
    },
  ]);
  expect(
    await entriesOf(() =>
      admin.create('SchemaGrant', { schemaNode: type, principal: team, allowRead: true }),
    ),
  ).toMatchObject([
    { kind: 'typeGrant', objectId: type, principalId: team, before: null, after: { allowed: ['read'] } },
  ]);
  expect(await summaryOf(() => admin.must('DELETE', `/SchemaNode/${type}`))).toEqual([
    'grant deleted Crate/_Info',
    ...['Crate', 'Crate.info', 'Crate.open', 'Crate.size'].map((label) => `schema deleted ${label}`),
    'typeGrant deleted Crate',
  ]);
});

test('a grant is recorded from creation to deletion', async () => {
  const entries = await entriesOf(async () => {
    const id = await server.grant('User', SIGNED_IN.GET);
    await admin.data(`mutation { updateResourceAccess(id: "${id}", input: { flags: 3 }) { id } }`);
    await admin.must('PUT', `/ResourceAccess/${id}`, { flags: 3 });
    await admin.must('DELETE', `/ResourceAccess/${id}`);
  });
  expect(entries).toMatchObject([
    { action: 'created', after: { signature: 'User', flags: 1, visibleToPublicUsers: true } },
    { action: 'changed', label: 'User' },
    { action: 'deleted', before: { flags: 3 }, after: null },
  ]);
  expect([entries[1].before, entries[1].after]).toEqual([{ flags: 1 }, { flags: 3 }]);
});

test('access entries, visibility and owners are recorded with their author, on both APIs', async () => {
  const note = await ann.create('Note', { name: 'private title' });
  const entries = await entriesOf(async () => {
    await ann.share('Note', note, bob.id, ['read']);
    await ann.data(`mutation { setAccess(object: "${note}", principal: "${bob.id}", permissions: []) }`);
    await ann.must('DELETE', `/Note/${note}/_access/${bob.id}`);
    await ann.must('PUT', `/Note/${note}`, { visibleToPublicUsers: true, text: 'private text' });
    await ann.data(`mutation { updateNote(id: "${note}", input: { owner: { id: "${bob.id}" } }) { id } }`);
  });
  expect(entries.map(({ kind, before, after }) => [kind, before, after])).toEqual([
    ['accessEntry', null, { allowed: ['read'] }],
    ['accessEntry', { allowed: ['read'] }, { allowed: [] }],
    ['accessEntry', { allowed: [] }, null],
    ['visibility', { visibleToPublicUsers: false }, { visibleToPublicUsers: true }],
    ['owner', { ownerId: ann.id }, { ownerId: bob.id }],
  ]);
  for (const entry of entries)
    expect(entry).toMatchObject({ authorId: ann.id, objectId: note, objectType: 'Note' });
  expect(JSON.stringify(entries)).not.toContain('private');
});

test('memberships and admin flags are recorded, also where a deletion ends them', async () => {
  let id;
  expect(
    await entriesOf(
      async () => (id = await admin.create('User', { name: 'cat', isAdmin: true, groups: [team] })),
    ),
  ).toMatchObject([
    { kind: 'principal', label: 'cat', after: { isAdmin: true } },
    { kind: 'membership', action: 'created', objectId: team, principalId: expect.any(String) },
  ]);
  expect(
    await entriesOf(() =>
      admin.must('PUT', `/User/${id}`, { isAdmin: false, blocked: true, password: 'new' }),
    ),
  ).toMatchObject([{ before: { isAdmin: true, blocked: false }, after: { isAdmin: false, blocked: true } }]);
  expect(await summaryOf(() => admin.must('DELETE', `/User/${id}`))).toEqual([
    'membership deleted Group',
    'principal deleted cat',
  ]);
});

test("a script's changes name its caller, and vanish with its transaction", async () => {
  const note = await admin.create('Note');
  const source = `{ $.doPrivileged(() => {
    $.grant($.me, $.find('Note', '${note}'), 'read');
    $.addToGroup($.find('Group', '${team}'), $.me);
  }); $.assert(!$.methodParameters.fail, 422, 'no'); }`;
  await admin.create('SchemaMethod', { name: 'join', source });
  await server.grant('Join');
  expect(
    await entriesOf(async () => expect((await bob.post('/join', { fail: true })).body.message).toBe('no')),
  ).toEqual([]);
  expect(await entriesOf(() => bob.must('POST', '/join', {}))).toMatchObject([
    { kind: 'accessEntry', authorName: 'bob' },
    { kind: 'membership', authorName: 'bob', principalId: bob.id },
  ]);
});

test('an import records what it changes and no more, and a dry run nothing', async () => {
  const note = await admin.create('Note', { owner: ann.id });
  await admin.share('Note', note, bob.id, ['read']);
  const group = await admin.create('Group', { name: 'imported', members: [ann.id] });
  const grant = await server.grant('Group', SIGNED_IN.GET);
  await admin.share('ResourceAccess', grant, group, ['read']);
  const folder = newFolder();
  await exported(server, folder, { data: true });
  expect(await summaryOf(() => imported(server, folder))).toEqual([]);

  await admin.must('PUT', `/Note/${note}`, { owner: bob.id, visibleToPublicUsers: true });
  await admin.share('Note', note, bob.id, ['read', 'write']);
  await admin.must('PUT', `/Group/${group}`, { members: [] });
  await admin.must('PUT', `/ResourceAccess/${grant}`, { flags: 3 });
  await server.grant('File');
  await server.defineType('Extra');
  expect(await summaryOf(() => imported(server, folder, { dryRun: true }))).toEqual([]);
  expect(await summaryOf(() => imported(server, folder, { allowDataLoss: true }))).toEqual([
    'accessEntry changed Note',
    'grant changed Group',
    'grant deleted File',
    'membership created Group',
    'owner changed Note',
    'schema deleted Extra',
    'visibility changed Note',
  ]);
});

test('API keys are recorded without their secret', async () => {
  let issued;
  const entries = await entriesOf(async () => {
    issued = await admin.must('POST', '/_apiKeys', { name: 'ci', userId: ann.id });
    await admin.must('DELETE', `/_apiKeys/${issued.id}`);
  });
  expect(entries).toMatchObject(
    ['created', 'deleted'].map((action) => ({ kind: 'apiKey', action, label: 'ci', principalId: ann.id })),
  );
  expect(JSON.stringify(entries)).not.toContain(issued.key);
});

test('plain writes cost no statement for the record', async () => {
  const statements = await server.statementsOf(async () => {
    const id = await ann.create('Note', { text: 'a', visibleToPublicUsers: true });
    await ann.must('PUT', `/Note/${id}`, { text: 'b', visibleToPublicUsers: true });
    await ann.must('DELETE', `/Note/${id}`);
  });
  expect(
    statements.filter((statement) => /sg_change|SELECT id, type_id, owner_id, visible/.test(statement)),
  ).toEqual([]);
  expect(statements.some((statement) => statement.startsWith('UPDATE'))).toBe(true);
});

test('it is paged and filtered alike on both APIs', async () => {
  const note = await admin.create('Note');
  for (const allowed of numbered(5, (index) => (index % 2 ? [] : ['read'])))
    await admin.share('Note', note, ann.id, allowed);
  const all = await admin.read(`/_changes?object=${note}`);
  expect(all).toHaveLength(5);
  expect(
    await admin.read(
      `/_changes?object=${note}&kind=accessEntry&principal=${ann.id}&limit=2&before=${all[1].id}`,
    ),
  ).toEqual(all.slice(2, 4));
  expect(
    await admin.data(
      `{ _changes(object: "${note}", before: "${all[3].id}") { ${Object.keys(all[0]).join(' ')} } }`,
    ),
  ).toEqual({ _changes: [all[4]] });
  expect(await admin.read(`/_changes?object=${note}&author=${ann.id}`)).toEqual([]);
  for (const query of ['limit=0', 'limit=1001', 'limit=x', 'before=x', 'kind=x', 'object=%00', 'objects=1'])
    expect(outcome(await admin.get(`/_changes?${query}`))).toEqual([400, 'invalid_parameter']);
});

test('only admins read it, whatever the grants say, and nobody writes it', async () => {
  await server.grant('_changes', 16383);
  for (const caller of [ann, anonymous]) {
    expect(outcome(await caller.get('/_changes'))).toEqual([401, 'grant_missing']);
    expect((await caller.graphql('{ _changes { id } }')).error.token).toBe('grant_missing');
  }
  for (const verb of ['POST', 'PUT', 'PATCH', 'DELETE'])
    expect((await admin.rest(verb, '/_changes')).status).toBe(405);
});
