import type { Transaction } from '../engine/write/transaction';
import type { TypeGrantDefinition } from '../model/definition';
import { derivedId } from '../model/ids';
import { upperFirst } from '../model/names';
import { PERMISSIONS, permissionsOf, RIGHTS, rightsOf } from '../model/permissions';
import { loadDefinition } from '../store/catalogue';
import { Fields, type JsonObject } from './fields';
import { type ImportContext, skipOrRefuse } from './import-context';
import { TYPE_GRANTS_FILE } from './layout';
import { referencesTo, sortedBy } from './objects/dump-objects';
import { Principals } from './objects/principals';
import { modelForRestoring } from './objects/restore-objects';
import { stableJson } from './target-folder';

export interface WantedTypeGrant {
  readonly id: string | undefined;
  readonly typeName: string;
  readonly principal: Fields;
  readonly rights: number;
}

/** From the `grants` of the types in schema.json, and from the list that has replaced them. */
export function readTypeGrants(
  inSchema: ReadonlyMap<string, Fields>,
  listed: readonly Fields[],
): WantedTypeGrant[] {
  return [
    ...[...inSchema].flatMap(([typeName, grants]) =>
      grants.members().map(([name, rights]) => ({
        id: undefined,
        typeName,
        principal: new Fields({ name }, rights.place),
        rights: rightsOf(PERMISSIONS.filter((right) => rights.flag(right))),
      })),
    ),
    ...listed.map((entry) => ({
      id: entry.id('id'),
      typeName: entry.object('schemaNode').text('name') ?? entry.requiredText('staticSchemaNodeName'),
      principal: entry.object('principal'),
      rights: rightsOf(PERMISSIONS.filter((right) => entry.flag(`allow${upperFirst(right)}`))),
    })),
  ];
}

/** With `extend`, the types that none of them names keep theirs. */
export async function replaceTypeGrants(
  context: ImportContext,
  wanted: readonly WantedTypeGrant[],
  extend: boolean,
): Promise<void> {
  const { alteration, report } = context;
  const stored = (await loadDefinition(alteration.connection)).typeGrants;
  const isKept = ({ typeId }: TypeGrantDefinition): boolean =>
    extend && !wanted.some(({ typeName }) => alteration.model.types.get(typeName)?.id === typeId);
  const grants = new Map(stored.filter(isKept).map((grant) => [grant.id, grant]));
  await alteration.write(async (transaction) => {
    const principals = new Principals(transaction, report);
    for (const { id, typeName, principal, rights } of wanted) {
      const type = transaction.model.types.get(typeName);
      if (type?.storage !== 'objects' || type.adminOnly) {
        skipOrRefuse(context, TYPE_GRANTS_FILE, 'type grants for types that are not there', typeName);
        continue;
      }
      const principalId = await principals.holderFor(principal);
      const grantId = id ?? derivedId('type grant', type.id, principalId);
      if (id && grants.has(id)) throw principal.fault(`the id ${id} is listed twice`);
      grants.set(grantId, {
        id: grantId,
        typeId: type.id,
        principalId,
        rights: rights | (grants.get(grantId)?.rights ?? 0),
      });
      if (stored.some((one) => stableJson(one) === stableJson(grants.get(grantId)))) continue;
      const text = `${principal.text('name') ?? principalId} on ${typeName} (${permissionsOf(rights).join(' ')})`;
      report.add('imported', 'Type grants', 'set', text);
    }
  }, modelForRestoring(alteration.model));
  const removed = stored.filter(({ id }) => !grants.has(id));
  if (removed.length > 0) report.add('imported', 'Type grants', `${removed.length} removed`);
  await alteration.changeSchema(({ definition }) => ({
    ...definition,
    typeGrants: sortedBy([...grants.values()], ({ id }) => id),
  }));
}

export async function dumpTypeGrants(source: Pick<Transaction, 'reader' | 'model'>): Promise<JsonObject[]> {
  const { definition, typesById } = source.model;
  const principals = await referencesTo(
    source,
    definition.typeGrants.map(({ principalId }) => principalId),
    'application',
  );
  const entries = definition.typeGrants.map(({ id, typeId, principalId, rights }) => ({
    id,
    principal: principals.get(principalId),
    schemaNode: { name: typesById.get(typeId)?.name },
    ...Object.fromEntries(
      PERMISSIONS.map((right) => [`allow${upperFirst(right)}`, (rights & RIGHTS[right]) !== 0]),
    ),
  }));
  return sortedBy(entries, ({ schemaNode, principal, id }) => stableJson([schemaNode, principal, id]));
}
