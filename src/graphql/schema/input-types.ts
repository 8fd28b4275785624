import {
  GraphQLBoolean,
  GraphQLEnumType,
  type GraphQLFieldConfigArgumentMap,
  GraphQLID,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLInt,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  type GraphQLNullableType,
  type GraphQLScalarType,
  GraphQLString,
} from 'graphql';
import { entryOf } from '../../model/collections';
import {
  type Attribute,
  isSearchable,
  isSortable,
  type LocalAttribute,
  type TypeModel,
} from '../../model/model';
import { splitNames } from '../../model/names';
import { enumNameOf, filterNamesOf, namesOf } from './names';
import { SCALARS } from './scalars';

type Leaf = GraphQLScalarType | GraphQLEnumType;

export const SortDirection = enumOf('SortDirection', ['ASC', 'DESC']);

export function listOf<T extends GraphQLNullableType>(type: T): GraphQLList<GraphQLNonNull<T>> {
  return new GraphQLList(new GraphQLNonNull(type));
}

function enumOf(name: string, values: Iterable<string>): GraphQLEnumType {
  return new GraphQLEnumType({
    name,
    values: Object.fromEntries([...values].map((value) => [value, { value }])),
  });
}

function sameType(names: readonly string[], type: GraphQLInputType): GraphQLInputFieldConfigMap {
  return Object.fromEntries(names.map((name) => [name, { type }]));
}

/** The filter, order, view and input types of one schema, each made when it is first needed. */
export class InputTypes {
  private readonly byName = new Map<string, GraphQLNamedType>();

  leaf(attribute: LocalAttribute): Leaf {
    const { element, format } = attribute.kind;
    if (element !== 'Enum') return attribute.name === 'id' ? GraphQLID : SCALARS[element];
    return this.named(enumNameOf(attribute), (name) => enumOf(name, splitNames(format)));
  }

  view(type: TypeModel, names: Iterable<string> = type.views.keys()): GraphQLEnumType {
    return this.named(namesOf(type).types.view, (name) => enumOf(name, names));
  }

  /** `where` and `orderBy`. */
  queryArguments(type: TypeModel): GraphQLFieldConfigArgumentMap {
    return { where: { type: this.where(type) }, orderBy: { type: listOf(this.order(type)) } };
  }

  listArguments(type: TypeModel): GraphQLFieldConfigArgumentMap {
    return { ...this.queryArguments(type), limit: { type: GraphQLInt }, offset: { type: GraphQLInt } };
  }

  /** One type serves to create, to update and to refer to an object. The engine says what is missing. */
  input(type: TypeModel): GraphQLInputObjectType {
    return this.inputObject(namesOf(type).types.input, () =>
      fieldsOf(type, (attribute) => {
        const isServerSet = attribute.protection === 'system' || attribute.protection === 'fixed';
        if (attribute.category === 'local' && attribute.source.from === 'function' && !attribute.source.write)
          return undefined;
        if (isServerSet && attribute.name !== 'id' && attribute.name !== 'type') return undefined;
        if (attribute.category === 'local')
          return attribute.kind.isArray ? listOf(this.leaf(attribute)) : this.leaf(attribute);
        const { related, toMany } = attribute;
        if (!toMany) return this.input(related);
        return this.inputObject(namesOf(related).types.toManyInput, () =>
          sameType(['set', 'add', 'remove'], listOf(this.input(related))),
        );
      }),
    );
  }

  where(type: TypeModel): GraphQLInputObjectType {
    return this.inputObject(namesOf(type).types.where, () => ({
      ...fieldsOf(type, (attribute) => (isSearchable(attribute) ? this.filterFor(attribute) : undefined)),
      ...sameType(['AND', 'OR'], listOf(this.where(type))),
      NOT: { type: this.where(type) },
      isNull: { type: GraphQLBoolean, description: 'Under a to-one attribute: whether it holds no object.' },
    }));
  }

  private filterFor(attribute: Attribute): GraphQLInputType {
    const quantifiers = ['some', 'none', 'every'];
    if (attribute.category === 'remote') {
      const where = this.where(attribute.related);
      return attribute.toMany
        ? this.inputObject(namesOf(attribute.related).types.toManyFilter, () => sameType(quantifiers, where))
        : where;
    }
    const leaf = this.leaf(attribute);
    const [singleName, arrayName] = filterNamesOf(leaf.name);
    const isNull = { type: GraphQLBoolean };
    const single = this.inputObject(singleName, () => ({
      ...sameType(['eq', 'ne'], leaf),
      ...sameType(['in', 'notIn'], listOf(leaf)),
      ...sameType(leaf === GraphQLBoolean ? [] : ['lt', 'lte', 'gt', 'gte'], leaf),
      ...sameType(leaf === GraphQLString ? ['contains', 'startsWith', 'endsWith'] : [], leaf),
      isNull,
    }));
    if (!attribute.kind.isArray) return single;
    return this.inputObject(arrayName, () => ({
      contains: { type: leaf, description: 'Has exactly this element.' },
      ...sameType(quantifiers, single),
      isNull,
    }));
  }

  private order(type: TypeModel): GraphQLInputObjectType {
    return this.inputObject(namesOf(type).types.order, () =>
      fieldsOf(type, (attribute) => {
        if (attribute.category === 'remote')
          return attribute.toMany ? undefined : this.order(attribute.related);
        return isSortable(attribute) ? SortDirection : undefined;
      }),
    );
  }

  private inputObject(typeName: string, fields: () => GraphQLInputFieldConfigMap): GraphQLInputObjectType {
    return this.named(typeName, (name) => new GraphQLInputObjectType({ name, fields }));
  }

  private named<T extends GraphQLNamedType>(name: string, create: (name: string) => T): T {
    return entryOf(this.byName, name, () => create(name)) as T;
  }
}

function fieldsOf(
  type: TypeModel,
  typeOf: (attribute: Attribute) => GraphQLInputType | undefined,
): GraphQLInputFieldConfigMap {
  const fields: GraphQLInputFieldConfigMap = {};
  for (const attribute of type.attributes.values()) {
    const fieldType = typeOf(attribute);
    if (fieldType) fields[attribute.name] = { type: fieldType };
  }
  return fields;
}
