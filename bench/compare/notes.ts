// Many notes in binders, in 1,000 spaces. Read flows from a space to its binders and on to their notes.
import { createWriteStream, existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { chunksOf } from '../../src/model/collections';
import { ANONYMOUS, numbered, SIGNED_IN } from '../../test/support/server';
import { settle } from './postgres';
import { seededRandom } from './random';
import { emptyDatabase, idOf, locationOf, startSchemagate } from './schemagate-process';

const [SPACES, DEPTH, NOTES_PER_BINDER] = [1000, 5, 20];
const [SPACE, BINDER, NOTE] = 'abc';

/** Each space gets as many notes if the size is a multiple of this. */
export const SIZE_STEP = SPACES * DEPTH;

/** How many links lie between a space and its notes. */
export const SHAPES = { flat: '2', nested: '2 to 6' };

/** Which spaces each reader sees. The users have them through a group. */
export const READERS = { admin: () => true, half: (space) => space % 2 === 0, few: (space) => space === 1 };

export class Notes {
  /** The notes' numbers in the order of their titles, which has nothing to do with who sees them. */
  private readonly byTitle;
  private readonly binders;

  constructor(
    readonly size,
    readonly shape,
  ) {
    this.binders = Math.ceil(size / NOTES_PER_BINDER / SIZE_STEP) * SIZE_STEP;
    this.byTitle = new Int32Array(size);
    const random = seededRandom(size + 1);
    for (let note = 0; note < size; note++) {
      const rank = random(note + 1);
      this.byTitle[note] = this.byTitle[rank];
      this.byTitle[rank] = note;
    }
  }

  titleAt(rank) {
    return `note ${String(rank).padStart(9, '0')}`;
  }

  /** The first notes that a reader sees from a rank on, going up or down. */
  seenBy(reader, count, from, step = 1) {
    const found = [];
    for (let rank = from; rank >= 0 && rank < this.size && found.length < count; rank += step) {
      const note = this.byTitle[rank];
      if (READERS[reader](spaceOf(note % this.binders)))
        found.push({ id: idOf(NOTE, note), title: this.titleAt(rank) });
    }
    return found;
  }

  /** Starts a server with these notes. They are loaded only if the data folder lacks them. */
  async serve(run, kind) {
    const name = `notes_${this.shape}_${this.size}`;
    const stamp = join(run.dataFolder, `${name}.${kind}.complete`);
    if (!existsSync(stamp)) {
      console.error(`Loading ${this.size} notes into ${kind}`);
      const database = await emptyDatabase(run, kind, name);
      const server = await startSchemagate(run, kind, database);
      await this.fillBinders(server.setup, this.shape === 'nested');
      const file = join(run.scratch, `${name}.${kind}.csv`);
      await pipeline(this.lines(), createWriteStream(file));
      await server.runCommand('load', 'Note', file);
      rmSync(file);
      await server.stop();
      if (kind === 'postgres') await settle(database);
      writeFileSync(stamp, '');
    }
    return startSchemagate(run, kind, locationOf(run, kind, name));
  }

  /** Nested binders form chains, of which only the first is linked to the space. */
  private async fillBinders(setup, isNested) {
    const { admin } = setup;
    const flow = { permissionPropagation: 'Out', readPropagation: 'Keep' };
    await setup.defineType('Space');
    await setup.defineType('Binder');
    await setup.defineType(
      'Note',
      { title: { propertyType: 'String', indexed: true } },
      { views: { row: 'id,title' } },
    );
    await setup.relate('Space.binders', '1:*', 'Binder.space', flow);
    if (isNested) await setup.relate('Binder.children', '1:*', 'Binder.parent', flow);
    await setup.relate('Binder.notes', '1:*', 'Note.binder', flow);
    await setup.grant('Note/_Row', SIGNED_IN.GET);
    await setup.grant('_token', ANONYMOUS.POST);
    const spaces = await admin.create(
      'Space',
      numbered(SPACES, (space) => ({ id: idOf(SPACE, space) })),
    );
    for (const reader of ['half', 'few']) {
      const group = await admin.create('Group', {
        name: `${reader} group`,
        members: [(await setup.user(reader)).id],
      });
      for (const space of spaces.filter((_id, number) => READERS[reader](number)))
        await admin.share('Space', space, group, ['read']);
    }
    const binders = numbered(this.binders, (binder) => ({
      id: idOf(BINDER, binder),
      ...(isNested && binder % DEPTH
        ? { parent: idOf(BINDER, binder - 1) }
        : { space: spaces[spaceOf(binder)] }),
    }));
    for (const chunk of chunksOf(binders, SIZE_STEP)) await admin.create('Binder', chunk);
  }

  private *lines() {
    const ranks = new Int32Array(this.size);
    this.byTitle.forEach((note, rank) => (ranks[note] = rank));
    const line = (note) =>
      `${idOf(NOTE, note)},${this.titleAt(ranks[note])},${idOf(BINDER, note % this.binders)}\n`;
    yield 'id,title,binder\n';
    for (let first = 0; first < this.size; first += SIZE_STEP)
      yield numbered(SIZE_STEP, (offset) => line(first + offset)).join('');
  }
}

function spaceOf(binder) {
  return Math.floor(binder / DEPTH) % SPACES;
}
