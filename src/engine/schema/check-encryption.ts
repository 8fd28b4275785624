import { distinct } from '../../model/collections';
import { type Model, objectTypesOf, type StoredAttribute, storedAttributesOf } from '../../model/model';
import { InvalidModel } from '../../model/problem';
import type { Cipher } from '../../store/cipher';
import type { Reader } from '../../store/connection';
import { name, sql } from '../../store/sql';
import { columnOf } from '../../store/tables';

function encryptedAttributesOf(model: Model): StoredAttribute[] {
  return distinct(objectTypesOf(model).flatMap(storedAttributesOf)).filter(
    ({ kind }) => kind.name === 'Encrypted',
  );
}

export function assertKeyIsSet(cipher: Cipher, model: Model): void {
  const [attribute] = cipher.hasKey ? [] : encryptedAttributesOf(model);
  if (!attribute) return;
  const place = { type: attribute.declaredBy.name, property: attribute.name };
  throw new InvalidModel(
    'encryption_key',
    place,
    'an Encrypted attribute needs the server to be started with SCHEMAGATE_ENCRYPTION_KEY',
  );
}

/** Serving with another key would leave a database whose values no single key can read. */
export async function assertKeyFits(reader: Reader, cipher: Cipher, model: Model): Promise<void> {
  assertKeyIsSet(cipher, model);
  for (const attribute of encryptedAttributesOf(model)) {
    const column = name(columnOf(attribute));
    const [row] = await reader.all<{ value: string }>(
      sql`SELECT ${column} AS value FROM ${name(attribute.declaredBy.table)} WHERE ${column} IS NOT NULL LIMIT 1`,
    );
    if (row) cipher.decrypt(row.value);
  }
}
