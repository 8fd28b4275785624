import type { MigrationInterface, QueryRunner } from 'typeorm';
import { adminTables } from './admin';
import { changeRecordTable } from './change-record';
import { changeStatements } from './changes';
import { signInTables } from './sign-in';
import { type Spelling, spellingFor } from './spelling';

const PARTS: readonly ((spelling: Spelling) => string[])[] = [
  () => ['UPDATE sg_state SET format = 2'],
  adminTables,
  changeStatements,
  signInTables,
  changeRecordTable,
];

/** It only adds to format 1, and changes no stored value. */
export class FormatTwo1797638400000 implements MigrationInterface {
  readonly name = 'FormatTwo1797638400000';

  async up(runner: QueryRunner): Promise<void> {
    const spelling = spellingFor(runner.connection.options.type === 'postgres');
    for (const statement of PARTS.flatMap((part) => part(spelling))) await runner.query(statement);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Format 2 cannot be undone; restore a backup instead'));
  }
}
