import type { Schema } from '../api/schema';
import { signaturesOf } from '../security/grants';
import type { Suggestion } from '../ui/combobox';

/** The REST paths that need no id. */
export function pathsOf(schema: Schema): Suggestion[] {
  const paths = signaturesOf(schema).flatMap(({ note = '' }) => (/<id>|^\/structr\//.test(note) ? [] : note));
  return [...new Set([...paths, '/me'])].map((key) => ({ key, label: key }));
}
