import type { WriteMode } from '../database';
import { type Sql, sql } from '../sql';

// LOCK TABLE takes no snapshot, so a writer that waited for the lock sees what was committed meanwhile.
const SHARED_LOCK = sql`LOCK TABLE sg_state IN ROW SHARE MODE`;
const SOLE_LOCK = sql`LOCK TABLE sg_state IN EXCLUSIVE MODE`;
const BEGIN_ALONE = sql`BEGIN ISOLATION LEVEL READ COMMITTED`;

export const NO_TIME_LIMIT = sql`SET LOCAL statement_timeout = 0`;
export const [COMMIT, ROLLBACK] = [sql`COMMIT`, sql`ROLLBACK`];

export const OPENINGS: Record<WriteMode | 'contended', readonly Sql[]> = {
  shared: [sql`BEGIN ISOLATION LEVEL SERIALIZABLE`, SHARED_LOCK],
  contended: [BEGIN_ALONE, SOLE_LOCK],
  exclusive: [BEGIN_ALONE, NO_TIME_LIMIT, SOLE_LOCK],
  setup: [BEGIN_ALONE, NO_TIME_LIMIT, sql`SELECT pg_advisory_xact_lock(hashtext('schemagate'))`],
};

export function isLock(statement: Sql | undefined): boolean {
  return statement === SHARED_LOCK || statement === SOLE_LOCK;
}
