import type { Scalar } from '../../model/kinds';
import { isPassword, isStored, type StoredAttribute, type TypeModel } from '../../model/model';
import { InvalidValue } from '../../model/problem';
import type { Fields } from '../fields';
import { type ImportContext, skipOrRefuse } from '../import-context';
import { AUDIT_ATTRIBUTES } from './dump-objects';

const HASH = /^\$argon2id\$v=\d+\$m=\d+,t=\d+,p=\d+\$[\w+/]+\$[\w+/]+$/;

const OWN_KEYS = ['id', 'type', 'owner', 'grantees'];

/** One object as a deployment lists it. */
export interface ObjectRecord {
  readonly id: string;
  readonly type: TypeModel;
  readonly fields: Fields;
  /** The file that lists it. */
  readonly file: string;
  /** Values that the deployment gives by other means, such as the name and parent of a file. */
  readonly implied?: Readonly<Record<string, unknown>>;
}

export interface RecordValues {
  /** Goes through the ordinary checks of a write. */
  readonly input: Record<string, unknown>;
  /** What no write can set: dates of creation, password hashes and ciphertexts. */
  readonly asStored: Map<StoredAttribute, Scalar | null>;
}

export type Prepared = RecordValues & { readonly record: ObjectRecord; readonly isNew: boolean };

export function valuesOf(
  context: ImportContext,
  { type, fields, file, implied }: ObjectRecord,
): RecordValues {
  const values: RecordValues = { input: { ...implied }, asStored: new Map() };
  for (const [key, given] of Object.entries(fields.raw)) {
    if (OWN_KEYS.includes(key) || (implied && Object.hasOwn(implied, key))) continue;
    const attribute = context.alteration.model.typesById.get(type.id)?.attributes.get(key);
    try {
      if (attribute && isStored(attribute)) addValue(context, values, attribute, given, file);
      else if (attribute?.category !== 'local' && given !== null)
        skipOrRefuse(context, file, 'keys that are no local attribute', key);
    } catch (error) {
      throw error instanceof InvalidValue ? fields.fault(`${key} ${error.message}`) : error;
    }
  }
  return values;
}

function addValue(
  context: ImportContext,
  { input, asStored }: RecordValues,
  attribute: StoredAttribute,
  given: unknown,
  file: string,
): void {
  const { name, kind, protection } = attribute;
  const asDate = (value: unknown): unknown => (typeof value === 'number' ? new Date(value) : value);
  const value = kind.element !== 'Date' ? given : Array.isArray(given) ? given.map(asDate) : asDate(given);
  if (AUDIT_ATTRIBUTES.includes(name)) {
    if (value !== null || kind.element !== 'Date') asStored.set(attribute, kind.parseElement(value));
  } else if (!kind.isSecret) {
    if (protection !== 'system' && protection !== 'fixed') input[name] = value;
  } else if (typeof value !== 'string') {
    kind.parse(value);
  } else if (isPassword(attribute) && HASH.test(value)) {
    asStored.set(attribute, value);
  } else if (context.origin.isStructr) {
    context.report.add('skipped', file, "secrets in Structr's own form, which have to be set again", name);
  } else if (isPassword(attribute)) {
    input[name] = value;
  } else {
    // Throws if this server has another key.
    context.alteration.request.cipher.decrypt(value);
    asStored.set(attribute, value);
  }
}
