import { distinct, entryOf } from '../model/collections';
import { hasManySources, hasManyTargets } from '../model/definition';
import { derivedId } from '../model/ids';
import {
  declarationsOf,
  isStored,
  linkedRelationshipsOf,
  type Model,
  objectTypesOf,
  type Relationship,
  type StoredAttribute,
  storedAttributesOf,
  type TypeModel,
  type UniqueKey,
} from '../model/model';
import type { ColumnKind, Dialect } from './dialect';
import { join, name, NOTHING, Sql, sql, TRUE } from './sql';
import { belongsTo, columnOf, typeIn } from './tables';
import { columnKindOf } from './values';

export const INDEX_PREFIX = 'sgx_';

// With these at its end, an index alone can count what a caller may read.
const RIGHTS_COLUMNS = ['owner_id', 'visible_to_public', 'visible_to_auth'];
const IS_VISIBLE = new Sql('visible_to_public OR visible_to_auth');

const PLACEHOLDERS: Record<ColumnKind, Sql> = {
  text: new Sql("''"),
  integer: new Sql('0'),
  bigint: new Sql('0'),
  double: new Sql('0'),
  boolean: new Sql('FALSE'),
};

export interface Index {
  /** Made from the definition, so a changed index is a new one. */
  readonly name: string;
  readonly creation: Sql;
  /** Whether the index is on the table and, if one is given, covers the column. */
  covers(table: string, column?: string): boolean;
  /** The rule that a unique index enforces. Existing data is checked against it first. */
  readonly enforces?: UniqueKey | { readonly relationship: Relationship; readonly column: string };
}

/** The columns of each object table, apart from `id`, `type_id` and `owner_id`. */
export function objectTablesOf(model: Model): Map<string, Map<string, ColumnKind>> {
  const tables = new Map<string, Map<string, ColumnKind>>();
  for (const type of objectTypesOf(model)) {
    const columns = entryOf(tables, type.table, () => new Map<string, ColumnKind>());
    for (const attribute of storedAttributesOf(type))
      columns.set(columnOf(attribute), columnKindOf(attribute.kind));
    columns.delete('id');
  }
  return tables;
}

export function indexesOf(model: Model, dialect: Dialect): Index[] {
  const types = objectTypesOf(model);
  const indexes = [
    ...distinct(types.map(({ table }) => table)).map((table) => plainIndex(table, ['owner_id', 'id'])),
    ...distinct(types.map(({ table }) => table)).map((table) =>
      index(table, name('id'), { where: IS_VISIBLE }),
    ),
    ...types.filter(({ parent }) => parent).map(({ table }) => plainIndex(table, ['type_id', 'id'])),
    ...types.flatMap(attributeIndexesOf),
    ...distinct(types.flatMap(({ uniqueKeys }) => uniqueKeys)).flatMap(keyIndexesOf),
    ...linkedRelationshipsOf(model).flatMap((relationship) => linkIndexesOf(relationship, dialect)),
  ];
  return [...new Map(indexes.map((index) => [index.name, index])).values()];
}

function attributeIndexesOf(type: TypeModel): Index[] {
  return indexedAttributesOf(type)
    .filter(({ declaredBy }) => declaredBy === type)
    .map((attribute) => {
      const columns = join([columnOf(attribute), 'id', ...RIGHTS_COLUMNS].map((column) => name(column)));
      return index(type.table, columns, { where: scopeOf(type, attribute) });
    });
}

/** The attributes of a type that have an index for searching and sorting. */
export function indexedAttributesOf(type: TypeModel): StoredAttribute[] {
  return storedAttributesOf(type)
    .flatMap(declarationsOf)
    .filter(isStored)
    .filter(({ definition, kind }) => definition.indexed && !kind.isArray && !kind.isSecret);
}

// Only `name` shares its column with the other types in the table.
function scopeOf(type: TypeModel, attribute: StoredAttribute): Sql {
  return attribute.name === 'name' ? belongsTo(type) : TRUE;
}

function keyIndexesOf(key: UniqueKey): Index[] {
  const { type, attributes } = key;
  const columns = attributes.map((attribute) => name(columnOf(attribute)));
  if (!key.compound) {
    return attributes.map((only) =>
      index(type.table, join(columns), { where: scopeOf(type, only), enforces: key }),
    );
  }
  // A unique index would let rows with nulls repeat.
  const nullsAsValues = attributes.map((attribute) => {
    const column = name(columnOf(attribute));
    return sql`(${column} IS NULL), (COALESCE(${column}, ${PLACEHOLDERS[columnKindOf(attribute.kind)]}))`;
  });
  return [
    index(type.table, join(columns), { where: belongsTo(type) }),
    index(type.table, join(nullsAsValues), { where: typeIn(name('type_id'), type.family), enforces: key }),
  ];
}

function linkIndexesOf(relationship: Relationship, dialect: Dialect): Index[] {
  const { table, definition } = relationship;
  const unique = (column: string, otherEnd?: string): Index =>
    index(table, name(column), {
      enforces: { relationship, column },
      carried: otherEnd === undefined ? NOTHING : dialect.carryingKey(name(otherEnd)),
    });
  return [
    unique('id'),
    hasManySources(definition.cardinality)
      ? plainIndex(table, ['target_id', 'source_id'])
      : unique('target_id', 'source_id'),
    ...(hasManyTargets(definition.cardinality) ? [] : [unique('source_id')]),
  ];
}

function plainIndex(table: string, columns: readonly string[]): Index {
  return index(table, join(columns.map((column) => name(column))), {});
}

function index(
  table: string,
  columns: Sql,
  { where = TRUE, carried = NOTHING, enforces }: Pick<Index, 'enforces'> & { where?: Sql; carried?: Sql },
): Index {
  const target = sql`ON ${name(table)} (${columns})${carried}${where === TRUE ? NOTHING : sql` WHERE ${where}`}`;
  const kind = enforces ? sql`UNIQUE INDEX` : sql`INDEX`;
  const indexName = INDEX_PREFIX + derivedId(kind.text, target.text);
  const covers: Index['covers'] = (other, column) =>
    other === table && (column === undefined || columns.text.split(/\W+/).includes(column));
  return { name: indexName, covers, creation: sql`CREATE ${kind} ${name(indexName)} ${target}`, enforces };
}
