import type { Gate } from '../../access/gate';
import { isStorableText } from '../../model/kinds/string';
import { badRequest, type RequestError } from '../../operation/errors';
import type { Reader, Row } from '../../store/connection';
import { and, integerLiteral, name, sql } from '../../store/sql';
import { CHANGE_KINDS, type ChangeKind, type State } from './facts';

export const CHANGES = { kind: 'admin', signature: '_changes' } as const;

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;

const FILTERS = {
  kind: 'kind',
  object: 'object_id',
  principal: 'principal_id',
  author: 'author_id',
  request: 'request_id',
} as const;
export const CHANGE_PARAMETERS = [...Object.keys(FILTERS), 'before', 'limit'];

export type ChangeQuery = Partial<Record<keyof typeof FILTERS | 'before', string | null>> & {
  readonly limit?: number | null;
};

export interface RecordedChange {
  readonly id: string;
  readonly at: string;
  readonly authorKind: string;
  readonly authorId: string | null;
  readonly authorName: string | null;
  readonly requestId: string | null;
  readonly kind: ChangeKind;
  readonly action: 'created' | 'changed' | 'deleted';
  readonly objectId: string;
  readonly objectType: string;
  readonly label: string | null;
  readonly principalId: string | null;
  readonly before: State | null;
  readonly after: State | null;
}

/** Newest first. The id of a page's last entry is the `before` of the next page. */
export async function readChanges(reader: Reader, gate: Gate, query: ChangeQuery): Promise<RecordedChange[]> {
  gate.assertPasses(CHANGES, 'GET');
  const limit = query.limit ?? DEFAULT_PAGE_SIZE;
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_PAGE_SIZE)
    throw badParameter('limit', `a whole number from 1 to ${MAX_PAGE_SIZE}`);
  if (typeof query.kind === 'string' && !CHANGE_KINDS.some((kind) => kind === query.kind))
    throw badParameter('kind', `one of ${CHANGE_KINDS.join(', ')}`);
  const conditions = Object.entries(FILTERS).flatMap(([key, column]) => {
    const value = query[key as keyof typeof FILTERS];
    if (typeof value !== 'string') return [];
    if (!isStorableText(value)) throw badParameter(key, 'text without NUL characters');
    return [sql`${name(column)} = ${value}`];
  });
  if (typeof query.before === 'string') {
    if (!/^\d{1,15}$/.test(query.before)) throw badParameter('before', 'the id of an entry');
    conditions.push(sql`id < ${Number(query.before)}`);
  }
  const rows = await reader.all(
    sql`SELECT * FROM sg_change WHERE ${and(conditions)} ORDER BY id DESC LIMIT ${integerLiteral(limit)}`,
  );
  return rows.map(changeOf);
}

function changeOf(row: Row): RecordedChange {
  const [before = null, after = null] = [row.old_state, row.new_state].map((text) =>
    typeof text === 'string' ? (JSON.parse(text) as State) : null,
  );
  return {
    id: String(row.id),
    at: new Date(Number(row.made_at)).toISOString(),
    authorKind: row.author_kind as string,
    authorId: row.author_id as string | null,
    authorName: row.author_name as string | null,
    requestId: row.request_id as string | null,
    kind: row.kind as ChangeKind,
    action: before && after ? 'changed' : after ? 'created' : 'deleted',
    objectId: row.object_id as string,
    objectType: row.object_type as string,
    label: row.label as string | null,
    principalId: row.principal_id as string | null,
    before,
    after,
  };
}

function badParameter(property: string, expectation: string): RequestError {
  return badRequest(`${property} must be ${expectation}`, { property, token: 'invalid_parameter' });
}
