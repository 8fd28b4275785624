import { directus } from './directus';
import { floor } from './floor';
import { parse } from './parse';
import { postgraphile4, postgraphile5 } from './postgraphile';
import { schemagateOn } from './schemagate';

/** `setUp` starts a server that holds the data. Each API turns a workload's parameters into a request. */
const SERVERS = {
  floor,
  'schemagate-postgres': schemagateOn('postgres'),
  'schemagate-sqlite': schemagateOn('sqlite'),
  postgraphile4,
  postgraphile5,
  parse,
  directus,
};
const API_TITLES = { rest: 'REST', graphql: 'GraphQL' };

/** One API of one server, as in `parse-rest`. */
export const TARGETS = Object.entries(SERVERS).flatMap(([serverName, product]) =>
  Object.entries(product.apis).map(([apiName, api]) => ({
    name: `${serverName}-${apiName}`,
    title: `${product.title}, ${API_TITLES[apiName]}`,
    serverName,
    product,
    api,
  })),
);

/** A pattern has some words of a name: `floor`, `schemagate-graphql`, `sqlite`. */
export function matches({ name }, pattern) {
  return pattern.split('-').every((word) => name.split('-').includes(word));
}

/** Gives each target its running server. The APIs of one server share the process. */
export async function setUpTargets(run, targets) {
  const servers = {};
  for (const { serverName, product } of targets) {
    if (servers[serverName]) continue;
    console.error(`Setting up ${product.title}`);
    servers[serverName] = await product.setUp(run);
  }
  return targets.map((target) => ({ ...target, server: servers[target.serverName] }));
}
