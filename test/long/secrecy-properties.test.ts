import { evaluate } from '../support/naive-rights';
import {
  buildWorld,
  dice,
  linkTypeOf,
  randomLink,
  randomWorld,
  SECRETS,
  seeds,
  TYPES,
} from '../support/random-world';
import { serverForEach } from '../support/server';

const server = serverForEach();
const { admin } = server;

// An admin's edit stamps the object, which its readers do see. The times in the envelope differ anyway.
const withoutTimes = (text) => text.replace(/"(lastModifiedDate|\w+_time)":"[^"]*"/g, '');

async function everyRead(world, ids, caller) {
  const paths = [];
  const queries = [];
  for (const type of TYPES) {
    paths.push(
      `/${type}/all`,
      `/${type}?price=[1 TO 3]&_pageSize=2`,
      `/${type}?note=`,
      `/${type}?note=X&_loose=1`,
      `/${type}?_sort=price&_order=desc&_sort=note`,
    );
    queries.push(
      `{ ${type.toLowerCase()}sConnection(first: 4, orderBy: [{ price: ASC }, { note: DESC }], where: { NOT: { price: { eq: 4 } } }) { totalCount edges { cursor node { price note _permissions } } } }`,
    );
  }
  for (const relationship of world.relationships) {
    const { name, source, multiplicities } = relationship;
    const [list, attribute] = [`${source.toLowerCase()}s`, `${name}Out`];
    paths.push(
      `/${linkTypeOf(relationship)}`,
      `/${source}?${attribute}=`,
      `/${source}?${attribute}.price=[2 TO ]`,
      `/${source}?${attribute}=${ids.join(';')}`,
    );
    paths.push(...ids.slice(0, 10).map((id) => `/${source}/${id}/${attribute}?_sort=price`));
    queries.push(
      multiplicities.endsWith('*')
        ? `{ ${list}(where: { ${attribute}: { every: { price: { lt: 3 } } } }) { id ${attribute}(orderBy: [{ note: ASC }], limit: 1) { id note } } }`
        : `{ ${list}(orderBy: [{ ${attribute}: { price: DESC } }]) { id ${attribute} { id note } } }`,
    );
  }
  const responses = [];
  for (const path of [...paths, ...ids.map((id) => `/${id}/all`)])
    responses.push([path, await caller.get(path)]);
  for (const query of queries) responses.push([query, await caller.graphql(query)]);
  expect(responses.filter(([, { status, errors }]) => errors || ![200, 404].includes(status))).toEqual([]);
  return responses.map(([request, { status, text }]) => [request, status, withoutTimes(text)]);
}

test.each(seeds(12))(
  'changing only what a caller may not see changes no response to them in world %i',
  async (seed) => {
    const world = randomWorld(seed + 500);
    const [[user, caller]] = await buildWorld(server, world);
    const { pick, below } = dice(seed);
    const ids = world.objects.map(({ id }) => id);
    const verdicts = evaluate(world, user);
    const sight = (changed) =>
      JSON.stringify([...evaluate(changed, user)].filter(([, { readable }]) => readable));
    const isUnseen = (id) => !verdicts.get(id).readable;
    const before = await everyRead(world, ids, caller);
    let changes = 0;

    for (const { id } of world.objects) {
      const secrets = isUnseen(id)
        ? SECRETS
        : SECRETS.filter((name) => verdicts.get(id).hidden.includes(name));
      const values = { price: below(5), note: pick(['x', 'z', null]) };
      for (const name of secrets) await admin.must('PUT', `/${id}`, { [name]: values[name] });
      changes += secrets.length;
    }
    for (let tries = 0; tries < 30; tries++) {
      const link = randomLink(world, pick(world.relationships), pick);
      if (
        !link ||
        !(isUnseen(link.source) || isUnseen(link.target)) ||
        sight({ ...world, links: [...world.links, link] }) !== sight(world)
      )
        continue;
      await admin.create(linkTypeOf(link.relationship), { sourceId: link.source, targetId: link.target });
      world.links.push(link);
      changes++;
    }
    for (const { id } of world.objects.filter(
      (object) => TYPES.includes(object.type) && isUnseen(object.id) && below(2) === 0,
    )) {
      const rest = {
        objects: world.objects.filter((object) => object.id !== id),
        links: world.links.filter(({ source, target }) => source !== id && target !== id),
      };
      if (sight({ ...world, ...rest }) !== sight(world)) continue;
      await admin.must('DELETE', `/${id}`);
      Object.assign(world, rest);
      changes++;
    }

    expect(changes).toBeGreaterThan(0);
    expect(await everyRead(world, ids, caller)).toEqual(before);
  },
);
