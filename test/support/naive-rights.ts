/**
 * The rules of docs/access.md, evaluated in the plainest way on a world held in memory. It shares no code with
 * the server.
 */
export const PERMISSIONS = ['read', 'write', 'delete', 'accessControl'];

function principalsOf(world, user) {
  const mine = new Set(user ? [user] : []);
  for (const member of mine)
    for (const { group } of world.memberships.filter((one) => one.member === member)) mine.add(group);
  return mine;
}

function typeGrantsOf(world, type) {
  const own = world.typeGrants.filter((grant) => grant.type === type);
  const parent = world.parents[type];
  return own.length > 0 || !parent ? own : typeGrantsOf(world, parent);
}

export function flowsOf({ relationship, source, target }) {
  const { direction } = relationship;
  return [
    ...(['Out', 'Both'].includes(direction) ? [[source, target]] : []),
    ...(['In', 'Both'].includes(direction) ? [[target, source]] : []),
  ];
}

/** By object id. `without` names an attribute whose hiding links are taken away. */
function rightsOf(world, user, without?) {
  const mine = principalsOf(world, user);
  const isMine = ({ principal }) => mine.has(principal);
  const rights = new Map(
    world.objects.map((object) => [
      object.id,
      new Set([
        ...(mine.has(object.owner) ? PERMISSIONS : []),
        ...(mine.has(object.id) ? ['read'] : []),
        ...[...object.entries, ...typeGrantsOf(world, object.type)]
          .filter(isMine)
          .flatMap(({ allowed }) => allowed),
      ]),
    ]),
  );
  const specific = new Set(world.objects.filter(({ entries }) => entries.some(isMine)).map(({ id }) => id));
  // Only read flows on from a user's own record.
  if (user) rights.set(user, new Set(['read']));
  specific.add(user);
  for (let changed = true; changed;) {
    changed = false;
    for (const link of world.links.filter(({ relationship }) => !relationship.hidden.includes(without))) {
      for (const [from, to] of flowsOf(link)) {
        if (specific.has(to) || rights.get(from).size === 0) continue;
        for (const permission of PERMISSIONS.filter((one) => !rights.get(to).has(one))) {
          const mode = link.relationship.modes[permission];
          if (mode === 'Add' || (mode === 'Keep' && rights.get(from).has(permission)))
            changed = Boolean(rights.get(to).add(permission));
        }
      }
    }
  }
  if (user) rights.set(user, new Set(PERMISSIONS));
  return rights;
}

/** How one user, or an anonymous caller, stands to each object. */
export function evaluate(world, user) {
  const all = rightsOf(world, user);
  const veiled = [...new Set(world.relationships.flatMap(({ hidden }) => hidden))].map((name) => [
    name,
    rightsOf(world, user, name),
  ]);
  return new Map(
    world.objects.map(({ id, visibleTo }) => {
      const isVisible = visibleTo === 'public' || (visibleTo === 'auth' && Boolean(user));
      const readable = isVisible || all.get(id).has('read');
      return [
        id,
        {
          readable,
          rights: PERMISSIONS.filter(
            (permission) => all.get(id).has(permission) || (permission === 'read' && isVisible),
          ),
          hidden:
            readable && !isVisible
              ? veiled.filter(([, rights]) => !rights.get(id).has('read')).map(([name]) => name)
              : [],
          holdsUnveiled: (permission) =>
            [all, ...veiled.map(([, rights]) => rights)].every((rights) => rights.get(id).has(permission)),
        },
      ];
    }),
  );
}
