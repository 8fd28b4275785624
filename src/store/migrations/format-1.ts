import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The catalogue, the tables of object rights and sign-in, and those of the built-in types. */
export class FormatOne1797552000000 implements MigrationInterface {
  readonly name = 'FormatOne1797552000000';

  async up(runner: QueryRunner): Promise<void> {
    for (const statement of statementsFor(runner.connection.options.type === 'postgres')) {
      await runner.query(statement);
    }
  }

  down(): Promise<void> {
    return Promise.reject(new Error('The first format cannot be undone; delete the database instead'));
  }
}

// A migration shares no code with the store, so that it goes on producing the format it was released with.
function statementsFor(isPostgres: boolean): string[] {
  const text = isPostgres ? 'text COLLATE "C"' : 'text';
  const keyOnly = isPostgres ? '' : 'WITHOUT ROWID';
  const id = `id ${text} NOT NULL PRIMARY KEY`;
  const principal = `${text} NOT NULL REFERENCES sg_principal (id) ON DELETE CASCADE`;
  const file = `${text} NOT NULL REFERENCES sg_file (id) ON DELETE CASCADE`;
  const objectColumns = `${id}, type_id ${text} NOT NULL,
    owner_id ${text} REFERENCES sg_principal (id) ON DELETE SET NULL, name ${text},
    created_by ${text}, created_date bigint, last_modified_by ${text}, last_modified_date bigint,
    hidden boolean, visible_to_public boolean, visible_to_auth boolean`;
  return [
    `CREATE TABLE sg_state (format integer NOT NULL, schema_revision bigint NOT NULL,
      access_revision bigint NOT NULL, settings text NOT NULL)`,
    `INSERT INTO sg_state VALUES (1, 0, 0, '{}')`,

    `CREATE TABLE sg_type (${id}, name text NOT NULL, parent_id text, is_abstract boolean NOT NULL,
      description text, visible_to_public boolean NOT NULL, visible_to_auth boolean NOT NULL)`,
    `CREATE TABLE sg_attribute (${id}, type_id text NOT NULL, name text NOT NULL, kind text NOT NULL,
      format text, default_value text, is_not_null boolean NOT NULL, is_unique boolean NOT NULL,
      is_compound boolean NOT NULL, is_indexed boolean NOT NULL, is_read_only boolean NOT NULL,
      read_function text, write_function text, type_hint text,
      db_name text, content_type text, description text)`,
    `CREATE TABLE sg_relationship (${id}, source_id text NOT NULL, target_id text NOT NULL,
      relationship_type text NOT NULL, cardinality text NOT NULL, source_name text NOT NULL,
      target_name text NOT NULL, cascading_delete text NOT NULL, autocreation text NOT NULL,
      propagation text NOT NULL, read_mode text NOT NULL, write_mode text NOT NULL, delete_mode text NOT NULL,
      access_control_mode text NOT NULL, hidden_attributes text NOT NULL)`,
    `CREATE TABLE sg_view (${id}, type_id text NOT NULL, name text NOT NULL, attributes text NOT NULL,
      sort_order text)`,
    `CREATE TABLE sg_method (${id}, type_id text, name text NOT NULL, source text NOT NULL,
      is_static boolean NOT NULL, is_private boolean NOT NULL, http_verb text NOT NULL,
      returns_raw boolean NOT NULL, parameters text NOT NULL, summary text, description text, tags text NOT NULL)`,

    `CREATE TABLE sg_object (${id}, type_id ${text} NOT NULL) ${keyOnly}`,
    `CREATE TABLE sg_principal (${objectColumns}, e_mail ${text}, password ${text}, is_admin boolean,
      blocked boolean, locale ${text})`,
    `CREATE TABLE sg_resource_access (${objectColumns}, signature ${text}, flags integer)`,
    `CREATE TABLE sg_membership (source_id ${principal}, target_id ${principal}, id ${text} NOT NULL,
      PRIMARY KEY (source_id, target_id)) ${keyOnly}`,

    `CREATE TABLE sg_file (${objectColumns}, include_in_export boolean, content_type ${text}, size bigint,
      checksum ${text}, is_library boolean)`,
    `CREATE TABLE sg_folder_entry (source_id ${file}, target_id ${file}, id ${text} NOT NULL,
      PRIMARY KEY (source_id, target_id)) ${keyOnly}`,
    `CREATE TABLE sg_file_chunk (file_id ${file}, ordinal integer NOT NULL,
      bytes ${isPostgres ? 'bytea' : 'blob'} NOT NULL, PRIMARY KEY (file_id, ordinal))`,
    `CREATE TABLE sg_localization (${objectColumns}, localized_name ${text}, domain ${text}, locale ${text},
      imported boolean)`,
    `CREATE TABLE sg_mail_template (${objectColumns}, locale ${text}, body ${text})`,

    `CREATE TABLE sg_access_entry (object_id ${text} NOT NULL REFERENCES sg_object (id) ON DELETE CASCADE,
      principal_id ${principal}, rights integer NOT NULL, PRIMARY KEY (object_id, principal_id)) ${keyOnly}`,
    `CREATE INDEX sg_access_entry_principal ON sg_access_entry (principal_id, object_id, rights)`,
    `CREATE TABLE sg_type_grant (${id}, type_id text NOT NULL, principal_id ${principal}, rights integer NOT NULL)`,

    `CREATE TABLE sg_carried (path ${text} NOT NULL PRIMARY KEY, content ${isPostgres ? 'bytea' : 'blob'} NOT NULL)`,

    `CREATE TABLE sg_session (secret_hash ${text} NOT NULL PRIMARY KEY, user_id ${principal},
      expires_at bigint NOT NULL, refresh_hash ${text} UNIQUE, refresh_expires_at bigint)`,
    `CREATE INDEX sg_session_user ON sg_session (user_id)`,
  ];
}
