import type { Spelling } from './spelling';

/** Recent denials, and where the types stand in the schema diagram. */
export function adminTables({ text }: Spelling): string[] {
  return [
    // An anonymous caller, and the absence of an attribute, are empty text, since they are part of the key.
    `CREATE TABLE sg_denial (
      signature ${text} NOT NULL,
      verb ${text} NOT NULL,
      caller_id ${text} NOT NULL,
      attribute ${text} NOT NULL,
      reason ${text} NOT NULL,
      occurrences bigint NOT NULL,
      last_at bigint NOT NULL,
      PRIMARY KEY (signature, verb, caller_id, attribute))`,
    `CREATE TABLE sg_diagram_position (type_id ${text} PRIMARY KEY, x integer NOT NULL, y integer NOT NULL)`,
  ];
}
