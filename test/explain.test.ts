import { outcome } from './support/client';
import { ANONYMOUS, MISSING_ID, serverForAll, SIGNED_IN } from './support/server';

const server = serverForAll();
const { admin } = server;
let ann, staff;

beforeAll(async () => {
  for (const type of ['Shelf', 'Box', 'Item', 'Label'])
    await server.defineType(type, { price: 'Integer' }, { views: { info: 'price' } });
  const keeping = { permissionPropagation: 'Out', readPropagation: 'Keep', deletePropagation: 'Keep' };
  await server.relate('Shelf.boxes', '1:*', 'Box.shelf', {
    ...keeping,
    writePropagation: 'Keep',
    propertyMask: 'price',
  });
  await server.relate('Box.items', '1:*', 'Item.box', keeping);
  await server.relate('Shelf.labels', '1:*', 'Label.shelf');
  ann = await server.user('ann');
  staff = await admin.create('Group', {
    name: 'Staff',
    members: [await admin.create('Group', { name: 'Team', members: [ann.id] })],
  });
});

async function chain(shelfInput = {}) {
  const shelf = await admin.create('Shelf', { name: 'shelf', ...shelfInput });
  const box = await admin.create('Box', { name: 'box', shelf });
  return { shelf, box, item: await admin.create('Item', { name: 'item', box }) };
}

const explain = (id) => admin.read(`/_explain?user=${ann.id}&object=${id}`);
const breakOf = async (id, index = 0) => {
  const { reason, object, relationship } = (await explain(id)).rights[index].break;
  return [reason, object.name, relationship];
};

describe('for an object', () => {
  test('each right has its path or its break, on both APIs', async () => {
    const { shelf, item } = await chain();
    await admin.share('Shelf', shelf, staff, ['read', 'write']);
    const { rights, hiddenAttributes, user } = await explain(item);
    expect(rights[0].path.map(({ text }) => text)).toEqual([
      'The user is in Group "Team"',
      'Group "Team" is in Group "Staff"',
      'Group "Staff" has an access entry on Shelf "shelf" with read, write',
      'ShelfBOXESBox leads from Shelf "shelf" to Box "box" (read: KEEP)',
      'BoxITEMSItem leads from Box "box" to Item "item" (read: KEEP)',
    ]);
    expect([user.name, hiddenAttributes]).toEqual(['ann', [{ name: 'price', hiddenBy: ['ShelfBOXESBox'] }]]);
    expect([await breakOf(item, 1), await breakOf(item, 2)]).toEqual([
      ['link_removes', 'item', 'BoxITEMSItem'],
      ['not_held', 'shelf', undefined],
    ]);

    const { explainAccess } = await admin.data(
      `{ explainAccess(user: "ann", object: "${item}") { rights { permission granted path { kind } break { reason } } hiddenAttributes { name } } }`,
    );
    expect(explainAccess.rights.slice(0, 2)).toEqual([
      {
        permission: 'READ',
        granted: true,
        path: ['group', 'group', 'entry', 'link', 'link'].map((kind) => ({ kind })),
        break: null,
      },
      {
        permission: 'WRITE',
        granted: false,
        path: ['group', 'group', 'entry', 'link'].map((kind) => ({ kind })),
        break: { reason: 'link_removes' },
      },
    ]);
  });

  test('the nearest path breaks at an entry, at a relationship that passes nothing, or at mere visibility', async () => {
    const owned = await chain({ owner: ann.id });
    await admin.share('Box', owned.box, ann.id, []);
    expect(await breakOf(owned.item)).toEqual(['entry_overrides', 'box', 'ShelfBOXESBox']);
    expect(await breakOf(await admin.create('Label', { name: 'label', shelf: owned.shelf }))).toEqual([
      'no_propagation',
      'label',
      'ShelfLABELSLabel',
    ]);
    expect(await breakOf((await chain({ visibleToPublicUsers: true })).item)).toEqual([
      'only_visible',
      'shelf',
      undefined,
    ]);
    expect(await breakOf(await server.grant('Label'))).toEqual(['admin_only', null, undefined]);
    expect(await breakOf((await chain()).item)).toEqual(['no_path', 'item', undefined]);
  });

  test('owners, type grants, visibility, membership and admins are named as sources', async () => {
    const kindOf = async (query) => (await admin.read(`/_explain?${query}`)).rights[0].path.at(-1)?.kind;
    const [own, open] = await admin.create('Shelf', [{ owner: ann.id }, { visibleToPublicUsers: true }]);
    const grant = await admin.create('SchemaGrant', {
      schemaNode: 'Label',
      principal: ann.id,
      allowRead: true,
    });
    const queries = [own, await admin.create('Label'), open, staff, ann.id].map(
      (id) => `user=ann&object=${id}`,
    );
    expect(
      await Promise.all(
        [...queries, `user=admin&object=${own}`, `object=${open}`, `object=${own}`].map(kindOf),
      ),
    ).toEqual(['owner', 'typeGrant', 'visibility', 'member', 'self', 'admin', 'visibility', undefined]);
    await admin.must('DELETE', `/${grant}`);
  });
});

test('for a request: the signature, and why each grant does or does not apply', async () => {
  await server.grant('Box/_Info', ANONYMOUS.GET);
  await server.grant('Box/_Info', SIGNED_IN.GET, { visibleToPublicUsers: false });
  await server.grant('Box/_id/_Info', SIGNED_IN.GET);
  await server.grant('Box/_Info', SIGNED_IN.GET, { hidden: true });
  const asked = await admin.read('/_explain?user=ann&verb=GET&path=/Box/info');
  expect(asked).toMatchObject({ signature: 'Box/_Info', allowed: false, reason: 'verb_not_granted' });
  expect(asked.grants.map(({ verdict }) => verdict)).toEqual([
    'verb_missing',
    'unreadable',
    'single_objects_only',
    'hidden',
  ]);

  for (const [path, verb] of [
    ['/Box/info', 'GET'],
    [`/Box/${MISSING_ID}/info`, 'GET'],
    ['/boxes/info', 'DELETE'],
    ['/SchemaNode', 'GET'],
    ['/logout', 'POST'],
  ]) {
    for (const [caller, user] of [
      [ann, 'ann'],
      [server.anonymous, null],
    ]) {
      const { explainAccess } = await admin.data(
        'query ($user: ID, $verb: String, $path: String) { explainAccess(user: $user, verb: $verb, path: $path) { allowed } }',
        { user, verb, path: `/structr/rest${path}` },
      );
      expect([path, user, explainAccess.allowed]).toEqual([
        path,
        user,
        (await caller.rest(verb, path)).status !== 401,
      ]);
    }
  }
});

test('only admins may ask, and a wrong question is refused', async () => {
  await server.grant('_explain');
  expect(outcome(await ann.get(`/_explain?object=${ann.id}`))).toEqual([401, 'grant_missing']);
  expect((await ann.graphql(`{ explainAccess(object: "${ann.id}") { allowed } }`)).error).toMatchObject({
    code: 'FORBIDDEN',
    signature: '_explain',
  });
  const queries = [
    '',
    `usr=ann&object=${ann.id}`,
    'verb=FETCH&path=/Box',
    `user=nobody&object=${ann.id}`,
    `object=${MISSING_ID}`,
    'path=/Nothing',
  ];
  expect(
    await Promise.all(queries.map(async (query) => (await admin.get(`/_explain?${query}`)).status)),
  ).toEqual([400, 400, 400, 404, 404, 404]);
});
