import { Client } from 'pg';

export async function query(url, text, values?) {
  const client = new Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export const urlOf = ({ postgres }, name) => postgres.url.replace(/\/postgres$/, `/${name}`);

/** An empty database. It sorts by code point, as Schemagate does: that is also the fastest order for the peers. */
export async function createDatabase(run, name) {
  await query(run.postgres.url, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  await query(run.postgres.url, `CREATE DATABASE ${name} TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'`);
  return urlOf(run, name);
}

/** Does now what PostgreSQL would otherwise do at some time during the measurement. */
export async function settle(url) {
  await query(url, 'VACUUM ANALYZE');
  await query(url, 'CHECKPOINT');
}
