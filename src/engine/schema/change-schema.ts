import { followSignature } from '../../access/follow-signature';
import { loadGrants } from '../../access/grants';
import { assertAdminRemains } from '../../identity/admins';
import { isA, type Model } from '../../model/model';
import { InvalidModel } from '../../model/problem';
import { conflict } from '../../operation/errors';
import { saveDefinition } from '../../store/catalogue';
import type { Cipher } from '../../store/cipher';
import type { Connection } from '../../store/connection';
import { name, sql } from '../../store/sql';
import { addStorage, dropStorage, dropUnwantedIndexes } from '../../store/table-changes';
import type { Author } from '../changes/record';
import { recordingSchemaChange } from '../changes/schema-changes';
import { renameStrandedByTypes } from '../files/stranded';
import {
  assertIndexCanHold,
  assertObjectsKeepTheirPlace,
  assertRequiredLinksExist,
  assertValuesFit,
} from './check-data';
import { findLosses, type Loss, removedTypesOf } from './data-loss';
import { moveData, rewrittenPlacesOf } from './move-data';

/** Takes the data, the catalogue and the grants from one model to the next, and returns what was lost on the way. */
export function applyModel(
  connection: Connection,
  before: Model,
  after: Model,
  options: { allowDataLoss: boolean; cipher: Cipher; author: Author },
): Promise<Loss[]> {
  return recordingSchemaChange(connection, options.author, [before, after], () =>
    moveToModel(connection, before, after, options),
  );
}

async function moveToModel(
  connection: Connection,
  before: Model,
  after: Model,
  { allowDataLoss, cipher }: { allowDataLoss: boolean; cipher: Cipher },
): Promise<Loss[]> {
  await assertObjectsKeepTheirPlace(connection, before, after);
  const losses = await findLosses(connection, before, after);
  // Indexes over rewritten values are built again, after the checks that can name what breaks them.
  const rewritten = rewrittenPlacesOf(before, after);
  const newIndexes = await dropUnwantedIndexes(connection, after, (index) =>
    rewritten.some(({ table, column }) => index.covers(table, column)),
  );
  await renameStrandedByTypes(connection, before, removedTypesOf(before, after));
  await addStorage(connection, before, after);
  losses.push(...(await moveData(connection, before, after, cipher)));
  if (losses.length > 0 && !allowDataLoss) {
    const summary = losses.map(({ description }) => description).join('; ');
    throw conflict(
      `This change would destroy ${summary}. Allow data loss to go ahead`,
      losses.map(({ problem }) => problem),
    );
  }
  await assertValuesFit(connection, before, after, newIndexes);
  await assertRequiredLinksExist(connection, before, after);
  await dropStorage(connection, before, after);
  for (const index of newIndexes) {
    await assertIndexCanHold(connection, index);
    await connection.run(index.creation);
  }

  await assertGrantedPrincipalsExist(connection, before, after);
  await saveDefinition(connection, before.definition, after.definition);
  await followGrants(connection, before, after);
  if (removedTypesOf(before, after).some((type) => isA(type, before.user)))
    await assertAdminRemains(connection);
  return losses;
}

async function assertGrantedPrincipalsExist(
  connection: Connection,
  before: Model,
  after: Model,
): Promise<void> {
  for (const grant of after.definition.typeGrants) {
    if (before.definition.typeGrants.includes(grant)) continue;
    const found = await connection.all(sql`SELECT id FROM sg_principal WHERE id = ${grant.principalId}`);
    if (found.length > 0) continue;
    throw new InvalidModel(
      'object_not_found',
      { type: 'SchemaGrant', property: 'principal' },
      `no user or group has the id ${grant.principalId}`,
    );
  }
}

async function followGrants(connection: Connection, before: Model, after: Model): Promise<void> {
  const obsolete: string[] = [];
  for (const { id, signature } of await loadGrants(connection)) {
    const followed = followSignature(signature, before, after);
    if (followed === undefined) obsolete.push(id);
    else if (followed !== signature) {
      await connection.run(
        sql`UPDATE ${name(after.resourceAccess.table)} SET signature = ${followed} WHERE id = ${id}`,
      );
    }
  }
  await connection.deleteWhereIn(after.resourceAccess.table, 'id', obsolete);
  await connection.deleteWhereIn('sg_object', 'id', obsolete);
}
