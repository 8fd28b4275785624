// Made-up rows with the shape and the sizes of four tables of the Chinook database.
import { numbered } from '../../test/support/server';
import { seededRandom } from './random';

const random = seededRandom(20_261_219);
const SYLLABLES = 'ba ce di fo gu ha je ki lo mu na pe ri so tu va we xi yo zu'.split(' ');

const word = () => numbered(2 + random(2), () => SYLLABLES[random(SYLLABLES.length)]).join('');
const words = (count) => numbered(count, word).join(' ');
const rows = (count, make) => numbered(count, (index) => ({ id: index + 1, ...make(index + 1) }));

export const genres = rows(25, () => ({ name: words(1) }));
export const artists = rows(275, () => ({ name: words(3) }));
// Names and titles are unique, so that the order does not depend on how a server breaks ties.
export const albums = rows(347, (id) => ({ title: `${words(3)} ${id}`, artist: 1 + random(artists.length) }));
export const tracks = rows(3503, (id) => ({
  name: `${words(2)} ${id}`,
  composer: random(4) === 0 ? null : words(4),
  milliseconds: 120_000 + random(200_000) + random(200_000),
  price: random(16) === 0 ? 1.99 : 0.99,
  album: 1 + Math.floor(((id - 1) * albums.length) / 3503),
  genre: 1 + random(genres.length),
}));

/** A tenth of the tracks belong to someone else, and the user must not see them. */
export const isHidden = (track) => track.id % 10 === 0;
