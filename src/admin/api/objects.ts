import { isReadable, labelAttributesOf } from './attributes';
import { graphql } from './client';
import { type Attribute, findType, isLocal, type Schema, type Type, typeNamed } from './schema';

/** An object as far as it takes to name it and link to it. */
export interface Ref {
  readonly id: string;
  readonly type: string;
  readonly name?: string | null;
}

export type Row = Ref & Readonly<Record<string, unknown>>;

const ID_PATTERN = /^[0-9a-f]{32}$/;

export function labelOf(schema: Schema, object: Ref): string {
  if (object.name) return object.name;
  const type = findType(schema, object.type);
  const parts = (type ? labelAttributesOf(type) : []).flatMap(({ name, kind }) => {
    const value = (object as Row)[name] as string | number | null | undefined;
    return value === null || value === undefined ? [] : kind === 'String' ? value : `${object.type} ${value}`;
  });
  // Ids start with the time, so only their ends differ.
  return parts.join(' ') || `${object.type} …${object.id.slice(-6)}`;
}

export function refSelection(type: Type): string {
  return ['id', 'type', 'name', ...labelAttributesOf(type).map(({ name }) => name)].join(' ');
}

/** Of each to-many, only the first `links` objects are read. */
export function selectionOf(
  schema: Schema,
  type: Type,
  attributes: readonly Attribute[],
  links: number,
): string {
  const fields = attributes.filter(isReadable).map((attribute) => {
    if (isLocal(attribute)) return attribute.name;
    const limit = attribute.toMany ? `(limit: ${links})` : '';
    return `${attribute.name}${limit} { ${refSelection(typeNamed(schema, attribute.relatedType))} }`;
  });
  return [refSelection(type), ...fields].join(' ');
}

export interface ListOptions {
  readonly where?: object;
  readonly orderBy?: readonly object[];
  readonly limit: number;
  readonly offset?: number;
}

export interface Page<T> {
  readonly rows: readonly T[];
  readonly total: number;
}

async function read<T>(
  { name, listField }: Type,
  selection: string,
  options: ListOptions,
  more = '',
): Promise<T> {
  return graphql<T>(
    `query AdminList($where: ${name}Where, $orderBy: [${name}Order!], $limit: Int, $offset: Int) {
      rows: ${listField}(where: $where, orderBy: $orderBy, limit: $limit, offset: $offset) { ${selection} } ${more}
    }`,
    options,
  );
}

export async function readList<T = Row>(type: Type, selection: string, options: ListOptions): Promise<T[]> {
  return (await read<{ rows: T[] }>(type, selection, options)).rows;
}

export async function readPage<T = Row>(
  type: Type,
  selection: string,
  options: ListOptions,
): Promise<Page<T>> {
  const count = `count: ${type.listField}Connection(where: $where, first: 0) { totalCount }`;
  const answer = await read<{ rows: T[]; count: { totalCount: number } }>(type, selection, options, count);
  return { rows: answer.rows, total: answer.count.totalCount };
}

export async function readOne(type: Type, selection: string, id: string): Promise<Row | null> {
  if (!ID_PATTERN.test(id)) return null;
  return (await readList(type, selection, { where: { id: { eq: id } }, limit: 1 }))[0] ?? null;
}

/** Each word must be in some text or be some unique number. An id finds its object. */
export function searchFilter(attributes: readonly Attribute[], text: string): object | undefined {
  const words = text.trim().split(/\s+/).filter(Boolean).slice(0, 5);
  if (words.length === 0) return undefined;
  if (ID_PATTERN.test(text.trim())) return { id: { eq: text.trim() } };
  const locals = attributes
    .filter(isLocal)
    .filter(({ name, declaredBy }) => declaredBy !== 'Node' || name === 'name');
  const texts = locals.filter(({ kind }) => kind === 'String').slice(0, 30);
  const keys = locals.filter(({ kind, unique }) => unique && (kind === 'Integer' || kind === 'Long'));
  return {
    AND: words.map((word) => ({
      OR: [
        ...texts.map(({ name }) => ({ [name]: { contains: word } })),
        ...(/^\d{1,9}$/.test(word) ? keys.map(({ name }) => ({ [name]: { eq: Number(word) } })) : []),
      ],
    })),
  };
}
