import { Fields } from '../fields';
import type { RelationshipFields } from './relationships';
import type { SelectedType, Selection } from './select-definitions';

// A type has one parent. Of its other traits, it gets copies of the members.

/** The traits after the first with their ancestors, apart from what the type inherits anyway. */
export function furtherTraitsOf({ types }: Selection, type: SelectedType): SelectedType[] {
  const ancestry = (names: readonly string[]): Set<SelectedType> => {
    const found = new Set(names.flatMap((name) => types.get(name) ?? []));
    for (const { parent, mixins } of found)
      for (const base of [parent ?? [], mixins].flat()) found.add(types.get(base) ?? type);
    return found;
  };
  const inherited = ancestry(type.parent ? [type.parent] : []);
  return [...ancestry(type.mixins)].filter((trait) => trait !== type && !inherited.has(trait));
}

/** What makes a type a user or a file cannot be copied. */
export function donorsOf(selection: Selection, type: SelectedType): SelectedType[] {
  return furtherTraitsOf(selection, type).filter(({ role }) => role !== 'shared');
}

/** The attribute at the far end gets the type's name added, as the original has the plain one. */
export function copiesOfRelationship(
  selection: Selection,
  original: RelationshipFields,
): RelationshipFields[] {
  const { source, target, sourceName, targetName } = original;
  return [...selection.types.values()].flatMap((type) => {
    const donors = donorsOf(selection, type).map(({ name }) => name);
    return [
      ...(donors.includes(source)
        ? [{ ...original, source: type.name, sourceName: sourceName && sourceName + type.name }]
        : []),
      ...(donors.includes(target)
        ? [{ ...original, target: type.name, targetName: targetName && targetName + type.name }]
        : []),
    ];
  });
}

export function copyOf({ raw: { id: _id, ...rest }, place }: Fields): Fields {
  return new Fields(rest, place);
}

/** The entries of the first list, and of each later one those whose names are new. */
export function firstOfEachName<T>(
  onRepeat: (name: string) => void,
  lists: readonly (readonly (readonly [string, T])[])[],
): [string, T][] {
  const all: [string, T][] = [];
  for (const list of lists) {
    const known = new Set(all.map(([name]) => name));
    for (const [name, value] of list)
      if (known.has(name)) onRepeat(name);
      else all.push([name, value]);
  }
  return all;
}
