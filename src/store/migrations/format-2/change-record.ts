import type { Spelling } from './spelling';

/** It has no foreign keys, as an entry outlives all that it names. */
export function changeRecordTable({ text, serial }: Spelling): string[] {
  return [
    `CREATE TABLE sg_change (id ${serial}, made_at bigint NOT NULL, author_kind ${text} NOT NULL,
      author_id ${text}, author_name ${text}, request_id ${text}, kind ${text} NOT NULL,
      object_id ${text} NOT NULL, object_type ${text} NOT NULL, label ${text}, principal_id ${text},
      old_state text, new_state text)`,
    `CREATE INDEX sg_change_object ON sg_change (object_id, id)`,
  ];
}
