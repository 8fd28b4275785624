import type { Connection, Reader } from './connection';
import { name, type Sql, sql } from './sql';

// Events wait in sg_event for all instances to read them, but only while sg_listener says that someone wants them.

export interface Listener {
  readonly topic: string;
  /** Empty for anonymous subscribers. */
  readonly userId: string;
}

export interface LoggedEvents {
  readonly topic: string;
  readonly body: string;
}

function listenersOf(topic: string): Sql {
  return sql`FROM sg_listener WHERE topic = ${topic} AND expires_at > ${Date.now()}`;
}

export async function listeningUserIds(reader: Reader, topic: string): Promise<string[]> {
  const rows = await reader.all<{ user_id: string }>(sql`SELECT DISTINCT user_id ${listenersOf(topic)}`);
  return rows.map((row) => row.user_id);
}

export function appendIfWanted(connection: Connection, { topic, body }: LoggedEvents): Promise<void> {
  return connection.runSoon(
    sql`INSERT INTO sg_event (topic, body) SELECT ${topic}, ${body} WHERE EXISTS (SELECT 1 ${listenersOf(topic)})`,
  );
}

/** The numbers of the entries committed since a position, and the new position. Without one, there are none. */
export async function entriesSince(
  reader: Reader,
  position: string | undefined,
): Promise<{ numbers: number[]; position: string }> {
  const { now, after } = reader.dialect.eventLog;
  const entries = position === undefined ? sql`FALSE` : after(position);
  const rows = await reader.all<{ position: string; seq: unknown }>(sql`
    SELECT here.position, seq FROM (SELECT ${now} AS position) here LEFT JOIN sg_event ON ${entries} ORDER BY seq`);
  return {
    numbers: rows.flatMap(({ seq }) => (seq === null ? [] : Number(seq))),
    position: rows[0]?.position ?? '',
  };
}

export function readEntries(
  reader: Reader,
  numbers: readonly number[],
  topics: readonly string[],
): Promise<LoggedEvents[]> {
  const { dialect } = reader;
  return reader.all<LoggedEvents>(sql`SELECT topic, body FROM sg_event
    WHERE ${dialect.inList(name('seq'), numbers, 'bigint')} AND ${dialect.inList(name('topic'), topics)} ORDER BY seq`);
}

export function addListener(
  connection: Connection,
  instanceId: string,
  { topic, userId }: Listener,
  expiresAt: number,
): Promise<void> {
  return connection.runSoon(sql`INSERT INTO sg_listener (topic, user_id, instance_id, expires_at)
    VALUES (${topic}, ${userId}, ${instanceId}, ${expiresAt}) ON CONFLICT DO NOTHING`);
}

export function removeListeners(connection: Connection, instanceId: string): Promise<void> {
  return connection.runSoon(
    sql`DELETE FROM sg_listener WHERE instance_id = ${instanceId} OR expires_at <= ${Date.now()}`,
  );
}

/** Removes what came before a position that every listening instance has passed, and all if none listens. */
export async function pruneEntries(connection: Connection, passed: string | undefined): Promise<void> {
  if (passed !== undefined)
    await connection.runSoon(sql`DELETE FROM sg_event WHERE ${connection.dialect.eventLog.before(passed)}`);
  await connection.runSoon(sql`DELETE FROM sg_event WHERE NOT EXISTS (SELECT 1 FROM sg_listener)`);
}
