// Adding an attribute among many types, while clients read and write the same type through both APIs.
import { ANONYMOUS, numbered } from '../../../test/support/server';
import { millisecondsOf } from '../../support';
import { profile } from '../profile';
import { get, graphql, post } from '../requests';
import { inTurns } from '../rounds';
import { emptyDatabase, REST, startSchemagate } from '../schemagate-process';
import { startLoad } from '../wrk';

export const [TYPES, ATTRIBUTES, READS, CLIENTS] = [200, 10, 200, 4];
const KINDS = ['String', 'Integer', 'Double', 'Date', 'Boolean'];

async function fill({ setup }) {
  const schemaProperties = numbered(ATTRIBUTES, (index) => ({
    name: `field${index}`,
    propertyType: KINDS[index % KINDS.length],
  }));
  await setup.admin.create(
    'SchemaNode',
    numbered(TYPES, (index) => ({ name: index ? `Kind${index}Item` : 'Item', schemaProperties })),
  );
  await setup.grantAll('Item', 'Item/_Custom');
  await setup.grant('_token', ANONYMOUS.POST);
  const user = await setup.user('client');
  return user.create(
    'Item',
    numbered(1000, (index) => ({ name: `item ${index}` })),
  );
}

async function measure(run, kind) {
  const server = await startSchemagate(run, kind, await emptyDatabase(run, kind, 'many_types'));
  const ids = await fill(server);
  server.headers = await server.signIn('client');
  const asAdmin = await server.signIn('admin');
  const read = (id) => get(`${REST}/Item/${id}`);
  const readMany = () =>
    millisecondsOf(async () => {
      for (const id of ids.slice(0, READS)) await server.must(read(id));
    });
  let added = 0;
  const addAttribute = async () => {
    const attribute = { schemaNode: { name: 'Item' }, name: `added${++added}`, propertyType: 'String' };
    const time = await millisecondsOf(() => server.must(post(`${REST}/SchemaProperty`, attribute), asAdmin));
    await server.must(graphql(`{ items(limit: 1) { ${attribute.name} } }`));
    return time;
  };

  const requests = ids.flatMap((id, index) => [
    read(id),
    graphql('query ($id: ID!) { item(id: $id) { name } }', { id }),
    ...(index % 5 === 0 ? [post(`${REST}/Item`, { name: 'new' })] : []),
  ]);
  const load = startLoad(server, requests, { ...run, connections: CLIENTS, seconds: 600 });
  const times = await inTurns(
    run.rounds * 3,
    { change: addAttribute, reads: readMany },
    { warmUp: 1 },
  ).finally(load.stop);
  const { count, failed, firstFailure } = await load.result;
  if (failed > 0) console.error(`${failed} requests failed, first with ${firstFailure}`);
  const idle = await inTurns(run.rounds * 3, { idleReads: readMany });
  if (run.profile) await profile(run, server, `schema-change-${kind}`, () => inTurns(5, { addAttribute }));
  await server.stop();
  return { ...times, ...idle, requests: count, failed };
}

/** Returns the milliseconds of each round, by database. */
export async function schemaChange(run) {
  const results = {};
  for (const kind of run.databases) results[kind] = await measure(run, kind);
  return results;
}
