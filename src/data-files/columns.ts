import { distinct } from '../model/collections';
import {
  type Attribute,
  type LocalAttribute,
  remoteAttributesOf,
  type StoredAttribute,
  type TypeModel,
} from '../model/model';
import { looseName } from './table';

export type Column = ValueColumn | LinkColumn;

export interface ValueColumn {
  readonly holds: 'value';
  /** The key in the engine's input. */
  readonly property: string;
  readonly attribute: LocalAttribute;
}

export interface LinkColumn {
  readonly holds: 'link';
  readonly property: string;
  readonly related: TypeModel;
  readonly toMany: boolean;
  /** The unique attribute that a cell gives. Without one, it must give an id. */
  readonly key: StoredAttribute | undefined;
  /** Whether a cell that looks like an id is one. */
  readonly takesIds: boolean;
}

type LinkEnd = Pick<LinkColumn, 'property' | 'related' | 'toMany'> & { readonly names: readonly string[] };

/** What a column of this name could mean. An exact name comes before one in another case or with spaces. */
export function meaningsOf(type: TypeModel, name: string): Column[] {
  const ends = linkEndsOf(type);
  const locals = [...type.attributes.values()].filter(
    (attribute): attribute is LocalAttribute =>
      attribute.category === 'local' && !ends.some(({ property }) => property === attribute.name),
  );
  for (const spelled of [(text: string): string => text, looseName]) {
    const wanted = spelled(name);
    const values = locals.filter((attribute) => spelled(attribute.name) === wanted);
    if (values.length > 0)
      return values.map((attribute) => ({ holds: 'value', property: attribute.name, attribute }));
    const links = ends.flatMap(
      (end) => linkNamed(end, (candidate) => spelled(candidate) === wanted, name) ?? [],
    );
    if (links.length > 0) return links;
  }
  return [];
}

/** The attributes that name one object by themselves. */
export function keysOf(type: TypeModel): StoredAttribute[] {
  return distinct(
    type.uniqueKeys
      .filter(({ attributes }) => attributes.length === 1)
      .flatMap(({ attributes }) => attributes),
  );
}

/** Whether the engine passes over a value for this attribute when it creates an object. */
export function isDerived(attribute: Attribute): boolean {
  if (attribute.category === 'remote' || attribute.name === 'id' || attribute.name === 'type') return false;
  const { source, protection } = attribute;
  if (source.from === 'function') return !source.write;
  return (
    source.from === 'count' ||
    (source.from !== 'constant' && (protection === 'system' || protection === 'fixed'))
  );
}

function linkEndsOf(type: TypeModel): LinkEnd[] {
  const { relationship } = type;
  if (!relationship)
    return remoteAttributesOf(type).map(({ name, related, toMany }) => ({
      property: name,
      related,
      toMany,
      names: [name],
    }));
  return (['source', 'target'] as const).map((end) => {
    const related = relationship[end];
    return { property: `${end}Id`, related, toMany: false, names: [end, related.name] };
  });
}

/** `artist.code` and `ArtistCode` name the key. `artist` and `ArtistId` leave it to the related type. */
function linkNamed(
  { names, ...end }: LinkEnd,
  matches: (name: string) => boolean,
  written: string,
): LinkColumn | undefined {
  const keys = keysOf(end.related);
  const link = (key: StoredAttribute | undefined, takesIds: boolean): LinkColumn => ({
    holds: 'link',
    ...end,
    key,
    takesIds,
  });
  if (names.some((name) => written === `${name}.id`)) return link(undefined, true);
  const named = keys.find((key) => names.some((name) => matches(`${name}.${key.name}`)));
  if (named) return link(named, false);
  const ownId = keys.find((key) => looseName(key.name) === looseName(`${end.related.name}Id`));
  if (names.some((name) => matches(name) || matches(`${name}Id`)))
    return link(ownId ?? (keys.length === 1 ? keys[0] : undefined), true);
  return undefined;
}
