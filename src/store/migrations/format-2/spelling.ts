/** How a database spells what the statements of format 2 need. */
export interface Spelling {
  readonly isPostgres: boolean;
  /** Text that compares by code point. */
  readonly text: string;
  /** A primary key that counts up and never reuses a number. */
  readonly serial: string;
  /** A column that names a user or group, and whose row goes with them. */
  readonly principal: string;
}

export function spellingFor(isPostgres: boolean): Spelling {
  const text = isPostgres ? 'text COLLATE "C"' : 'text';
  return {
    isPostgres,
    text,
    serial: isPostgres
      ? 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY'
      : 'integer PRIMARY KEY AUTOINCREMENT',
    principal: `${text} NOT NULL REFERENCES sg_principal (id) ON DELETE CASCADE`,
  };
}
