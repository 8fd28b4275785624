// The data as a PostgreSQL user would model it, for the servers that work on existing tables.
import { albums, artists, genres, isHidden, tracks } from '../music';
import { createDatabase, query, settle } from '../postgres';

export const USER_ID = '11111111-1111-4111-8111-111111111111';
const OTHER_ID = '22222222-2222-4222-8222-222222222222';

const TABLES = `
  CREATE TABLE genre (id serial PRIMARY KEY, name text);
  CREATE TABLE artist (id serial PRIMARY KEY, name text);
  CREATE TABLE album (id serial PRIMARY KEY, title text, artist_id integer REFERENCES artist);
  CREATE TABLE track (id serial PRIMARY KEY, name text, composer text, milliseconds integer, price double precision,
    album_id integer REFERENCES album, genre_id integer REFERENCES genre, owner uuid);
  CREATE INDEX ON album (title, id);
  CREATE INDEX ON album (artist_id);
  CREATE INDEX ON track (name, id);
  CREATE INDEX ON track (milliseconds, id);
  CREATE INDEX ON track (album_id);
  CREATE INDEX ON track (genre_id);
  CREATE INDEX ON track (owner, id);
  SELECT setval('artist_id_seq', ${artists.length})`;

export async function createPlainTables(run, name) {
  const url = await createDatabase(run, name);
  await query(url, TABLES);
  for (const [table, rows] of Object.entries({
    genre: genres,
    artist: artists,
    album: albums.map((album) => ({ ...album, artist_id: album.artist })),
    track: tracks.map((track) => ({
      ...track,
      album_id: track.album,
      genre_id: track.genre,
      owner: isHidden(track) ? OTHER_ID : USER_ID,
    })),
  })) {
    const insert = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
    await query(url, insert, [JSON.stringify(rows)]);
  }
  await settle(url);
  const nameOfArtist = async (id) =>
    (await query(url, 'SELECT name FROM artist WHERE id = $1', [id]))[0].name;
  return { url, nameOfArtist };
}
