// The same reads on the smallest and the largest size, by the user who sees half of the notes.
import { numbered } from '../../../test/support/server';
import { Notes } from '../notes';
import { get, graphql } from '../requests';
import { inTurns, latencyOf } from '../rounds';
import { REST } from '../schemagate-process';
import { stopServers } from '../server-process';

const CURSOR = `query ($title: String!) {
  notesConnection(where: { title: { eq: $title } }, orderBy: [{ title: ASC }], first: 1) { pageInfo { endCursor } } }`;
const PAGE = `query ($after: String!) {
  notesConnection(orderBy: [{ title: ASC }], first: 50, after: $after) {
    nodes { id title } pageInfo { hasNextPage endCursor } } }`;

const spreadOver = ({ size }, count) => numbered(count, (index) => Math.floor((size * index) / (count + 1)));

async function measuresOn(run, database, notes) {
  const server = await notes.serve(run, database);
  const [asUser, asAdmin] = [await server.signIn('half'), await server.signIn('admin')];
  const byId = spreadOver(notes, 1000)
    .flatMap((rank) => notes.seenBy('half', 1, rank))
    .map((note) => ({ request: get(`${REST}/Note/${note.id}/row`), expected: note }));
  const pages = [];
  for (const rank of spreadOver(notes, 50)) {
    const { data } = await server.must(graphql(CURSOR, { title: notes.titleAt(rank) }), asAdmin);
    const request = graphql(PAGE, { after: data.notesConnection.pageInfo.endCursor });
    pages.push({ request, expected: notes.seenBy('half', 50, rank + 1) });
  }
  // Otherwise the larger database would be read from the disk, and the smaller one from memory.
  for (const { request } of [...byId, ...pages]) await server.must(request, asUser);
  return {
    'One object by id': latencyOf(run, server, asUser, byId, ({ result }) => result),
    'A cursor page of 50': latencyOf(run, server, asUser, pages, ({ data }) => data.notesConnection.nodes),
  };
}

/** Returns the milliseconds of each round on both sizes, for each database and read. */
export async function growth(run) {
  const sizes = [Math.min(...run.sizes), Math.max(...run.sizes)];
  if (sizes[0] === sizes[1]) throw new Error('The part growth needs two sizes');
  const results = [];
  for (const database of run.databases) {
    const small = await measuresOn(run, database, new Notes(sizes[0], run.shapes.at(-1)));
    const large = await measuresOn(run, database, new Notes(sizes[1], run.shapes.at(-1)));
    for (const read of Object.keys(small)) {
      const times = await inTurns(
        run.rounds * 3,
        { small: small[read], large: large[read] },
        { warmUp: run.warmUp },
      );
      results.push({ database, read, sizes, ...times });
    }
    await stopServers();
  }
  return results;
}
