import {
  getNamedType,
  type GraphQLField,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isEnumType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from 'graphql';
import { entryOf } from '../../model/collections';
import { LimitExceeded } from '../../operation/errors';
import type { Document, FieldGroup } from './document';

// The usual query for the whole schema takes about 12 fields for each of its parts.
const FIELDS_PER_PART = 40;
const LEAST_ALLOWANCE = 100_000;

type AnyField = GraphQLField<unknown, unknown>;

const spentBy = new WeakMap<Document, number>();
const allowances = new WeakMap<GraphQLSchema, number>();

/** Counts the fields that `__schema` or `__type` would answer with: aliases could repeat the schema without end. */
export function spendIntrospection(document: Document, group: FieldGroup): void {
  const { schema } = document;
  const allowance = allowances.get(schema) ?? Math.max(LEAST_ALLOWANCE, FIELDS_PER_PART * partsOf(schema));
  allowances.set(schema, allowance);
  const childrenOf = new Map<FieldGroup, FieldGroup[]>();
  let spent = spentBy.get(document) ?? 0;

  function walk(source: unknown, field: AnyField | undefined, nodes: FieldGroup, args: object): void {
    if (++spent > allowance) {
      const message = `An introspection of this schema may answer with at most ${allowance} fields`;
      throw new LimitExceeded('maxIntrospectionFields', allowance, message);
    }
    const type = getNamedType(field?.type);
    if (!isObjectType(type)) return;
    const children = entryOf(childrenOf, nodes, () => [...document.groupsIn(nodes).values()]);
    const found = field?.resolve?.(source, args, undefined, { schema } as GraphQLResolveInfo);
    for (const object of [found ?? []].flat()) {
      for (const child of children)
        walk(object, type.getFields()[child[0].name.value], child, { includeDeprecated: true });
    }
  }

  const root = group[0].name.value === TypeMetaFieldDef.name ? TypeMetaFieldDef : SchemaMetaFieldDef;
  walk(undefined, root, group, document.argumentsOf(root, group));
  spentBy.set(document, spent);
}

/** Its types, fields, arguments and enum values. */
function partsOf(schema: GraphQLSchema): number {
  let parts = 0;
  for (const type of Object.values(schema.getTypeMap())) {
    parts += 1 + (isEnumType(type) ? type.getValues().length : 0);
    const fields = 'getFields' in type ? Object.values<object>(type.getFields()) : [];
    for (const field of fields) parts += 1 + ((field as Partial<AnyField>).args?.length ?? 0);
  }
  return parts;
}
