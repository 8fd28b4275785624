import { isRecord } from '../../model/collections';
import type { SchemaDefinition } from '../../model/definition';
import { derivedId, isId, newId } from '../../model/ids';
import { type Fields, invalidDeployment } from '../fields';

/**
 * Finds the stored part that an imported one continues: the one with its id, or else its namesake. A rename
 * therefore keeps the data, and an export without ids can be imported twice.
 */
export class PartIds {
  private readonly storedKinds = new Map<string, string>();
  private readonly byKey: Map<string, string>;
  private readonly taken = new Set<string>();

  /** The ids that the import names anywhere. */
  private readonly named: ReadonlySet<string>;

  constructor(definition: SchemaDefinition, schema: Fields) {
    const stored = keysOf(definition);
    this.named = new Set(idsIn(schema.raw));
    for (const { id, key } of stored) this.storedKinds.set(id, kindIn(key));
    this.byKey = new Map(stored.filter(({ id }) => !this.named.has(id)).map(({ id, key }) => [key, id]));
  }

  idFor(key: string, given: string | undefined, { place }: Fields): string {
    if (given && (this.storedKinds.get(given) ?? kindIn(key)) !== kindIn(key))
      throw invalidDeployment(place, `the id ${given} belongs to another kind of part`);
    const id =
      given && this.storedKinds.has(given) ? given : (this.byKey.get(key) ?? given ?? this.madeUp(key));
    if (this.taken.has(id))
      throw invalidDeployment(place, `the id ${id} is used twice; remove it from the copy`);
    this.taken.add(id);
    return id;
  }

  // The same on every server, and in the order of the file, which is the order of attributes in `custom` and `all`.
  private madeUp(key: string): string {
    const id = this.taken.size.toString(16).padStart(6, '0') + derivedId('imported', key).slice(6);
    return this.storedKinds.has(id) || this.named.has(id) ? newId() : id;
  }
}

export function keyOf(kind: string, ...path: readonly (string | null)[]): string {
  return [kind, ...path].join('/');
}

function kindIn(key: string): string {
  return key.split('/')[0] ?? '';
}

function keysOf({
  types,
  attributes,
  methods,
  views,
  relationships,
}: SchemaDefinition): { id: string; key: string }[] {
  const members = Object.entries({ attribute: attributes, method: methods, view: views });
  return [
    ...types.map(({ id, name }) => ({ id, key: keyOf('type', name) })),
    ...members.flatMap(([kind, parts]) =>
      parts.map(({ id, typeId, name }) => ({ id, key: keyOf(kind, typeId, name) })),
    ),
    ...relationships.map((one) => ({
      id: one.id,
      key: keyOf('relationship', one.sourceId, one.relationshipType, one.targetId),
    })),
  ];
}

function idsIn(part: unknown): string[] {
  if (Array.isArray(part)) return part.flatMap(idsIn);
  return isRecord(part) ? Object.values(part).flatMap(idsIn) : isId(part) ? [part] : [];
}
