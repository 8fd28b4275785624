import { entryOf, groupBy } from '../model/collections';
import type { Model } from '../model/model';
import { RIGHTS } from '../model/permissions';
import { type Caller, principalIdsOf } from '../operation/caller';
import type { Endpoint, Verb } from '../operation/operation';
import type { Reader } from '../store/connection';
import { integerLiteral, sql } from '../store/sql';
import { parseSignature, signatureOf } from './signature';

export const FLAGS: Record<'authenticated' | 'anonymous', Record<Verb, number>> = {
  authenticated: { GET: 1, PUT: 2, POST: 4, DELETE: 8, OPTIONS: 256, HEAD: 1024, PATCH: 4096 },
  anonymous: { GET: 16, PUT: 32, POST: 64, DELETE: 128, OPTIONS: 512, HEAD: 2048, PATCH: 8192 },
};

export function maskOf(flags: Record<Verb, number>): number {
  return Object.values(flags).reduce((mask, flag) => mask | flag);
}

/** A `ResourceAccess` object, as far as the gate needs it. */
export interface Grant {
  readonly id: string;
  readonly signature: string;
  readonly flags: number;
  readonly hidden: boolean;
  readonly visibleToPublic: boolean;
  readonly visibleToAuthenticated: boolean;
  /** The owner, and the principals whose access entry allows reading. */
  readonly readerIds: readonly string[];
}

export type Verdict = 'applies' | 'hidden' | 'single_objects_only' | 'unreadable' | 'verb_missing';

export async function loadGrants(reader: Reader): Promise<Grant[]> {
  const rows = await reader.all(sql`
    SELECT g.id, g.signature, g.flags, g.hidden, g.visible_to_public, g.visible_to_auth, g.owner_id, e.principal_id
    FROM sg_resource_access g
    LEFT JOIN sg_access_entry e ON e.object_id = g.id AND (e.rights & ${integerLiteral(RIGHTS.read)}) <> 0
    ORDER BY g.id`);
  return [...groupBy(rows, ({ id }) => id as string)].map(([id, entries]) => {
    const [row = {}] = entries;
    const readers = [row.owner_id, ...entries.map((entry) => entry.principal_id)];
    return {
      id,
      signature: row.signature as string,
      flags: row.flags as number,
      hidden: Boolean(row.hidden),
      visibleToPublic: Boolean(row.visible_to_public),
      visibleToAuthenticated: Boolean(row.visible_to_auth),
      readerIds: readers.filter((reader) => typeof reader === 'string'),
    };
  });
}

export interface ResolvedGrant extends Grant {
  readonly view?: string;
  readonly singleOnly: boolean;
}

/** The grants by the endpoint that they open, whichever way their signatures are spelled. */
export class GrantIndex {
  private readonly memories = new WeakMap<Caller, Map<string, unknown>>();
  private readonly bySignature: Map<string | undefined, ResolvedGrant[]>;

  constructor(
    model: Model,
    readonly grants: readonly Grant[],
  ) {
    const resolved = grants.map((grant) => ({ ...grant, ...parseSignature(model, grant.signature) }));
    this.bySignature = groupBy(resolved, ({ endpoint }) => endpoint && signatureOf(endpoint));
  }

  /** What has been worked out for a caller under these grants. A change to either makes a new object. */
  memoryOf(caller: Caller): Map<string, unknown> {
    return entryOf(this.memories, caller, () => new Map());
  }

  /** Every grant for the endpoint, and whether it lets this caller through. */
  judge(endpoint: Endpoint, verb: Verb, caller: Caller): { grant: ResolvedGrant; verdict: Verdict }[] {
    const grants = [endpoint, ...widerThan(endpoint)].flatMap(
      (one) => this.bySignature.get(signatureOf(one)) ?? [],
    );
    return grants.map((grant) => ({ grant, verdict: verdictOf(grant, endpoint, verb, caller) }));
  }
}

function widerThan(endpoint: Endpoint): Endpoint[] {
  // `_schema` shows every type, in REST and by introspection, so it also opens each one's page.
  if (endpoint.kind === 'schema' && endpoint.type) return [{ kind: 'schema' }];
  // Whoever may call a method may ask for any view. What they are then shown depends on their other grants.
  return endpoint.kind === 'method' && endpoint.view ? [{ ...endpoint, view: undefined }] : [];
}

function verdictOf(grant: ResolvedGrant, endpoint: Endpoint, verb: Verb, caller: Caller): Verdict {
  if (grant.hidden) return 'hidden';
  if (grant.singleOnly && 'single' in endpoint && !endpoint.single) return 'single_objects_only';
  if (!canRead(caller, grant)) return 'unreadable';
  return grant.flags & FLAGS[caller.kind === 'anonymous' ? 'anonymous' : 'authenticated'][verb]
    ? 'applies'
    : 'verb_missing';
}

function canRead(caller: Caller, grant: Grant): boolean {
  if (grant.visibleToPublic) return true;
  if (caller.kind === 'anonymous') return false;
  const principalIds = principalIdsOf(caller);
  return grant.visibleToAuthenticated || grant.readerIds.some((id) => principalIds.includes(id));
}
