import { SchemaDraft } from '../management/schema-draft';
import type { SchemaDefinition } from '../model/definition';
import type { KindName } from '../model/kinds';
import { type Model, objectTypesOf } from '../model/model';
import { lowerFirst, upperFirst } from '../model/names';
import { quote } from '../model/problem';
import { keysOf } from './columns';
import { unreadable } from './file-error';
import type { ColumnProfile } from './infer-kinds';
import type { ReadOptions } from './read-options';
import { targetOf } from './row-reader';
import { looseName } from './table';

/** What the user says of a type that is made from a file. */
export interface TypeWishes {
  readonly unique: readonly string[];
  /** By column, the related type or `Type.key`. */
  readonly links: ReadonlyMap<string, string>;
}

export interface InferredType {
  readonly definition: SchemaDefinition;
  /** By column, the attribute that it was made into. */
  readonly mapped: ReadonlyMap<string, string>;
  readonly descriptions: readonly string[];
  readonly doubts: readonly string[];
}

export function inferType(
  model: Model,
  typeName: string,
  profiles: ReadonlyMap<string, ColumnProfile>,
  wishes: TypeWishes,
  options: ReadOptions,
): InferredType {
  const columnNamed = (wished: string): string => {
    const column = [...profiles.keys()].find((name) => looseName(name) === looseName(wished));
    if (column === undefined) throw unreadable(`The file has no column ${quote(wished)}`);
    return column;
  };
  if (options.mapped.size === 0 && ![...profiles.keys()].some((column) => /\p{L}/u.test(column)))
    throw unreadable('The file names no columns; its first row must be a header');
  const unique = wishes.unique.map(columnNamed);
  const links = new Map([...wishes.links].map(([column, related]) => [columnNamed(column), related]));
  const draft = new SchemaDraft(model);
  const schemaType = draft.createType({ name: typeName });
  const mapped = new Map<string, string>();
  const descriptions: string[] = [];
  const doubts: string[] = [];
  const shown: string[] = [];

  for (const [column, { kind, holdsIds, doubt }] of profiles) {
    const target = targetOf(column, options);
    if (target === undefined) continue;
    const name = attributeNameOf(column, target, options);
    const link = links.get(column) ?? (unique.includes(column) ? undefined : typeKeyedBy(model, name));
    if (link !== undefined) {
      const [related = '', key] = link.split('.');
      const targetName = name.replace(/(?<=.)Id$/, '');
      const relationshipType = targetName.replace(/[A-Z]/g, '_$&').toUpperCase();
      const cardinality = kind.endsWith('Array') ? 'MANY_TO_MANY' : 'MANY_TO_ONE';
      draft.createRelationship({
        source: schemaType,
        target: related,
        relationshipType,
        cardinality,
        targetName,
      });
      mapped.set(column, key === undefined ? targetName : `${targetName}.${key}`);
      descriptions.push(`${targetName}: link to ${related}`);
    } else if (name === 'id' && holdsIds) {
      mapped.set(column, name);
    } else {
      const free = isTaken(model, name) ? lowerFirst(typeName) + upperFirst(name) : name;
      const isUnique = unique.includes(column) || free === `${lowerFirst(typeName)}Id`;
      const ownKind: KindName = free === 'name' ? 'String' : kind;
      if (shown.includes(free))
        throw unreadable(
          `Two columns would become the attribute ${free}; name ${quote(column)} with ${options.spell('map')}`,
        );
      if (free !== 'name' || isUnique)
        draft.createAttribute({ schemaType, name: free, kind: ownKind, unique: isUnique });
      mapped.set(column, free);
      shown.push(free);
      if (doubt !== undefined && free !== 'name') doubts.push(doubt);
      descriptions.push(`${free}: ${ownKind}${isUnique ? ', unique' : ''}`);
    }
  }
  draft.createView({ schemaType, name: 'public', attributes: shown });
  return { definition: draft.definition, mapped, descriptions, doubts };
}

/** `Postal Code`, `POSTAL_CODE` and `PostalCode` all become `postalCode`. */
function attributeNameOf(column: string, target: string, { spell }: ReadOptions): string {
  if (target !== column) return target;
  const plain = column.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('ß', 'ss');
  const words = plain.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? [];
  const name = lowerFirst(words.map((word) => upperFirst(word.toLowerCase())).join(''));
  if (name === '')
    throw unreadable(
      `The column ${quote(column)} has no letters from A to Z; give it a name with ${spell('map')}`,
    );
  return /^\d/.test(name) ? `column${name}` : name;
}

/** A file's `type`, `owner` or `visibleToPublicUsers` is its own data, and must not steer the server. */
function isTaken({ node }: Model, name: string): boolean {
  return (name !== 'name' && node.attributes.has(name)) || name in Object.prototype || name === 'isNull';
}

/** `artistId` is a link if the type Artist has a unique `artistId`. */
function typeKeyedBy(model: Model, name: string): string | undefined {
  return objectTypesOf(model).find(
    (type) => name === `${lowerFirst(type.name)}Id` && keysOf(type).some((key) => key.name === name),
  )?.name;
}
