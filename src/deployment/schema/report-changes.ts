import type { SchemaDefinition } from '../../model/definition';
import type { Model } from '../../model/model';
import type { JsonObject } from '../fields';
import type { Report } from '../report';
import { stableJson } from '../target-folder';

interface Part {
  readonly label: string;
  readonly name: string;
  readonly content: string;
}

/** Lists each part of the schema that is added, renamed, changed or removed. */
export function reportSchemaChanges(before: Model, after: Model, report: Report): void {
  const [earlier, later] = [partsOf(before), partsOf(after)];
  for (const [kind, parts] of Object.entries(later)) {
    const known = earlier[kind] ?? new Map<string, Part>();
    for (const [id, { label, name, content }] of parts) {
      const old = known.get(id);
      if (!old) report.add('imported', kind, 'added', label);
      if (old && old.name !== name) report.add('imported', kind, 'renamed', `${old.label} to ${label}`);
      if (old && old.content !== content) report.add('imported', kind, 'changed', label);
    }
    for (const [id, { label }] of known) if (!parts.has(id)) report.add('imported', kind, 'removed', label);
  }
}

function partsOf({ definition, typesById, node }: Model): Record<string, Map<string, Part>> {
  type Member = SchemaDefinition['attributes' | 'views' | 'methods'][number];
  const entryOf = (id: string, label: string, name: string, rest: JsonObject): [string, Part] => [
    id,
    { label, name, content: stableJson({ ...rest, name: undefined, builtIn: undefined }) },
  ];
  const membersOf = (members: readonly Member[]): Map<string, Part> =>
    new Map(
      members.map((one) => {
        const label = one.typeId === null ? one.name : `${typesById.get(one.typeId)?.name}.${one.name}`;
        return entryOf(one.id, label, one.name, { ...one });
      }),
    );
  return {
    Types: new Map(node.family.map(({ id, name, definition: own }) => entryOf(id, name, name, { ...own }))),
    Attributes: membersOf(definition.attributes),
    Views: membersOf(definition.views),
    Methods: membersOf(definition.methods),
    Relationships: new Map(
      definition.relationships.map((one) =>
        entryOf(one.id, typesById.get(one.id)?.name ?? '', '', { ...one }),
      ),
    ),
  };
}
