import { evaluate, flowsOf, PERMISSIONS } from '../support/naive-rights';
import {
  buildWorld,
  dice,
  isOfType,
  randomLink,
  randomWorld,
  SECRETS,
  seeds,
  TYPES,
} from '../support/random-world';
import { serverForEach } from '../support/server';

const server = serverForEach();
const { admin, anonymous } = server;
const LABELS = { read: 'READ', write: 'WRITE', delete: 'DELETE', accessControl: 'ACCESS_CONTROL' };
const byId = (a, b) => (a.id < b.id ? -1 : 1);
const listOf = (type) => `${type.toLowerCase()}s`;

function expectationsOf(world, user) {
  const verdicts = evaluate(world, user);
  const readable = (type) =>
    world.objects.filter((object) => isOfType(object, type) && verdicts.get(object.id).readable).sort(byId);
  const isHidden = (id, name) => verdicts.get(id).hidden.includes(name);
  const priceOf = ({ id, values }) => (isHidden(id, 'price') ? null : values.price);
  const shown = (object) => ({
    id: object.id,
    price: priceOf(object),
    _permissions: verdicts.get(object.id).rights.map((right) => LABELS[right]),
  });
  return { verdicts, readable, isHidden, priceOf, shown };
}

async function idsByCursor(caller, list, direction) {
  const ids = [];
  const query = `query ($after: String) { page: ${list}Connection(orderBy: { price: ${direction} }, first: 2, after: $after) {
    nodes { id } pageInfo { hasNextPage endCursor } } }`;
  for (let after = null; ;) {
    const { nodes, pageInfo } = (await caller.data(query, { after })).page;
    ids.push(...nodes);
    if (!pageInfo.hasNextPage) return ids;
    after = pageInfo.endCursor;
  }
}

async function checkLists({ readable, isHidden, priceOf, shown }, caller) {
  for (const type of [...TYPES, 'Principal']) {
    const objects = readable(type);
    const list = listOf(type);
    const sorted = objects
      .toSorted((a, b) => (priceOf(a) ?? 9) - (priceOf(b) ?? 9))
      .map(({ id }) => ({ id }));
    const cheap = objects.filter((object) => (priceOf(object) ?? 9) < 3);
    expect(
      await caller.data(`{ all: ${list} { id price _permissions } count: ${list}Connection { totalCount }
      sorted: ${list}(orderBy: [{ price: ASC }]) { id } cheap: ${list}(where: { price: { lt: 3 } }) { id }
      page: ${list}(orderBy: [{ price: ASC }], limit: 1, offset: 1) { id }
      cheapest: ${list}(where: { price: { lt: 3 } }, orderBy: [{ price: ASC }], limit: 1) { id }
      groups: ${list}Aggregate(where: { price: { lt: 3 } }) { count sum { price } } }`),
    ).toEqual({
      all: objects.map(shown),
      count: { totalCount: objects.length },
      sorted,
      cheap: cheap.map(({ id }) => ({ id })),
      page: sorted.slice(1, 2),
      cheapest: sorted.slice(0, Math.min(cheap.length, 1)),
      groups: [
        { count: cheap.length, sum: { price: cheap.reduce((sum, object) => sum + priceOf(object), null) } },
      ],
    });
    expect(await idsByCursor(caller, list, 'ASC')).toEqual(sorted);
    expect(await idsByCursor(caller, list, 'DESC')).toEqual(sorted.toReversed());
    expect((await caller.get(`/${type}/all?_pageSize=1`)).body.result_count).toBe(objects.length);
    const { result, body } = await caller.get(`/${type}/all?_pageSize=50`);
    expect([
      body.result_count,
      result.map((object) => [object.id, SECRETS.filter((name) => !(name in object))]),
    ]).toEqual([objects.length, objects.map(({ id }) => [id, SECRETS.filter((name) => isHidden(id, name))])]);
  }
}

async function checkReads(world, user, caller) {
  const expectations = expectationsOf(world, user);
  const { verdicts, readable, isHidden, priceOf, shown } = expectations;
  await checkLists(expectations, caller);

  for (const relationship of world.relationships) {
    const attribute = `${relationship.name}Out`;
    const targetsOf = ({ id }) =>
      readable(relationship.target).filter((target) =>
        world.links.some(
          (link) => link.relationship === relationship && link.source === id && link.target === target.id,
        ),
      );
    const isToMany = relationship.multiplicities.endsWith('*');
    const dear = isToMany ? '{ some: { price: { gte: 2 } } }' : '{ price: { gte: 2 } }';
    const list = listOf(relationship.source);
    const sources = readable(relationship.source);
    expect(
      await caller.data(
        `{ all: ${list} { held: ${attribute} { id price _permissions } } some: ${list}(where: { ${attribute}: ${dear} }) { id } }`,
      ),
    ).toEqual({
      all: sources.map((source) => ({
        held: isHidden(source.id, attribute)
          ? null
          : isToMany
            ? targetsOf(source).map(shown)
            : (targetsOf(source).map(shown)[0] ?? null),
      })),
      some: sources
        .filter(
          (source) =>
            !isHidden(source.id, attribute) &&
            targetsOf(source).some((target) => (priceOf(target) ?? 0) >= 2),
        )
        .map(({ id }) => ({ id })),
    });
  }

  for (const object of world.objects) {
    const { readable: isReadable, rights, hidden } = verdicts.get(object.id);
    const field = object.type.toLowerCase();
    expect(
      (
        await caller.data(`query ($id: ID!) { it: ${field}(id: $id) { id price _permissions } }`, {
          id: object.id,
        })
      ).it,
    ).toEqual(isReadable ? shown(object) : null);
    const explanation = await admin.read(`/_explain?object=${object.id}${user ? `&user=${user}` : ''}`);
    expect([
      explanation.rights.filter(({ granted }) => granted).map(({ permission }) => permission),
      explanation.hiddenAttributes
        .map(({ name }) => name)
        .filter((name) => SECRETS.includes(name))
        .sort(),
    ]).toEqual([rights, hidden.filter((name) => SECRETS.includes(name)).sort()]);
    for (const right of explanation.rights)
      expect(right.granted ? right.path.at(-1).object.id : typeof right.break.text).toBe(
        right.granted ? object.id : 'string',
      );
  }
}

/** Tries real writes, and keeps the world in step with those that succeed. */
async function checkWrites(world, user, caller, { pick }) {
  const statusFor = (id, permission, isOpen = true) => {
    const { readable, rights } = evaluate(world, user).get(id);
    return !readable ? 404 : rights.includes(permission) && isOpen ? 200 : 403;
  };
  for (const object of world.objects) {
    const { id, type } = object;
    const expected = statusFor(id, 'write', !evaluate(world, user).get(id).hidden.includes('note'));
    expect([id, (await caller.put(`/${id}`, { note: 'written' })).status]).toEqual([id, expected]);
    expect([id, (await caller.get(`/${type}/${id}/_access`)).status]).toEqual([
      id,
      statusFor(id, 'accessControl'),
    ]);
  }

  for (let tries = 0; tries < 25; tries++) {
    const relationship = pick(world.relationships);
    const link = randomLink(world, relationship, pick);
    if (!link) continue;
    const before = evaluate(world, user);
    const attribute = `${relationship.name}Out`;
    const passable = PERMISSIONS.filter((permission) => relationship.modes[permission] !== 'Remove');
    const isHarmless = ([, to]) =>
      passable.length === 0 ||
      before.get(to).rights.includes('accessControl') ||
      (before.get(to).hidden.length === 0 && passable.every(before.get(to).holdsUnveiled));
    const onSource = statusFor(link.source, 'write', !before.get(link.source).hidden.includes(attribute));
    const expected =
      onSource !== 200
        ? onSource
        : !before.get(link.target).readable
          ? 422
          : flowsOf(link).every(isHarmless)
            ? 200
            : 403;
    const { status } = await caller.put(`/${link.source}`, {
      [attribute]: relationship.multiplicities.endsWith('*') ? { add: [link.target] } : link.target,
    });
    expect([link, status]).toEqual([link, expected]);
    if (status !== 200) continue;
    world.links.push(link);
    // The rule's purpose: without accessControl on a receiving end, the caller gains nothing anywhere.
    if (flowsOf(link).some(([, to]) => before.get(to).rights.includes('accessControl'))) continue;
    const summary = (verdicts) => [...verdicts.values()].map(({ rights, hidden }) => [rights, hidden]);
    expect(summary(evaluate(world, user))).toEqual(summary(before));
  }

  for (const { id } of world.objects.filter(({ type }) => TYPES.includes(type)).slice(0, 4)) {
    const expected = statusFor(id, 'delete');
    expect([id, (await caller.delete(`/${id}`)).status]).toEqual([id, expected]);
    if (expected !== 200) continue;
    world.objects = world.objects.filter((object) => object.id !== id);
    world.links = world.links.filter(({ source, target }) => source !== id && target !== id);
  }
}

// The worlds are far too small for the server to choose these plans by itself.
describe.each([
  { kind: 'gather' },
  { kind: 'scan', window: 3 },
  { kind: 'scan', window: 1000 },
  { kind: 'sift', window: 4 },
])('by the plan %j', (listPlan) => {
  beforeAll(() => (server.options.listPlan = listPlan));
  afterAll(() => delete server.options.listPlan);

  test.each(seeds(3))('lists, pages and counts agree with the rules in world %i', async (seed) => {
    const world = randomWorld(seed + 100 * (listPlan.window ?? 0));
    for (const [user, caller] of await buildWorld(server, world))
      await checkLists(expectationsOf(world, user), caller);
  });
});

test.each(seeds(12))(
  'lists, single reads, counts, permissions, explanations and writes agree with the rules in world %i',
  async (seed) => {
    const world = randomWorld(seed);
    const callers = await buildWorld(server, world);
    await checkReads(world, undefined, anonymous);
    for (const [user, caller] of callers) {
      await checkReads(world, user, caller);
      await checkWrites(world, user, caller, dice(seed + 1000));
    }
  },
);

test('the random worlds do exercise inherited rights, overriding entries and hidden attributes', () => {
  const totals = { inherited: 0, overridden: 0, hidden: 0 };
  for (const world of seeds(12).map(randomWorld)) {
    const noEntries = { ...world, objects: world.objects.map((object) => ({ ...object, entries: [] })) };
    for (const user of world.users) {
      const [unlinked, unshared] = [evaluate({ ...world, links: [] }, user), evaluate(noEntries, user)];
      for (const [id, { rights, hidden }] of evaluate(world, user)) {
        totals.inherited += rights.length > unlinked.get(id).rights.length;
        totals.overridden += rights.length < unshared.get(id).rights.length;
        totals.hidden += hidden.length > 0;
      }
    }
  }
  for (const total of Object.values(totals)) expect(total).toBeGreaterThan(10);
});
