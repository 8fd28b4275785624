import {
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  getDirectiveValues,
  getVariableValues,
  type GraphQLField,
  GraphQLIncludeDirective,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  isObjectType,
  Kind,
  type ObjectFieldNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { addIfNew, entryOf } from '../../model/collections';
import { isA, type TypeModel } from '../../model/model';
import type { Field, Selection } from '../../operation/selection';
import { type Arguments, queryOf } from './arguments';
import type { DocumentMemory } from './document-memory';
import { InvalidDocument } from './errors';
import type { DocumentRequest } from './execute-document';
import { assertLargeVariablesFit } from './large-variables';
import { ReuseBudget } from './reuse-budget';

const META_FIELDS: Partial<Record<string, 'permissions' | 'version'>> = {
  _permissions: 'permissions',
  _version: 'version',
};

/** The nodes that share one key of the response. The first stands for the field and its arguments. */
export type FieldGroup = [FieldNode, ...FieldNode[]];

/** A validated document with its variables: what was asked for, through aliases, fragments and directives. */
export class Document {
  private readonly fields = new Map<string, Field>();
  private readonly reuse: ReuseBudget;
  private fieldCount = 0;
  private readonly nodeNumbers = new Map<FieldNode, number>();

  constructor(
    readonly schema: GraphQLSchema,
    readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>,
    readonly variables: Arguments,
    private readonly memory?: DocumentMemory,
  ) {
    this.reuse = new ReuseBudget(variables);
  }

  /** Throws `InvalidDocument` if the variables do not fit their types. */
  static of({ exchange, schema, ast, operation, variables, memory }: DocumentRequest): Document {
    assertLargeVariablesFit(schema, operation, variables, exchange.session.limits);
    const { coerced, errors } = getVariableValues(schema, operation.variableDefinitions ?? [], variables, {
      maxErrors: 20,
    });
    if (errors) throw new InvalidDocument(errors);
    const fragments = ast.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    return new Document(
      schema,
      new Map(fragments.map((fragment) => [fragment.name.value, fragment])),
      coerced,
      memory,
    );
  }

  argumentsOf(field: GraphQLField<unknown, unknown>, [node]: FieldGroup): Arguments {
    for (const { value } of node.arguments ?? []) this.reuse.spend(value);
    return getArgumentValues(field, node, this.variables);
  }

  /** The fields of an object that is not polymorphic, such as the root or a connection. */
  groupsIn(parents: readonly { readonly selectionSet?: SelectionSetNode }[]): Map<string, FieldGroup> {
    return this.collect(parents, undefined);
  }

  selectionOf(type: TypeModel, parents: FieldGroup): Selection {
    const memory = parents.length === 1 ? this.memory : undefined;
    const known = memory?.selectionAt(parents[0]);
    if (known?.type === type) return known;
    const before = this.fieldCount;
    const selection = this.buildSelection(type, parents);
    memory?.keep(parents[0], selection, this.fieldCount - before + type.family.length);
    return selection;
  }

  private buildSelection(type: TypeModel, parents: FieldGroup): Selection {
    const fieldsOf = (member: TypeModel): Field[] =>
      [...this.collect(parents, member)].map(([key, group]) => this.fieldOf(member, key, group));
    return { type, fields: new Map(type.family.map((member) => [member, fieldsOf(member)])) };
  }

  private fieldOf(member: TypeModel, key: string, group: FieldGroup): Field {
    this.fieldCount++;
    const name = group[0].name.value;
    const attribute = member.attributes.get(name);
    const identity = [
      attribute?.id,
      ...group.map((node) => entryOf(this.nodeNumbers, node, () => this.nodeNumbers.size)),
    ].join();
    return entryOf(this.fields, identity, (): Field => {
      if (!attribute) return { kind: META_FIELDS[name] ?? 'typename', key };
      if (attribute.category === 'local') return { kind: 'value', key, attribute };
      const definition = (this.schema.getType(member.name) as GraphQLObjectType).getFields()[
        name
      ] as GraphQLField<unknown, unknown>;
      const query = queryOf(attribute.related, this.argumentsOf(definition, group));
      return {
        kind: 'related',
        key,
        attribute,
        query,
        selection: this.buildSelection(attribute.related, group),
      };
    });
  }

  /**
   * A fragment on a type also applies to its subtypes, which GraphQL alone would not do for an object type. That
   * keeps a query working when a subtype is added later.
   */
  private collect(
    parents: readonly { readonly selectionSet?: SelectionSetNode }[],
    member: TypeModel | undefined,
  ): Map<string, FieldGroup> {
    const found = new Map<string, { node: FieldNode; isInherited: boolean }[]>();
    const visited = new Set<string>();
    const visit = (selectionSet: SelectionSetNode | undefined, isInherited: boolean): void => {
      for (const node of selectionSet?.selections ?? []) {
        if (!this.isIncluded(node)) continue;
        if (node.kind === Kind.FIELD) {
          entryOf(found, (node.alias ?? node.name).value, () => []).push({ node, isInherited });
          continue;
        }
        if (node.kind === Kind.FRAGMENT_SPREAD && !addIfNew(visited, node.name.value)) continue;
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.fragments.get(node.name.value);
        const condition = fragment?.typeCondition && this.schema.getType(fragment.typeCondition.name.value);
        const conditionType = typeModelOf(condition);
        if (member && conditionType && !isA(member, conditionType)) continue;
        visit(fragment?.selectionSet, isInherited || (conditionType !== member && isObjectType(condition)));
      }
    };
    for (const { selectionSet } of parents) visit(selectionSet, false);
    return new Map([...found].map(([key, entries]) => [key, agreeing(entries)]));
  }

  private isIncluded(node: SelectionNode): boolean {
    if (!node.directives?.length) return true;
    const isSkipped = getDirectiveValues(GraphQLSkipDirective, node, this.variables)?.if === true;
    return !isSkipped && getDirectiveValues(GraphQLIncludeDirective, node, this.variables)?.if !== false;
  }
}

function typeModelOf(type: GraphQLNamedType | null | undefined): TypeModel | undefined {
  return type?.extensions.typeModel as TypeModel | undefined;
}

/** Validation lets fragments on a type and on its subtype use one key for two fields. The subtype's wins. */
function agreeing(entries: readonly { node: FieldNode; isInherited: boolean }[]): FieldGroup {
  const nodes = entries.map(({ node }) => node) as FieldGroup;
  if (nodes.length === 1) return nodes;
  const meaningOf = ({ name, arguments: args = [] }: FieldNode): string =>
    [name.value, ...args.map((argument) => JSON.stringify(argument, withoutSpelling)).sort()].join();
  const meaning = meaningOf(entries.find(({ isInherited }) => !isInherited)?.node ?? nodes[0]);
  return nodes.filter((node) => meaningOf(node) === meaning) as FieldGroup;
}

// Two arguments are the same wherever they stand, and in whatever order their keys are written.
function withoutSpelling(key: string, value: unknown): unknown {
  if (key === 'loc' || key === 'block') return undefined;
  return key === 'fields'
    ? (value as ObjectFieldNode[]).toSorted((a, b) => (a.name.value < b.name.value ? -1 : 1))
    : value;
}
