import { type DenialReason, Gate, isAdminOnly } from '../../access/gate';
import { parseSignature } from '../../access/signature';
import { ANONYMOUS, type Caller } from '../../operation/caller';
import type { Verb } from '../../operation/operation';
import type { Reader } from '../../store/connection';
import { sql } from '../../store/sql';
import type { Snapshot } from '../snapshots';

export interface RecentDenial {
  readonly signature: string;
  readonly verb: Verb;
  /** Null for an anonymous caller. */
  readonly user: { readonly id: string; readonly name: string | null } | null;
  /** The attribute that lay outside the granted views, such as `Task.cost`. */
  readonly attribute: string | null;
  readonly reason: DenialReason;
  readonly count: number;
  readonly lastAt: string;
  /** What the gate would say now. Only `denied` can be mended by a grant. */
  readonly state: 'denied' | 'allowed' | 'admin_only' | 'no_endpoint';
}

interface DenialRow {
  readonly signature: string;
  readonly verb: Verb;
  readonly caller_id: string;
  readonly attribute: string;
  readonly reason: DenialReason;
  readonly occurrences: unknown;
  readonly last_at: unknown;
}

/** The newest first. Those of deleted users are left out. */
export async function recentDenials(reader: Reader, snapshot: Snapshot): Promise<RecentDenial[]> {
  const rows = await reader.all<DenialRow>(
    sql`SELECT * FROM sg_denial ORDER BY last_at DESC, signature, verb, caller_id, attribute`,
  );
  const denials: RecentDenial[] = [];
  for (const row of rows) {
    const caller = row.caller_id ? (await snapshot.directory.account(row.caller_id))?.caller : ANONYMOUS;
    if (!caller) continue;
    denials.push({
      signature: row.signature,
      verb: row.verb,
      user: caller.kind === 'user' ? { id: caller.id, name: caller.name } : null,
      attribute: row.attribute || null,
      reason: row.reason,
      count: Number(row.occurrences),
      lastAt: new Date(Number(row.last_at)).toISOString(),
      state: stateOf(snapshot, caller, row),
    });
  }
  return denials;
}

function stateOf({ model, grants }: Snapshot, caller: Caller, row: DenialRow): RecentDenial['state'] {
  const { endpoint } = parseSignature(model, row.signature);
  if (row.reason === 'admin_only' || (endpoint && isAdminOnly(endpoint))) return 'admin_only';
  if (!endpoint) return 'no_endpoint';
  return new Gate(grants, caller, () => undefined).passes(endpoint, row.verb) ? 'allowed' : 'denied';
}
