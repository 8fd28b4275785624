import { numbered } from '../test/support/server';
import { DATABASE_NAME, median, millisecondsOf, withServer } from './support';

const SIZES = [10_000, 100_000];
const [ROUNDS, READS, DEPTH] = [9, 300, 5];

const idOf = (kind, index) => kind + index.toString(16).padStart(31, '0');

/** Binders in chains of five with a note in each. The user's group may read every root, so all of it is theirs. */
async function build(server, size) {
  const { admin } = server;
  const flow = { permissionPropagation: 'Out', readPropagation: 'Keep' };
  await server.defineType('Binder');
  await server.defineType('Note');
  await server.defineType('Space');
  await server.relate('Binder.children', '1:*', 'Binder.parent', flow);
  await server.relate('Binder.notes', '1:*', 'Note.binder', flow);
  await server.relate('Space.binders', '1:*', 'Binder.space', flow);
  await server.defineView('Note', 'public', 'binder');
  await server.grant('Note');
  const user = await server.user('reader');
  const space = await admin.create('Space');
  await admin.share('Space', space, await admin.create('Group', { name: 'Readers', members: [user.id] }), [
    'read',
  ]);
  for (let start = 0; start < size / 2; start += 5000) {
    const indexes = numbered(5000, (offset) => start + offset);
    await admin.create(
      'Binder',
      indexes.map((index) => ({
        id: idOf('a', index),
        ...(index % DEPTH ? { parent: idOf('a', index - 1) } : { space }),
      })),
    );
    await admin.create(
      'Note',
      indexes.map((index) => ({ id: idOf('b', index), binder: idOf('a', index) })),
    );
  }
  return async (round) => {
    for (let read = 0; read < READS; read++) {
      const index = (((round * READS + read) * 7919) % (size / 2 / DEPTH)) * DEPTH + DEPTH - 1;
      const { binder } = await user.read(`/Note/${idOf('b', index)}`);
      if (binder.id !== idOf('a', index)) throw new Error('The wrong note came back');
    }
  };
}

withServer((small) =>
  withServer(async (large) => {
    const readers = [await build(small, SIZES[0]), await build(large, SIZES[1])];
    const rounds = [];
    for (let round = 0; round <= ROUNDS; round++)
      rounds.push([
        await millisecondsOf(() => readers[0](round)),
        await millisecondsOf(() => readers[1](round)),
      ]);
    const ratios = rounds.slice(1).map(([before, after]) => after / before);
    const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
      ratio.toFixed(2),
    );
    console.log(
      `${DATABASE_NAME}: a read among ${SIZES[1]} objects takes ${middle} times one among ${SIZES[0]} (${least} to ${most})`,
    );
  }),
);
