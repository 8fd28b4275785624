import type { Connection, Reader } from '../../store/connection';
import { readCarried, writeCarried } from '../carried-files';
import type { JsonObject } from '../fields';
import { SCHEMA_FILE } from '../layout';

/** Marks, in our own exports, what could not be run as it stands. Any other fault in them is an error. */
export const CARRIED_KEY = 'carried';

/** What an imported schema held beyond the model. It goes by ids, so it follows renames. */
export interface CarriedParts {
  /** Keys without effect, by the id of their type, attribute, method or relationship. */
  readonly keys: Record<string, JsonObject>;
  readonly members: CarriedMember[];
}

export interface CarriedMember {
  /** Null for a global method or a relationship. */
  readonly typeId: string | null;
  readonly section: 'properties' | 'methods' | 'definitions';
  readonly name: string;
  readonly value: JsonObject;
}

export async function loadCarriedParts(reader: Reader): Promise<CarriedParts> {
  const stored = await readCarried(reader, SCHEMA_FILE);
  return stored ? (JSON.parse(stored.toString()) as CarriedParts) : { keys: {}, members: [] };
}

export function saveCarriedParts(connection: Connection, parts: CarriedParts): Promise<void> {
  return writeCarried(connection, SCHEMA_FILE, Buffer.from(JSON.stringify(parts)));
}
