// The least that a server can do: check a token, run one prepared statement, and send its rows.
const { createServer } = require('node:http');
const { json } = require('node:stream/consumers');
const { Pool } = require('pg');
const { subjectOf } = require('./token');

const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 16 });
const TRACKS = 'SELECT id, name, composer, milliseconds, price FROM track WHERE owner = $1';
const STATEMENTS = {
  byId: `${TRACKS} AND id = $2`,
  page: `${TRACKS} AND milliseconds BETWEEN $2 AND $3 ORDER BY name, id LIMIT 50`,
  nested: `SELECT album.id, title,
      (SELECT json_build_object('name', name) FROM artist WHERE artist.id = artist_id) AS artist,
      (SELECT json_agg(json_build_object('name', track.name, 'genre', json_build_object('name', genre.name)))
        FROM track JOIN genre ON genre.id = genre_id WHERE album_id = album.id AND owner = $1) AS tracks
    FROM (SELECT * FROM album ORDER BY title, id LIMIT 20 OFFSET $2) album ORDER BY title, id`,
  create: 'INSERT INTO artist (name) VALUES ($1) RETURNING id',
};

createServer(async (request, response) => {
  try {
    const user = subjectOf(request);
    const [, name, ...parameters] = request.url.split('/');
    const values = request.method === 'POST' ? [(await json(request)).name] : [user, ...parameters];
    const { rows } = await pool.query({ name, text: STATEMENTS[name], values });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(rows));
  } catch (error) {
    response.writeHead(500).end(error.message);
  }
}).listen(process.env.PORT, '127.0.0.1');
