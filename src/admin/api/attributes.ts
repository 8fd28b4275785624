import { type Attribute, isLocal, isRemote, type LocalAttribute, type Type } from './schema';
import { CONSTANT_ATTRIBUTES, HINTED_KINDS, SET_BY_SERVER } from './server-constants';

/** The kind of one value. A function without a type hint, and a notion, give `Json`. */
export function elementKindOf({ kind, typeHint }: LocalAttribute): string {
  if (kind === 'Function') return HINTED_KINDS[typeHint?.toLowerCase() ?? ''] ?? 'Json';
  if (kind === 'Count') return 'Integer';
  return kind.endsWith('Notion') ? 'Json' : kind.replace(/Array$/, '');
}

export function isArray({ kind }: LocalAttribute): boolean {
  return kind.endsWith('Array');
}

export function isNumeric(attribute: Attribute): boolean {
  return (
    isLocal(attribute) &&
    !isArray(attribute) &&
    ['Integer', 'Long', 'Double'].includes(elementKindOf(attribute))
  );
}

export function isReadable(attribute: Attribute): boolean {
  return isRemote(attribute) || attribute.kind !== 'Password';
}

/** A notion is changed through the link that it stands for. */
export function isEditable(attribute: Attribute): boolean {
  if (isRemote(attribute)) return true;
  const { kind, name, isBuiltIn, writeFunction } = attribute;
  if (kind === 'Function') return Boolean(writeFunction);
  return kind !== 'Count' && !kind.endsWith('Notion') && !(isBuiltIn && SET_BY_SERVER.includes(name));
}

export function isFilterable(attribute: Attribute): boolean {
  return (
    isRemote(attribute) ||
    !['Password', 'Encrypted', 'Function', 'Notion', 'IdNotion'].includes(attribute.kind)
  );
}

export function isSortable(attribute: Attribute): attribute is LocalAttribute {
  return isLocal(attribute) && isFilterable(attribute) && !isArray(attribute);
}

/** What sets a type apart from any other: `name`, then its values, then its links. */
export function contentAttributesOf({ attributes }: Type): Attribute[] {
  const rank = (attribute: Attribute): number =>
    isRemote(attribute) ? (attribute.toMany ? 3 : 2) : attribute.name === 'name' ? 0 : 1;
  return attributes
    .filter((attribute) => attribute.name === 'name' || attribute.declaredBy !== 'Node')
    .filter(
      (attribute) =>
        !(isLocal(attribute) && attribute.isBuiltIn && CONSTANT_ATTRIBUTES.includes(attribute.name)),
    )
    .sort((a, b) => rank(a) - rank(b));
}

export function commonAttributesOf({ attributes }: Type): Attribute[] {
  return attributes.filter(({ name, declaredBy }) => declaredBy === 'Node' && name !== 'name');
}

/** What can stand for an object without a name: a title, the parts of a name, or else a unique value. */
export function labelAttributesOf({ attributes }: Type): LocalAttribute[] {
  const own = attributes.filter(isLocal).filter(({ isBuiltIn, name }) => !isBuiltIn && name !== 'name');
  const texts = own.filter(({ kind }) => kind === 'String');
  const names = ['firstName', 'lastName'].flatMap((part) => texts.filter(({ name }) => name === part));
  const candidates = [
    ...texts.filter(({ name }) => /^(title|label|subject)$/i.test(name)),
    ...own.filter(({ unique, kind }) => unique && ['String', 'Integer', 'Long'].includes(kind)),
    ...texts,
  ];
  return names.length > 0 ? names : candidates.slice(0, 1);
}
