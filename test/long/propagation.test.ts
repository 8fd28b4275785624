import { outcome } from '../support/client';
import { onPostgres, runSql } from '../support/database';
import { numbered, serverForAll, serverForEach } from '../support/server';

const flow = (modes, rest = {}) => ({
  permissionPropagation: 'Out',
  ...Object.fromEntries(
    Object.entries(modes).map(([permission, mode]) => [`${permission}Propagation`, mode]),
  ),
  ...rest,
});
const READ = { read: 'Keep' };
const READ_WRITE = { read: 'Keep', write: 'Keep' };
const ALL = { ...READ_WRITE, delete: 'Keep', accessControl: 'Keep' };

describe('shelf, box and item', () => {
  const server = serverForEach({ logLevel: 'trace' });
  const { admin } = server;
  let ann, team, shelf, box, item, firstLink;

  async function setUp(first, second) {
    for (const type of ['Shelf', 'Box', 'Item'])
      await server.defineType(type, { price: 'Integer' }, { views: { public: 'price' } });
    firstLink = await server.relate('Shelf.boxes', '1:*', 'Box.shelf', first);
    await server.relate('Box.items', '1:*', 'Item.box', second);
    await server.grantAll('Shelf', 'Box', 'Item', 'Shelf/_access', 'Box/_All', 'Box/Items', 'BoxITEMSItem');
    ann = await server.user('ann');
    team = await admin.create('Group', { name: 'Team', members: [ann.id] });
    shelf = await admin.create('Shelf', { name: 'shelf', price: 1 });
    box = await admin.create('Box', { name: 'box', price: 2, shelf });
    item = await admin.create('Item', { name: 'item', price: 3, box });
  }

  const owns = () => admin.must('PUT', `/${shelf}`, { owner: ann.id });
  const readsShelf = () => admin.share('Shelf', shelf, ann.id, ['read']);
  const groupReadsShelf = () => admin.share('Shelf', shelf, team, ['read']);
  const entryOnBox = (allowed) => () => admin.share('Box', box, ann.id, allowed);
  const hidingPrice = flow(READ, { propertyMask: 'price' });

  // r: reads, w: writes, $: sees the price. For shelf, box and item.
  test.each([
    [1, flow(READ), flow(READ), [owns], ['rw$', 'r$', 'r$']],
    [2, flow(READ_WRITE), {}, [readsShelf], ['r$', 'r$', '']],
    [3, flow({ read: 'Keep', write: 'Add' }), {}, [readsShelf], ['r$', 'rw$', '']],
    [4, flow({}), flow({ read: 'Add' }), [owns], ['rw$', '', '']],
    [
      5,
      flow({ read: 'Add' }),
      flow({ read: 'Add' }),
      [() => admin.must('PUT', `/${shelf}`, { visibleToAuthenticatedUsers: true })],
      ['r$', '', ''],
    ],
    [6, flow(READ_WRITE), flow(READ_WRITE), [owns, entryOnBox(['read'])], ['rw$', 'r$', 'r$']],
    [7, flow(READ), flow(READ), [owns, entryOnBox([])], ['rw$', '', '']],
    [8, hidingPrice, flow(READ), [groupReadsShelf], ['r$', 'r', 'r']],
    [9, hidingPrice, flow(READ), [groupReadsShelf, entryOnBox(['read'])], ['r$', 'r$', 'r$']],
  ])('worked case %i holds on both APIs', async (_number, first, second, steps, expected) => {
    await setUp(first, second);
    for (const step of steps) await step();
    const letters = (reads, writes, seesPrice) =>
      `${reads ? 'r' : ''}${writes ? 'w' : ''}${seesPrice ? '$' : ''}`;
    const [byRest, byGraphql] = [[], []];
    for (const [type, id] of Object.entries({ Shelf: shelf, Box: box, Item: item })) {
      const [listed] = await ann.read(`/${type}`);
      expect((await ann.get(`/${type}/${id}`)).result).toEqual(listed);
      byRest.push(
        letters(
          listed,
          (await ann.put(`/${type}/${id}`, { name: 'x' })).status === 200,
          listed && 'price' in listed,
        ),
      );
      const { it } = await ann.data(`{ it: ${type.toLowerCase()}(id: "${id}") { price } }`);
      byGraphql.push(
        letters(
          it,
          !(await ann.graphql(`mutation { update${type}(id: "${id}", input: { name: "y" }) { id } }`)).errors,
          it?.price,
        ),
      );
    }
    expect({ byRest, byGraphql }).toEqual({ byRest: expected, byGraphql: expected });
  });

  test('linking, unlinking, sharing and a new direction take effect on the next request', async () => {
    await setUp(flow(READ), flow(READ));
    const seen = [];
    for (const change of [
      groupReadsShelf,
      () => admin.must('PUT', `/${box}`, { shelf: null }),
      () => admin.must('PUT', `/${box}`, { shelf }),
      () =>
        admin.data(
          `mutation { updateSchemaRelationship(id: "${firstLink}", input: { permissionPropagation: TARGET_TO_SOURCE }) { id } }`,
        ),
      () => admin.must('PUT', `/${firstLink}`, { permissionPropagation: 'Both' }),
      () => admin.must('PUT', `/${team}`, { members: [] }),
    ]) {
      await change();
      seen.push((await ann.read('/Item')).length);
    }
    expect(seen).toEqual([1, 0, 1, 0, 1, 0]);
  });

  test('a hidden attribute counts as null and cannot be written, from either end', async () => {
    await setUp(flow(READ_WRITE, { propertyMask: 'price, items,id type owner' }), flow(READ_WRITE));
    await owns();
    await admin.must('PUT', `/${box}`, { owner: await admin.create('User', { visibleToPublicUsers: true }) });
    const read = await ann.read(`/Box/${box}/all`);
    expect(['id', 'type', 'price', 'items', 'owner', 'ownerId'].filter((name) => name in read)).toEqual([
      'id',
      'type',
    ]);
    expect([
      await ann.names('/Box?price=2'),
      await ann.names('/Box?price='),
      await ann.names(`/Box?items=${item}`),
    ]).toEqual([[], ['box'], []]);
    expect([await ann.read(`/Box/${box}/items`), await ann.read('/BoxITEMSItem')]).toEqual([[], []]);
    const attempts = [
      ...[2, 9, null].map((price) => ann.put(`/Box/${box}`, { price })),
      ann.put(`/Shelf/${shelf}`, { boxes: [{ id: box, price: 9 }] }),
      ann.put(`/Box/${box}`, { items: [] }),
      ann.put(`/Item/${item}`, { box: null }),
      ann.post(`/Box/${box}/items`, {}),
      ann.post('/Box', { items: [item] }),
    ];
    for (const response of await Promise.all(attempts))
      expect(outcome(response)).toEqual([403, 'attribute_hidden']);
    await ann.must('PUT', `/Box/${box}`, read);
    await ann.must('DELETE', `/Box/${box}/items`);
    expect(await admin.read(`/${box}/all`)).toMatchObject({ price: 2, items: [{ id: item }] });
  });

  test('a hidden attribute stays hidden through a rename and a swap', async () => {
    await setUp(hidingPrice, flow(READ));
    await groupReadsShelf();
    await admin.must('PUT', `/${await server.attributeId('Box', 'price')}`, { name: 'cost' });
    expect((await admin.read(`/${firstLink}`)).propertyMask).toBe('cost, price');
    const label = await admin.create('SchemaProperty', {
      schemaNode: 'Box',
      name: 'label',
      propertyType: 'String',
    });
    await admin.must('PATCH', '/SchemaProperty', [
      { id: label, name: 'cost' },
      { id: await server.attributeId('Box', 'cost'), name: 'label' },
    ]);
    await server.restart();
    expect(await ann.data('{ boxes { label } items { price } }')).toEqual({
      boxes: [{ label: null }],
      items: [{ price: null }],
    });
    expect(await ann.read(`/Box/${box}/all`)).toHaveProperty('cost');
  });

  test('only read flows on from a user, whatever they give themself on their own record', async () => {
    await setUp({}, {});
    await server.relate('User.shelves', '*:*', 'Shelf.keepers', flow(ALL));
    await server.relate('Item.people', '*:*', 'User.items', flow(ALL));
    await server.grant('User/_access');
    await admin.must('PUT', `/${shelf}`, { keepers: [ann.id] });
    await ann.create('Item', { people: [ann.id], owner: { id: ann.id, owner: ann.id } });
    await ann.share('User', ann.id, ann.id, ['write', 'delete']);
    expect(await ann.data(`{ shelves { _permissions } shelf(id: "${shelf}") { _permissions } }`)).toEqual({
      shelves: [{ _permissions: ['READ'] }],
      shelf: { _permissions: ['READ'] },
    });
    expect(
      (await admin.read(`/_explain?user=ann&object=${shelf}`)).rights.map(({ granted }) => granted),
    ).toEqual([true, false, false, false]);
  });

  describe("linking never widens the caller's own rights", () => {
    const takeBox = async () => outcome(await ann.post('/Shelf', { boxes: [{ id: box }] }));
    const WIDENS = [403, 'link_widens_rights'];

    test('an object that is only visible cannot be taken, unless the link passes nothing', async () => {
      await setUp(flow(READ), flow(READ));
      await admin.must('PUT', `/${box}`, { shelf: null, visibleToPublicUsers: true });
      expect(await takeBox()).toEqual(WIDENS);
      expect(
        (await ann.graphql(`mutation { createShelf(input: { boxes: { add: [{ id: "${box}" }] } }) { id } }`))
          .code,
      ).toBe('FORBIDDEN');
      expect(await ann.read('/Item')).toEqual([]);
      await admin.must('PUT', `/${firstLink}`, { readPropagation: 'Remove' });
      expect(await takeBox()).toEqual([201, undefined]);
    });

    test('each right that the link can pass is needed, or accessControl', async () => {
      await setUp(flow({ ...READ_WRITE, delete: 'Add' }), {});
      await entryOnBox(['read', 'write'])();
      expect(await takeBox()).toEqual(WIDENS);
      expect(outcome(await ann.put(`/Box/${box}`, { shelf: await ann.create('Shelf') }))).toEqual(WIDENS);
      for (const allowed of [
        ['read', 'write', 'delete'],
        ['read', 'write', 'accessControl'],
      ]) {
        await entryOnBox(allowed)();
        expect(await takeBox()).toEqual([201, undefined]);
      }
    });

    test('nor may a link show what was hidden, even further down', async () => {
      await setUp(flow(READ_WRITE, { propertyMask: 'serial' }), flow(READ));
      await admin.create('SchemaProperty', { schemaNode: 'Item', name: 'serial', propertyType: 'String' });
      await server.relate('Shelf.favourites', '*:*', 'Box.fans', flow(READ));
      await owns();
      expect(outcome(await ann.put(`/Shelf/${shelf}`, { favourites: [box] }))).toEqual(WIDENS);
    });
  });

  test('a type that no propagating relationship reaches is read by the same SQL as before', async () => {
    await setUp({}, {});
    const statements = async () => {
      await ann.read('/Shelf');
      return server.statementsOf(() =>
        ann.data(
          `{ shelves(orderBy: [{ price: ASC }]) { price _permissions } shelf(id: "${shelf}") { price } }`,
        ),
      );
    };
    const before = await statements();
    await admin.must('PUT', `/${firstLink}`, flow(ALL, { propertyMask: 'price' }));
    expect(await statements()).toEqual(before);
    expect(before).toHaveLength(2);
  });
});

describe.each(['Out', 'Both'])('at scale, with rights flowing %s', (permissionPropagation) => {
  const server = serverForAll();
  const { admin } = server;
  const idAt = (index) => index.toString(16).padStart(32, 'a');
  const total = async (caller) =>
    (await caller.get('/Crate?_pageSize=1&_forceResultCount')).body.result_count;
  let ann, bob;

  beforeAll(async () => {
    await server.defineType('Crate');
    await server.relate(
      'Crate.children',
      '1:*',
      'Crate.parent',
      flow(ALL, { permissionPropagation, cascadingDeleteFlag: 1 }),
    );
    await server.grantAll('Crate', 'Crate/_All');
    [ann, bob] = [await server.user('ann'), await server.user('bob')];
  });

  test('a chain of 1,000 crates resolves and cascades', async () => {
    const chain = numbered(1000, (index) => idAt(0x1000 + index));
    await admin.create(
      'Crate',
      chain.map((id, index) => (index === 0 ? { id, owner: ann.id } : { id, parent: chain[index - 1] })),
    );
    expect([await total(ann), await total(bob), (await bob.get(`/Crate/${chain[999]}`)).status]).toEqual([
      1000, 0, 404,
    ]);
    await ann.must('PUT', `/Crate/${chain[999]}`, { name: 'deepest' });
    expect((await admin.read(`/_explain?user=ann&object=${chain[999]}`)).rights[0].path).toHaveLength(1000);

    await admin.share('Crate', chain[600], ann.id, ['read']);
    expect((await ann.put(`/Crate/${chain[999]}`, {})).status).toBe(403);
    await ann.must('DELETE', `/Crate/${chain[0]}`);
    expect([await total(admin), await total(ann)]).toEqual([400, 400]);
    await admin.must('DELETE', `/Crate/${chain[600]}`);
    expect(await total(admin)).toBe(0);
  });

  test('a parent with 50,000 children resolves and cascades', async () => {
    const parent = await admin.create('Crate');
    const children = await admin.create(
      'Crate',
      numbered(50_000, () => ({ parent })),
    );
    if (onPostgres) {
      const [{ reltuples }] = await runSql(
        server.store.database,
        "SELECT reltuples FROM pg_class WHERE relname = 'sg_object'",
      );
      expect(reltuples).toBeGreaterThan(45_000);
    }
    await admin.share('Crate', parent, ann.id, ['read', 'delete']);
    await admin.share('Crate', children[7], ann.id, []);
    expect([await total(ann), await total(bob), (await bob.get(`/Crate/${children[9]}`)).status]).toEqual([
      50_000, 0, 404,
    ]);
    const { crate } = await ann.data(
      `{ crate(id: "${parent}") { children(limit: 60000) { _permissions } } }`,
    );
    expect([crate.children.length, crate.children.at(-1)]).toEqual([
      49_999,
      { _permissions: ['READ', 'DELETE'] },
    ]);
    await ann.must('DELETE', `/Crate/${parent}`);
    expect(await admin.read('/Crate/all')).toMatchObject([{ id: children[7], parent: null }]);
  });
});

describe('in a large schema', () => {
  const server = serverForAll();

  test('a type that inherits from 170 others is listed', async () => {
    const names = numbered(170, (index) => `Source${index}x`);
    await server.admin.create(
      'SchemaNode',
      ['Hub', ...names].map((name) => ({ name })),
    );
    await server.admin.create(
      'SchemaRelationshipNode',
      names.map((sourceNode) => ({
        sourceNode,
        targetNode: 'Hub',
        relationshipType: 'FEEDS',
        ...flow(READ),
      })),
    );
    await server.grant('Hub');
    const ann = await server.user('ann');
    const [reached] = await server.admin.create('Hub', [{ name: 'reached' }, { name: 'apart' }]);
    await server.admin.create('Source169x', { owner: ann.id, feedsHubs: [reached] });
    expect(await ann.names('/Hub')).toEqual(['reached']);
  });
});
