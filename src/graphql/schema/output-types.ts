import {
  GraphQLBoolean,
  type GraphQLEnumType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  GraphQLInt,
  GraphQLInterfaceType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
} from 'graphql';
import { entryOf } from '../../model/collections';
import { type Attribute, isPassword, type TypeModel } from '../../model/model';
import { type InputTypes, listOf } from './input-types';
import { namesOf } from './names';

export const PageInfo = new GraphQLObjectType({
  name: 'PageInfo',
  fields: {
    hasNextPage: { type: new GraphQLNonNull(GraphQLBoolean) },
    hasPreviousPage: { type: new GraphQLNonNull(GraphQLBoolean) },
    startCursor: { type: GraphQLString },
    endCursor: { type: GraphQLString },
  },
});

/**
 * The object types of one schema. A type that gains a subtype stays an object type, so its `__typename` never
 * changes, and gains an interface that the subtypes share.
 */
export class OutputTypes {
  private readonly objects = new Map<TypeModel, GraphQLObjectType>();
  private readonly interfaces = new Map<TypeModel, GraphQLInterfaceType>();

  constructor(
    private readonly inputs: InputTypes,
    private readonly permission: GraphQLEnumType,
  ) {}

  /** The type of a field that returns the type or one of its subtypes. */
  any(type: TypeModel): GraphQLObjectType | GraphQLInterfaceType {
    return isPolymorphic(type) ? this.interface(type) : this.object(type);
  }

  object(type: TypeModel): GraphQLObjectType {
    return entryOf(
      this.objects,
      type,
      () => new GraphQLObjectType(this.configOf(type, type.name, type.lineage)),
    );
  }

  connection(type: TypeModel): GraphQLObjectType {
    const names = namesOf(type).types;
    const edge = new GraphQLObjectType({
      name: names.edge,
      fields: {
        cursor: { type: new GraphQLNonNull(GraphQLString) },
        node: { type: new GraphQLNonNull(this.any(type)) },
      },
    });
    return new GraphQLObjectType({
      name: names.connection,
      fields: {
        edges: { type: new GraphQLNonNull(listOf(edge)) },
        nodes: { type: new GraphQLNonNull(listOf(this.any(type))) },
        pageInfo: { type: new GraphQLNonNull(PageInfo) },
        totalCount: { type: new GraphQLNonNull(GraphQLInt) },
      },
    });
  }

  private interface(type: TypeModel): GraphQLInterfaceType {
    const name = type.definition.isAbstract ? type.name : namesOf(type).types.interface;
    return entryOf(
      this.interfaces,
      type,
      () => new GraphQLInterfaceType(this.configOf(type, name, type.lineage.slice(1))),
    );
  }

  private configOf(type: TypeModel, name: string, supertypes: readonly TypeModel[]): TypeConfig {
    return {
      name,
      description: type.definition.description,
      extensions: { typeModel: type },
      interfaces: () => supertypes.filter(isPolymorphic).map((supertype) => this.interface(supertype)),
      fields: () => {
        const readable = [...type.attributes.values()].filter((attribute) => !isPassword(attribute));
        return {
          ...Object.fromEntries(readable.map((attribute) => [attribute.name, this.fieldOf(attribute)])),
          _permissions: {
            type: new GraphQLNonNull(listOf(this.permission)),
            description: "The caller's rights on this object.",
          },
          _version: {
            type: GraphQLString,
            description: 'Changes with each write. Pass it as ifVersion to refuse a stale one.',
          },
        };
      },
    };
  }

  // Any attribute but `id` and `type` can be hidden, and is then null.
  private fieldOf(attribute: Attribute): GraphQLFieldConfig<unknown, unknown> {
    if (attribute.category === 'remote') {
      const related = this.any(attribute.related);
      return attribute.toMany
        ? { type: listOf(related), args: this.inputs.listArguments(attribute.related) }
        : { type: related };
    }
    const leaf = this.inputs.leaf(attribute);
    if (attribute.name === 'id' || attribute.name === 'type') return { type: new GraphQLNonNull(leaf) };
    return {
      type: attribute.kind.isArray ? listOf(leaf) : leaf,
      description: attribute.definition.description,
    };
  }
}

interface TypeConfig {
  name: string;
  description: string | null;
  extensions: { typeModel: TypeModel };
  interfaces: () => GraphQLInterfaceType[];
  fields: () => GraphQLFieldConfigMap<unknown, unknown>;
}

function isPolymorphic(type: TypeModel): boolean {
  return type.definition.isAbstract || type.family.length > 1;
}
