import type { SchemaDefinition } from '../../model/definition';
import { Fields } from '../fields';
import type { ImportContext } from '../import-context';
import { type CarriedParts, loadCarriedParts, saveCarriedParts } from './carried-parts';
import { fitSchema } from './fit-schema';
import { relationshipsOnLongPaths, STRUCTR_DEPTH } from './long-paths';
import { readSchema } from './read-schema';
import { reportSchemaChanges } from './report-changes';
import { selectDefinitions } from './select-definitions';

export interface SchemaOptions {
  /** Keeps the stored parts that the import does not mention. */
  readonly extend?: boolean;
  /** Types that the deployment has objects of. */
  readonly typesWithData?: readonly string[];
}

/** Replaces the schema. Returns the `grants` of its types, which wait until their principals are there. */
export async function importSchema(
  context: ImportContext,
  schema: Fields,
  { extend = false, typesWithData = [] }: SchemaOptions,
): Promise<ReadonlyMap<string, Fields>> {
  const { alteration, origin, report } = context;
  const before = alteration.model;
  if (!schema.has('definitions')) throw schema.fault('definitions is missing');
  const selection = selectDefinitions(schema.object('definitions'), typesWithData, origin, report);
  const reading = readSchema(context, schema, selection);
  const definition = fitSchema(reading, {
    check: (model) => alteration.check(model),
    complete: (imported) => completed(imported, before.definition, extend),
  });
  for (const { description } of await alteration.changeSchema(() => definition))
    report.add('loss', 'Schema', description);

  const kept = extend ? await loadCarriedParts(alteration.connection) : undefined;
  await saveCarriedParts(alteration.connection, merged(reading.carried, kept));
  reportSchemaChanges(before, alteration.model, report);
  const longPaths = origin.isStructr ? relationshipsOnLongPaths(alteration.model) : [];
  report.list(
    'warning',
    'Rights',
    `Structr follows ${STRUCTR_DEPTH} links at most, and here there is no limit. Paths can be longer through`,
    longPaths,
  );
  return reading.typeGrants;
}

function completed(imported: SchemaDefinition, stored: SchemaDefinition, extend: boolean): SchemaDefinition {
  const joined = <T extends { id: string }>(parts: readonly T[], earlier: readonly T[]): T[] =>
    [...new Map([...(extend ? earlier : []), ...parts].map((part) => [part.id, part])).values()].sort(
      (a, b) => (a.id < b.id ? -1 : 1),
    );
  const types = joined(imported.types, stored.types);
  return {
    types,
    attributes: joined(imported.attributes, stored.attributes),
    relationships: joined(imported.relationships, stored.relationships),
    views: joined(imported.views, stored.views),
    methods: joined(imported.methods, stored.methods),
    typeGrants: stored.typeGrants.filter(({ typeId }) => types.some(({ id }) => id === typeId)),
    settings: stored.settings,
  };
}

function merged(imported: CarriedParts, kept: CarriedParts | undefined): CarriedParts {
  const isReplaced = ({ typeId, name }: CarriedParts['members'][number]): boolean =>
    imported.members.some((member) => member.typeId === typeId && member.name === name);
  return {
    keys: { ...kept?.keys, ...imported.keys },
    members: [...(kept?.members.filter((member) => !isReplaced(member)) ?? []), ...imported.members],
  };
}
