// What is asked of every target, and the answer that the data itself gives.
import { deepStrictEqual } from 'node:assert';
import { numbered } from '../../test/support/server';
import { albums, artists, genres, isHidden, tracks } from './music';

const CHECKED = 12;
const visible = tracks.filter((track) => !isHidden(track));
const sortedBy = (key, rows) => rows.toSorted((a, b) => (a[key] < b[key] ? -1 : 1));

const trackFields = ({ name, composer = null, milliseconds, price }) => ({
  name,
  composer,
  milliseconds,
  price,
});
const albumFields = ({ title, artist, tracks: listed }) => ({
  title,
  artist: artist.name,
  tracks: listed.map(({ name, genre }) => `${name}: ${genre.name}`).sort(),
});

/** `essence` keeps of an answer what all targets have in common. */
export const WORKLOADS = {
  byId: {
    title: 'By id',
    parameters: numbered(450, (index) => ({ id: visible[index * 7].id })),
    essence: trackFields,
    expected: ({ id }) => tracks[id - 1],
  },
  page: {
    title: 'Page of 50',
    parameters: numbered(100, (index) => ({ low: 170_000 + index * 997, high: 270_000 + index * 997 })),
    essence: (list) => list.map(trackFields),
    expected: ({ low, high }) =>
      sortedBy('name', visible)
        .filter(({ milliseconds }) => milliseconds >= low && milliseconds <= high)
        .slice(0, 50),
  },
  nested: {
    title: 'Nested',
    parameters: numbered(17, (index) => ({ offset: index * 20 })),
    essence: (list) => list.map(albumFields),
    expected: ({ offset }) =>
      sortedBy('title', albums)
        .slice(offset, offset + 20)
        .map(({ id, title, artist }) => ({
          title,
          artist: artists[artist - 1],
          tracks: visible
            .filter(({ album }) => album === id)
            .map(({ name, genre }) => ({ name, genre: genres[genre - 1] })),
        })),
  },
  create: {
    title: 'Create',
    parameters: numbered(1000, (index) => ({ name: `new artist ${index}` })),
    essence: (name) => name,
    expected: ({ name }) => name,
  },
};

/** Throws unless the target gives the right answers, stores what it creates, and withholds a hidden track. */
export async function checkAnswers({ name, server, api }, workloads) {
  for (const workload of workloads) {
    const { parameters, essence, expected } = WORKLOADS[workload];
    // At once and twice, so that a server answers them as it does under load.
    const check = async (one) => {
      const answer = api[workload].answerIn(await server.must(api[workload].request(one)));
      const found = workload === 'create' ? await server.nameOfArtist(answer) : answer;
      deepStrictEqual({ [name]: essence(found) }, { [name]: essence(expected(one)) });
    };
    const sample = [...parameters.slice(0, CHECKED - 1), parameters.at(-1)];
    for (let turn = 0; turn < 2; turn++) await Promise.all(sample.map(check));
  }
  const hidden = tracks.find(isHidden);
  const { status, text } = await server.send(api.byId.request({ id: hidden.id }));
  if (status >= 500 || text.includes(hidden.name))
    throw new Error(`${name} answered ${status} for a hidden track: ${text}`);
}
