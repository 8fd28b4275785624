import type { SchemaDefinition } from '../../model/definition';
import { isA, type Model } from '../../model/model';
import type { Connection } from '../../store/connection';
import { name, sql } from '../../store/sql';
import { removedTypesOf } from '../schema/data-loss';
import { type Fact, grantFacts, membershipFacts, principalFacts, typeGrantFacts } from './facts';
import { type Author, recordDifferences } from './record';

const PART_TYPES = {
  types: 'SchemaNode',
  attributes: 'SchemaProperty',
  relationships: 'SchemaRelationshipNode',
  views: 'SchemaView',
  methods: 'SchemaMethod',
} as const;
type ListName = keyof typeof PART_TYPES;
type Part = SchemaDefinition[ListName][number];

/** Records the parts that differ, and the grants and principals that are renamed or removed along with them. */
export async function recordingSchemaChange<T>(
  connection: Connection,
  author: Author,
  [before, after]: readonly [Model, Model],
  change: () => Promise<T>,
): Promise<T> {
  const principalIds = await doomedPrincipalIds(connection, before, after);
  async function read(model: Model, other: Model): Promise<Fact[]> {
    const source = { reader: connection, model };
    return [
      ...partFacts(model, other),
      ...(await typeGrantFacts(source)),
      ...(await grantFacts(source)),
      ...(await principalFacts(source, principalIds)),
      ...(await membershipFacts(source, principalIds)),
    ];
  }
  const earlier = await read(before, after);
  const result = await change();
  await recordDifferences(connection, author, earlier, await read(after, before));
  return result;
}

async function doomedPrincipalIds(connection: Connection, before: Model, after: Model): Promise<string[]> {
  const typeIds = removedTypesOf(before, after)
    .filter((type) => isA(type, before.principal))
    .map(({ id }) => id);
  if (typeIds.length === 0) return [];
  const rows = await connection.all<{ id: string }>(
    sql`SELECT id FROM sg_principal WHERE ${connection.dialect.inList(name('type_id'), typeIds)}`,
  );
  return rows.map(({ id }) => id);
}

/** An edit keeps the parts that it does not touch, so those are not even compared. */
function partFacts(model: Model, other: Model): Fact[] {
  const facts = (Object.keys(PART_TYPES) as ListName[]).flatMap((list) => {
    const kept = new Set<Part>(other.definition[list]);
    return model.definition[list]
      .filter((part) => !kept.has(part))
      .map((part): Fact => {
        const { id, ...state } = part;
        return {
          kind: 'schema',
          objectId: id,
          objectType: PART_TYPES[list],
          label: labelOf(model, part),
          state,
        };
      });
  });
  return [
    ...facts,
    { kind: 'schema', objectId: 'settings', objectType: 'Settings', state: { ...model.definition.settings } },
  ];
}

function labelOf({ typesById }: Model, part: Part): string {
  const nameOf = (id: string | null): string | undefined => typesById.get(id ?? '')?.name;
  if ('relationshipType' in part) return `${nameOf(part.sourceId)}.${part.targetName}`;
  return 'typeId' in part && part.typeId !== null ? `${nameOf(part.typeId)}.${part.name}` : part.name;
}
