import { parseSignature } from '../access/signature';
import { recordDeletion } from '../engine/changes/object-changes';
import type { Transaction } from '../engine/write/transaction';
import { derivedId } from '../model/ids';
import { sql } from '../store/sql';
import { Fields } from './fields';
import { changeFor, sharesOf } from './grant-migration';
import { entriesWith, type ImportContext } from './import-context';
import { GRANTS_FILE } from './layout';
import { type DumpedObject, dumpFamily, sortedBy } from './objects/dump-objects';
import type { Restorer } from './objects/restore-objects';
import { stableJson } from './target-folder';

const ACCESS_KEYS = ['grantees', 'visibleToPublicUsers', 'visibleToAuthenticatedUsers'];
const MIGRATIONS = {
  PUBLIC: 'made visible to public users',
  AUTHENTICATED: 'made visible to authenticated users',
  SPLIT: 'split into a public grant and one for authenticated users',
};

type Source = Pick<Transaction, 'reader' | 'model'>;

export async function dumpGrants(source: Source): Promise<DumpedObject[]> {
  const grants = await dumpFamily(source, source.model.resourceAccess);
  return sortedBy(grants, ({ signature, id }) => `${signature as string}\0${id}`);
}

/** Before the schema changes, so that it need not follow grants that are about to be replaced. */
export async function removeGrants({
  alteration: { connection, model, request },
}: ImportContext): Promise<DumpedObject[]> {
  const grants = await dumpGrants({ reader: connection, model });
  await recordDeletion(
    { reader: connection, model, request },
    grants.map(({ id }) => ({ id, type: model.resourceAccess })),
  );
  await connection.run(sql`DELETE FROM sg_object WHERE type_id = ${model.resourceAccess.id}`);
  await connection.run(sql`DELETE FROM sg_resource_access`);
  return grants;
}

export async function importGrants(restorer: Restorer, entries: readonly Fields[]): Promise<void> {
  const { context, transaction } = restorer;
  // Structr keeps a few empty grants for each of its types.
  const wanted = entries.filter((entry) => !context.origin.isStructr || Number(entry.text('flags')) !== 0);
  if (wanted.length < entries.length)
    context.report.add('skipped', GRANTS_FILE, `${entries.length - wanted.length} grant(s) without flags`);
  const type = transaction.model.resourceAccess;
  const records = entriesWith(context, 'signature', wanted).flatMap((entry, index, all) => {
    const signature = entry.requiredText('signature');
    const id =
      entry.id('id') ??
      derivedId(
        'grant',
        signature,
        String(all.slice(0, index).filter(({ raw }) => raw.signature === signature).length),
      );
    warnAbout(context, signature, entry);
    return migrated(context, signature, entry).map((fields, part) => ({
      id: part === 0 ? id : derivedId(id, 'authenticated'),
      type,
      fields,
      file: GRANTS_FILE,
    }));
  });
  await restorer.restore(records);
}

/** An entry that says nothing of who may read it is from before grants had to be readable. */
function migrated({ report }: ImportContext, signature: string, entry: Fields): Fields[] {
  const shares = ACCESS_KEYS.some((key) => entry.has(key)) ? [] : sharesOf(Number(entry.text('flags')));
  if (shares.length > 0) report.add('converted', GRANTS_FILE, MIGRATIONS[changeFor(shares)], signature);
  return (shares.length > 0 ? shares : [{}]).map(
    (share) => new Fields({ ...entry.raw, ...share }, entry.place),
  );
}

function warnAbout({ alteration, origin, report }: ImportContext, signature: string, entry: Fields): void {
  if (Number(entry.text('flags')) === 0) return;
  const { endpoint, view } = parseSignature(alteration.model, signature);
  if (!endpoint) report.add('warning', GRANTS_FILE, 'these match no endpoint', signature);
  if (origin.isStructr && (view === 'custom' || view === 'all'))
    report.add(
      'warning',
      GRANTS_FILE,
      'these open a view that shows each attribute of the application, whatever the export lists for it',
      signature,
    );
}

export async function reportGrantChanges(
  { alteration, report }: ImportContext,
  before: readonly DumpedObject[],
): Promise<void> {
  const after = await dumpGrants({ reader: alteration.connection, model: alteration.model });
  const earlier = new Map(before.map((grant) => [grant.id, stableJson(grant)]));
  const labelOf = ({ signature, flags }: DumpedObject): string =>
    `${signature as string} (${flags as number})`;
  for (const grant of after) {
    const known = earlier.get(grant.id);
    if (known !== stableJson(grant))
      report.add('imported', 'Grants', known ? 'changed' : 'added', labelOf(grant));
    earlier.delete(grant.id);
  }
  report.list('imported', 'Grants', 'removed', before.filter(({ id }) => earlier.has(id)).map(labelOf));
}
