import { FLAGS, maskOf } from '../access/grants';
import type { Session } from '../engine/session';
import { saveObjects } from '../engine/write/save-objects';
import { sql } from '../store/sql';

/** The part of a grant that is for one class of callers. */
export interface GrantShare {
  readonly flags: number;
  readonly visibleToPublicUsers?: boolean;
  readonly visibleToAuthenticatedUsers?: boolean;
}

export interface GrantChange {
  readonly id: string;
  readonly signature: string;
  readonly change: 'PUBLIC' | 'AUTHENTICATED' | 'SPLIT';
}

/** Every user can read a public grant, so one with both kinds of flags becomes two. An unused one has no share. */
export function sharesOf(flags: number): GrantShare[] {
  const [anonymous, signedIn] = [flags & maskOf(FLAGS.anonymous), flags & maskOf(FLAGS.authenticated)];
  // Masks would turn a value such as -1 into every verb.
  if (anonymous + signedIn !== flags) return [];
  if (!anonymous) return signedIn ? [{ flags, visibleToAuthenticatedUsers: true }] : [];
  if (!signedIn) return [{ flags, visibleToPublicUsers: true }];
  return [
    { flags: anonymous, visibleToPublicUsers: true, visibleToAuthenticatedUsers: false },
    { flags: signedIn, visibleToPublicUsers: false, visibleToAuthenticatedUsers: true },
  ];
}

export function changeFor([first, second]: readonly GrantShare[]): GrantChange['change'] {
  return second ? 'SPLIT' : first?.visibleToPublicUsers ? 'PUBLIC' : 'AUTHENTICATED';
}

interface GrantRow {
  readonly id: string;
  readonly name: string | null;
  readonly signature: string;
  readonly flags: number;
  readonly hidden: unknown;
  readonly visible_to_public: unknown;
  readonly visible_to_auth: unknown;
}

/** Makes each used grant readable by those whom its flags are for, unless it is limited to users or groups. */
export function migrateGrants(session: Session, dryRun: boolean): Promise<GrantChange[]> {
  return session.alter({ dryRun }, (alteration) =>
    alteration.write(async (transaction) => {
      const rows = await transaction.reader.all<GrantRow>(sql`
        SELECT g.* FROM sg_resource_access g
        WHERE NOT EXISTS (SELECT 1 FROM sg_access_entry e WHERE e.object_id = g.id)
          AND NOT EXISTS (SELECT 1 FROM sg_principal p WHERE p.id = g.owner_id AND NOT COALESCE(p.is_admin, FALSE))
        ORDER BY g.signature, g.id`);
      const pending = rows
        .map((row) => ({ row, shares: sharesOf(row.flags) }))
        .filter(({ row, shares }) => needsChange(row, shares));
      const entries = pending.flatMap(({ row: { id, name, signature, hidden }, shares }) =>
        shares.map((share, index) =>
          index === 0
            ? { id, input: { ...share } }
            : { input: { ...share, name, signature, hidden: Boolean(hidden) } },
        ),
      );
      await saveObjects(transaction, { type: transaction.model.resourceAccess, entries });
      return pending.map(({ row: { id, signature }, shares }) => ({
        id,
        signature,
        change: changeFor(shares),
      }));
    }),
  );
}

function needsChange(row: GrantRow, [first, second]: readonly GrantShare[]): boolean {
  if (!first || second) return second !== undefined;
  return !(first.visibleToPublicUsers ? row.visible_to_public : row.visible_to_auth);
}
