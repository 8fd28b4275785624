import { randomBytes } from 'node:crypto';
import type { Spelling } from './spelling';

/** What tells writers and subscribers of changes: to the schema, to an object's version, and as events. */
export function changeStatements({ isPostgres, text, serial }: Spelling): string[] {
  const transactionId = isPostgres ? ', xid xid8 NOT NULL DEFAULT pg_current_xact_id()' : '';
  return [
    `ALTER TABLE sg_state ADD COLUMN version_key text`,
    `UPDATE sg_state SET version_key = '${randomBytes(16).toString('hex')}'`,
    `CREATE TABLE sg_listener (topic ${text} NOT NULL, user_id ${text} NOT NULL, instance_id ${text} NOT NULL,
      expires_at bigint NOT NULL, PRIMARY KEY (topic, user_id, instance_id))`,
    `CREATE TABLE sg_event (seq ${serial}, topic ${text} NOT NULL, body text NOT NULL${transactionId})`,
    ...(isPostgres
      ? [
          `CREATE INDEX sg_event_xid ON sg_event (xid)`,
          `CREATE FUNCTION sg_schema_changed() RETURNS void LANGUAGE plpgsql AS
            $$ BEGIN RAISE EXCEPTION 'The schema has changed' USING ERRCODE = 'SG001'; END $$`,
        ]
      : []),
  ];
}
