import { isDeepStrictEqual } from 'node:util';
import { distinct } from '../../model/collections';
import type { Connection } from '../../store/connection';
import type { RequestContext } from '../scripts';
import type { Fact, State } from './facts';

/** Who sent the request, also where a script or an import acts with all rights. */
export type Author = Pick<RequestContext, 'me' | 'requestId'>;

interface Difference {
  readonly fact: Fact;
  readonly before: State | undefined;
  readonly after: State | undefined;
}

const COLUMNS = [
  ...['made_at', 'author_kind', 'author_id', 'author_name', 'request_id', 'kind'],
  ...['object_id', 'object_type', 'label', 'principal_id', 'old_state', 'new_state'],
];

const gathering = new WeakMap<Connection, Map<string, Difference>>();

/** Writes down how the facts differ, in the transaction that changed them. */
export async function recordDifferences(
  connection: Connection,
  author: Author,
  before: readonly Fact[],
  after: readonly Fact[],
): Promise<void> {
  const gathered = gathering.get(connection);
  const differences = gathered ?? new Map<string, Difference>();
  const step = new Map<string, Difference>();
  for (const fact of before) step.set(keyOf(fact), { fact, before: fact.state, after: undefined });
  for (const fact of after)
    step.set(keyOf(fact), { fact, before: step.get(keyOf(fact))?.before, after: fact.state });
  for (const [key, difference] of step)
    if (isChange(difference))
      differences.set(key, { ...difference, before: (differences.get(key) ?? difference).before });
  if (!gathered) await write(connection, author, differences);
}

/** Records what `work` does to the facts that `read` gives. */
export async function recording<T>(
  { reader, request }: { readonly reader: Connection; readonly request: Author },
  read: () => Promise<Fact[]>,
  work: () => Promise<T>,
): Promise<T> {
  const before = await read();
  const result = await work();
  await recordDifferences(reader, request, before, await read());
  return result;
}

/** Records only the outcome of `work`. An import takes all grants away and puts most of them back. */
export async function recordingOutcome<T>(
  connection: Connection,
  author: Author,
  work: () => Promise<T>,
): Promise<T> {
  const differences = new Map<string, Difference>();
  gathering.set(connection, differences);
  const result = await work().finally(() => gathering.delete(connection));
  await write(connection, author, differences);
  return result;
}

function keyOf({ kind, objectId, principalId = '' }: Fact): string {
  return `${kind} ${objectId} ${principalId}`;
}

// By their JSON, as that is what is stored.
function isSame(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(a, b) || JSON.stringify(a) === JSON.stringify(b);
}

function changedKeysOf(before: State, after: State): string[] {
  return distinct([...Object.keys(before), ...Object.keys(after)]).filter(
    (key) => !isSame(before[key], after[key]),
  );
}

function isChange({ before, after }: Difference): boolean {
  return before && after ? changedKeysOf(before, after).length > 0 : before !== after;
}

async function write(
  connection: Connection,
  { me, requestId }: Author,
  differences: ReadonlyMap<string, Difference>,
): Promise<void> {
  const user = me.kind === 'user' ? me : undefined;
  const origin = [Date.now(), me.kind, user?.id ?? null, user?.name ?? null, requestId ?? null];
  const rows = [...differences.values()].filter(isChange).map(({ fact, before, after }) => {
    const keys = before && after && changedKeysOf(before, after);
    const textOf = (state: State | undefined): string | null =>
      state ? JSON.stringify(keys ? Object.fromEntries(keys.map((key) => [key, state[key]])) : state) : null;
    const { kind, objectId, objectType, label = null, principalId = null } = fact;
    return [...origin, kind, objectId, objectType, label, principalId, textOf(before), textOf(after)];
  });
  if (rows.length > 0) await connection.insert('sg_change', COLUMNS, rows);
}
