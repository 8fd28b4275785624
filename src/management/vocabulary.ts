export type PartName =
  | 'SchemaType'
  | 'SchemaAttribute'
  | 'SchemaView'
  | 'SchemaRelationship'
  | 'SchemaMethod'
  | 'SchemaGrant'
  | 'SchemaSettings';

/** How an API calls a part of the schema and its fields, for errors. */
export interface Vocabulary {
  part(name: PartName): string;
  field(name: PartName, key: string): string;
}

export const OWN_VOCABULARY: Vocabulary = { part: (name) => name, field: (_name, key) => key };
