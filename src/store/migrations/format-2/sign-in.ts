import type { Spelling } from './spelling';

export function signInTables({ text, principal }: Spelling): string[] {
  return [
    `CREATE TABLE sg_api_key (id ${text} NOT NULL PRIMARY KEY, secret_hash ${text} NOT NULL UNIQUE,
      user_id ${principal}, name ${text} NOT NULL, created_at bigint NOT NULL, expires_at bigint)`,
    `CREATE INDEX sg_api_key_user ON sg_api_key (user_id)`,

    // The row outlives its user, so that the tokens of a deleted user make no new one.
    `CREATE TABLE sg_outside_identity (issuer ${text} NOT NULL, subject ${text} NOT NULL,
      user_id ${text} REFERENCES sg_principal (id) ON DELETE SET NULL,
      newest_token_at bigint NOT NULL, revoked_until bigint NOT NULL, PRIMARY KEY (issuer, subject))`,
    `CREATE INDEX sg_outside_identity_user ON sg_outside_identity (user_id)`,

    `CREATE TABLE sg_mail_token (secret_hash ${text} NOT NULL PRIMARY KEY, purpose ${text} NOT NULL,
      e_mail ${text} NOT NULL, user_id ${text} REFERENCES sg_principal (id) ON DELETE CASCADE, name ${text},
      created_at bigint NOT NULL, expires_at bigint NOT NULL)`,
    `CREATE INDEX sg_mail_token_address ON sg_mail_token (e_mail)`,
    `CREATE INDEX sg_mail_token_user ON sg_mail_token (user_id)`,
    `CREATE INDEX sg_mail_token_age ON sg_mail_token (created_at)`,
  ];
}
