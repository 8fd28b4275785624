// A sorted page under inherited rights, for an admin and for users who see much and little.
import { Notes, READERS } from '../notes';
import { profile } from '../profile';
import { get, graphql } from '../requests';
import { inTurns, latencyOf } from '../rounds';
import { REST } from '../schemagate-process';

const PAGE = 'query ($order: [NoteOrder!]) { notes(orderBy: $order, limit: 50) { id title } }';
const APIS = {
  GraphQL: {
    request: (direction) => graphql(PAGE, { order: [{ title: direction }] }),
    answerIn: ({ data }) => data.notes,
  },
  REST: {
    request: (direction) => get(`${REST}/Note/row`, { _sort: 'title', _order: direction, _pageSize: 50 }),
    answerIn: ({ result }) => result,
  },
};

/** Returns the milliseconds of each round by reader, for each shape, size, database and API. */
export async function rights(run) {
  const results = [];
  for (const notes of run.shapes.flatMap((shape) => run.sizes.map((size) => new Notes(size, shape)))) {
    for (const database of run.databases) {
      const server = await notes.serve(run, database);
      for (const [api, { request, answerIn }] of Object.entries(APIS)) {
        const measures = {};
        for (const reader of Object.keys(READERS)) {
          const cases = [
            { request: request('ASC'), expected: notes.seenBy(reader, 50, 0) },
            { request: request('DESC'), expected: notes.seenBy(reader, 50, notes.size - 1, -1) },
          ];
          measures[reader] = latencyOf(run, server, await server.signIn(reader), cases, answerIn);
        }
        results.push({
          database,
          shape: notes.shape,
          size: notes.size,
          api,
          ...(await inTurns(run.rounds, measures, { warmUp: run.warmUp })),
        });
        for (const [reader, measure] of run.profile ? Object.entries(measures) : [])
          await profile(
            run,
            server,
            `rights-${database}-${notes.shape}-${notes.size}-${api}-${reader}`,
            measure,
          );
      }
      await server.stop();
    }
  }
  return results;
}
