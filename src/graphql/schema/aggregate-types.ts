import {
  GraphQLEnumType,
  type GraphQLFieldConfigMap,
  GraphQLFloat,
  GraphQLInt,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
} from 'graphql';
import type { Attribute, LocalAttribute, TypeModel } from '../../model/model';
import { type AggregateFunction, canGroupBy, canMeasure } from '../../operation/aggregate';
import type { InputTypes } from './input-types';
import { aggregateNamesOf, namesOf } from './names';
import type { OutputTypes } from './output-types';
import { Long } from './scalars';

// An attribute may have such a name, and an enum value may not.
const LITERALS = ['true', 'false', 'null'];

export function groupingOf(type: TypeModel): GraphQLEnumType {
  const names = keysOf(type).map(({ name }) => name);
  return new GraphQLEnumType({
    name: aggregateNamesOf(type).grouping,
    values: Object.fromEntries(names.map((value) => [value, { value }])),
  });
}

export function aggregateOf(type: TypeModel, inputs: InputTypes, outputs: OutputTypes): GraphQLObjectType {
  const names = aggregateNamesOf(type);
  function measured(
    name: AggregateFunction,
    typeOf: (attribute: LocalAttribute) => GraphQLOutputType,
  ): GraphQLObjectType | undefined {
    const attributes = [...type.attributes.values()].filter((attribute) => canMeasure(name, attribute));
    return attributes.length > 0 ? objectOf(names[name], attributes, typeOf) : undefined;
  }
  const extremes = measured('min', (attribute) => inputs.leaf(attribute));
  const measures = {
    // A sum of Integers outgrows GraphQL's Int.
    sum: measured('sum', ({ kind }) => (kind.element === 'Long' ? Long : GraphQLFloat)),
    avg: measured('avg', () => GraphQLFloat),
    min: extremes,
    max: extremes,
  };
  const key = objectOf(names.key, keysOf(type), (attribute) =>
    attribute.category === 'local' ? inputs.leaf(attribute) : outputs.any(attribute.related),
  );
  const fields: GraphQLFieldConfigMap<unknown, unknown> = {
    key: {
      type: new GraphQLNonNull(key),
      description: 'What the group has in common. Only what groupBy names is set.',
    },
    count: { type: new GraphQLNonNull(GraphQLInt) },
  };
  for (const [name, values] of Object.entries(measures))
    if (values) fields[name] = { type: new GraphQLNonNull(values) };
  return new GraphQLObjectType({ name: namesOf(type).types.aggregate, fields });
}

function keysOf({ attributes }: TypeModel): Attribute[] {
  return [...attributes.values()].filter(
    (attribute) => canGroupBy(attribute) && !LITERALS.includes(attribute.name),
  );
}

function objectOf<A extends Attribute>(
  name: string,
  attributes: readonly A[],
  typeOf: (attribute: A) => GraphQLOutputType,
): GraphQLObjectType {
  return new GraphQLObjectType({
    name,
    fields: () =>
      Object.fromEntries(attributes.map((attribute) => [attribute.name, { type: typeOf(attribute) }])),
  });
}
