import { type Fact, membershipFact } from '../../engine/changes/facts';
import { recordDifferences } from '../../engine/changes/record';
import { addIfNew, chunksOf, groupBy } from '../../model/collections';
import { hasManySources, hasManyTargets } from '../../model/definition';
import { newId } from '../../model/ids';
import { isA, linkedRelationshipsOf, type Relationship } from '../../model/model';
import { name, or, sql } from '../../store/sql';
import { type Fields, idFrom } from '../fields';
import { skipOrRefuse } from '../import-context';
import { BATCH_SIZE, type Restorer, storedTypeIdsOf } from './restore-objects';

interface Link {
  readonly id: string;
  readonly source_id: string;
  readonly target_id: string;
}

/** Adds the links of one file. Where an end holds only one, the stored link gives way. */
export async function restoreLinks(
  restorer: Restorer,
  named: Relationship,
  entries: readonly Fields[],
  file: string,
): Promise<void> {
  const { context, transaction } = restorer;
  const { model, reader } = transaction;
  // A type that got copies of a trait's members has its own copy of the relationship.
  const candidates = [
    named,
    ...linkedRelationshipsOf(model).filter(
      (one) => one.definition.relationshipType === named.definition.relationshipType,
    ),
  ];
  const claimed = new Set<string>();
  let count = 0;
  for (const batch of chunksOf(entries, BATCH_SIZE)) {
    const links = batch.map((fields) => ({ fields, link: linkOf(fields) }));
    const typeIds = await storedTypeIdsOf(
      reader,
      links.flatMap(({ link }) => [link.source_id, link.target_id]),
    );
    const fits = (id: string, end: Relationship['source']): boolean =>
      isA(model.typesById.get(typeIds.get(id) ?? '') ?? model.node, end);
    const placed = links.flatMap(({ fields, link }) => {
      for (const key of context.origin.isStructr ? Object.keys(fields.remainder()) : [])
        context.report.add('skipped', file, 'links have no attributes here', key);
      const relationship = candidates.find(
        ({ source, target }) => fits(link.source_id, source) && fits(link.target_id, target),
      );
      if (!relationship)
        skipOrRefuse(context, file, 'links with an end that is missing or of another type', link.id);
      for (const key of relationship ? keysOf(relationship, link) : [])
        if (!addIfNew(claimed, key))
          throw fields.fault('an earlier link has the same id or ends, or takes an end that holds only one');
      return relationship ? [{ relationship, link }] : [];
    });
    for (const [relationship, group] of groupBy(placed, (one) => one.relationship))
      await writeLinks(
        restorer,
        relationship,
        group.map(({ link }) => link),
      );
    count += placed.length;
  }
  transaction.journal.outdates.add('access');
  if (count > 0) context.report.add('imported', file, `${count} link(s)`);
}

function linkOf(fields: Fields): Link {
  fields.ignore('type', 'relType');
  const endAt = (key: string): string => idFrom(fields.get(key), `${fields.place}, ${key}`);
  return { id: fields.id('id') ?? newId(), source_id: endAt('sourceId'), target_id: endAt('targetId') };
}

/** What no two links of the relationship may share. */
function keysOf({ id, definition: { cardinality } }: Relationship, link: Link): string[] {
  return [
    link.id,
    link.source_id + link.target_id,
    ...(hasManySources(cardinality) ? [] : [`to ${link.target_id}`]),
    ...(hasManyTargets(cardinality) ? [] : [`from ${link.source_id}`]),
  ].map((key) => id + key);
}

async function writeLinks(
  { context, transaction: { reader, request } }: Restorer,
  relationship: Relationship,
  links: readonly Link[],
): Promise<void> {
  const { table, definition } = relationship;
  const columns = [
    'id',
    'source_id',
    ...(hasManySources(definition.cardinality) ? [] : ['target_id' as const]),
  ] as const;
  const near = or(
    columns.map((column) =>
      reader.dialect.inList(
        name(column),
        links.map((link) => link[column]),
      ),
    ),
  );
  const wanted = new Set(links.flatMap((link) => keysOf(relationship, link)));
  const stored = await reader.all<Link>(
    sql`SELECT id, source_id, target_id FROM ${name(table)} WHERE ${near}`,
  );
  const inTheWay = stored.filter((link) => keysOf(relationship, link).some((key) => wanted.has(key)));
  const pairs = new Set(links.map((link) => link.source_id + link.target_id));
  const displaced = inTheWay.filter((link) => !pairs.has(link.source_id + link.target_id));
  context.report.list(
    'loss',
    relationship.name,
    'stored links that give way to imported ones',
    displaced.map(({ id }) => id),
  );
  await reader.deleteWhereIn(
    table,
    'id',
    inTheWay.map(({ id }) => id),
  );
  await reader.insert(
    table,
    ['id', 'source_id', 'target_id'],
    links.map((link) => [link.id, link.source_id, link.target_id]),
  );
  const factsOf = (list: readonly Link[]): Fact[] =>
    list.map((link) => membershipFact(link.source_id, link.target_id));
  if (relationship.role === 'membership')
    await recordDifferences(reader, request, factsOf(inTheWay), factsOf(links));
}
