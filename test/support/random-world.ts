import fc from 'fast-check';
import { PERMISSIONS } from './naive-rights';
import { ANONYMOUS, numbered, SIGNED_IN } from './server';

export const TYPES = ['Alpha', 'Beta', 'Gamma', 'Sub'];
export const SECRETS = ['price', 'note'];
const PARENTS = { Sub: 'Alpha', User: 'Principal', Group: 'Principal' };

/** Seeded choices. */
export function dice(seed) {
  const rolls = fc.sample(fc.noBias(fc.integer({ min: 0, max: 719_999 })), { seed, numRuns: 5000 });
  let position = 0;
  const below = (count) => rolls[position++ % rolls.length] % count;
  return {
    below,
    pick: (list) => list[below(list.length)],
    some: (list, oneIn) => list.filter(() => below(oneIn) === 0),
  };
}

export const isOfType = (object, type) => object.type === type || PARENTS[object.type] === type;

/** A schema and a graph with cycles, subtypes, nested groups, all cardinalities and modes, and hidden attributes. */
export function randomWorld(seed) {
  const { below, pick, some } = dice(seed);
  let count = 0;
  const newId = () => `${below(0xffff).toString(16).padEnd(28, 'f')}${1000 + ++count}`;
  const users = numbered(3, newId);
  const groups = numbered(3, newId);
  const principals = [...users, ...groups];
  const rights = () => some(PERMISSIONS, 2);
  const objectOf = (id, type) => ({
    id,
    type,
    values: { name: `n${id}`, price: below(5), note: pick(['x', 'y', null]) },
    owner: below(4) === 0 && TYPES.includes(type) ? pick(principals) : null,
    visibleTo: pick(['public', 'auth', ...numbered(12, () => null)]),
    entries: some(principals, 10).map((principal) => ({
      principal,
      allowed: pick([[], rights(), rights()]),
    })),
  });
  const objects = [
    ...users.map((id) => objectOf(id, 'User')),
    ...groups.map((id) => objectOf(id, 'Group')),
    ...numbered(18, () => objectOf(newId(), pick(TYPES))),
  ];

  // Every third world is a tree, for which the server plans differently.
  const isTree = seed % 3 === 0;
  const treeEnds = [
    ['Principal', 'Gamma'],
    ['Gamma', 'Beta'],
    ['Beta', 'Alpha'],
    ['Gamma', 'Sub'],
  ];
  const relationships = numbered(isTree ? 4 : 2 + below(4), (index) => ({
    name: `r${index}`,
    source: isTree ? treeEnds[index][0] : pick([...TYPES, ...TYPES, 'User', 'Group']),
    target: isTree ? treeEnds[index][1] : pick([...TYPES, ...TYPES, 'User']),
    multiplicities: isTree ? pick(['1:*', '1:*', '1:*', '*:*']) : pick(['1:1', '1:*', '*:1', '*:*', '*:*']),
    direction: isTree ? 'Out' : pick(['None', 'Out', 'Out', 'In', 'Both', 'Both']),
    modes: Object.fromEntries(
      PERMISSIONS.map((permission) => [
        permission,
        pick(['Add', 'Keep', 'Keep', 'Remove', ...(permission === 'read' ? ['Keep'] : ['Remove'])]),
      ]),
    ),
    hidden: some([...SECRETS, 'r0Out'], 3),
  }));
  const world = {
    users,
    objects,
    relationships,
    parents: PARENTS,
    links: [],
    memberships: groups.flatMap((group) => some(principals, 4).map((member) => ({ group, member }))),
    typeGrants: some(TYPES, 6).map((type) => ({ type, principal: pick(principals), allowed: rights() })),
  };
  for (const relationship of relationships) {
    for (let tries = 0; tries < 14; tries++) {
      const link = randomLink(world, relationship, pick);
      if (link) world.links.push(link);
    }
  }
  return world;
}

/** A link that displaces none, if the chosen ends allow one. */
export function randomLink(world, relationship, pick) {
  const [source, target] = [relationship.source, relationship.target].map(
    (type) => pick(world.objects.filter((object) => isOfType(object, type)))?.id,
  );
  const [oneSource, oneTarget] = relationship.multiplicities
    .split(':')
    .map((multiplicity) => multiplicity === '1');
  const clashes = (link) =>
    (link.source === source && (oneTarget || link.target === target)) ||
    (oneSource && link.target === target);
  const isFree =
    source && target && !world.links.some((link) => link.relationship === relationship && clashes(link));
  return isFree ? { relationship, source, target } : undefined;
}

export const linkTypeOf = ({ source, target, name }) => `${source}${name.toUpperCase()}OUT${target}`;

/** Builds the world through the API, and returns a client for each user. */
export async function buildWorld(server, world) {
  const { admin } = server;
  const attributes = { _price: 'Integer', _note: 'String' };
  await admin.create(
    'SchemaNode',
    TYPES.map((name) => (name === 'Sub' ? { name, extendsClass: 'Alpha' } : { name, ...attributes })),
  );
  await admin.must(
    'PUT',
    `/SchemaNode/${(await admin.read('/SchemaNode?name=Principal'))[0].id}`,
    attributes,
  );
  for (const { name, source, target, multiplicities, direction, modes, hidden } of world.relationships) {
    const propagation = Object.fromEntries(
      PERMISSIONS.map((permission) => [`${permission}Propagation`, modes[permission]]),
    );
    await server.relate(`${source}.${name}Out`, multiplicities, `${target}.${name}In`, {
      permissionPropagation: direction,
      propertyMask: hidden.join(' '),
      ...propagation,
    });
  }
  for (const { id, type, values, visibleTo } of world.objects) {
    const flags = {
      visibleToPublicUsers: visibleTo === 'public',
      visibleToAuthenticatedUsers: visibleTo === 'auth',
    };
    await admin.create(type, { id, ...values, ...flags, ...(type === 'User' && { password: 'secret' }) });
  }
  for (const { id, type, owner, entries } of world.objects) {
    if (owner) await admin.must('PUT', `/${id}`, { owner });
    for (const { principal, allowed } of entries) await admin.share(type, id, principal, allowed);
  }
  await admin.create(
    'GroupCONTAINSPrincipal',
    world.memberships.map(({ group, member }) => ({ sourceId: group, targetId: member })),
  );
  for (const relationship of world.relationships) {
    const links = world.links.filter((link) => link.relationship === relationship);
    await admin.create(
      linkTypeOf(relationship),
      links.map(({ source, target }) => ({ sourceId: source, targetId: target })),
    );
  }
  for (const { type, principal, allowed } of world.typeGrants) {
    const flags = allowed.map((permission) => [
      `allow${permission[0].toUpperCase()}${permission.slice(1)}`,
      true,
    ]);
    await admin.create('SchemaGrant', { schemaNode: type, principal, ...Object.fromEntries(flags) });
  }
  const signatures = [...TYPES, 'Principal', 'User', 'Group'].flatMap((type) => [
    type,
    `${type}/_All`,
    `${type}/_access`,
  ]);
  const others = world.relationships.flatMap((relationship) => [
    linkTypeOf(relationship),
    `${relationship.source}/R${relationship.name.slice(1)}Out`,
  ]);
  await admin.create(
    'ResourceAccess',
    [...signatures, ...others, '/', '/_All'].map((signature) => ({
      signature,
      flags: SIGNED_IN.ALL | ANONYMOUS.ALL,
      visibleToPublicUsers: true,
    })),
  );
  return new Map(
    world.users.map((id) => [id, server.anonymous.with({ 'x-user': `n${id}`, 'x-password': 'secret' })]),
  );
}

/** `PROPERTY_SEEDS=500 npx jest properties` tries more worlds. */
export function seeds(usual) {
  return numbered(Number(process.env.PROPERTY_SEEDS ?? usual), (index) => index + 1);
}
