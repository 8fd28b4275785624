import {
  type GraphQLEnumType,
  GraphQLObjectType,
  GraphQLSchema,
  specifiedDirectives,
  specifiedScalarTypes,
  validateSchema,
} from 'graphql';
import { entryOf } from '../../model/collections';
import { type Model, objectTypesOf } from '../../model/model';
import { InvalidModel } from '../../model/problem';
import { managementSchema } from '../management/management-schema';
import { InputTypes, SortDirection } from './input-types';
import { callableMethodsOf, methodFields, mutationNameOf } from './method-fields';
import { assertNoClashes, filterNamesOf, namesOf } from './names';
import { OutputTypes, PageInfo } from './output-types';
import { Atomic, mutationFields, queryFields } from './root-fields';
import { DateTime, Long } from './scalars';
import { subscriptionFields } from './subscription-fields';

const schemas = new WeakMap<Model, GraphQLSchema>();

/** The generated types and fields, merged with the management API. Throws `InvalidModel` on a clash of names. */
export function schemaFor(model: Model): GraphQLSchema {
  return entryOf(schemas, model, () => buildSchema(model));
}

function buildSchema(model: Model): GraphQLSchema {
  const management = managementSchema();
  const managedQueries = management.getQueryType()?.toConfig().fields ?? {};
  const managedMutations = management.getMutationType()?.toConfig().fields ?? {};
  const scalars = [...specifiedScalarTypes, DateTime, Long].flatMap(({ name }) => [
    name,
    ...filterNamesOf(name),
  ]);
  const { object: node, view: nodeView } = namesOf(model.node).types;
  const calls = callableMethodsOf(model).map((action) => ({
    name: mutationNameOf(action),
    place: { type: action.type?.name ?? 'SchemaMethod', property: action.method.name },
  }));
  assertNoClashes(objectTypesOf(model), calls, {
    type: [
      ...Object.keys(management.getTypeMap()),
      ...scalars,
      'JSON',
      'SubscriptionRoot',
      node,
      nodeView,
      PageInfo.name,
      SortDirection.name,
    ],
    query: [...Object.keys(managedQueries), 'node', 'me'],
    mutation: Object.keys(managedMutations),
  });

  const inputs = new InputTypes();
  const outputs = new OutputTypes(inputs, management.getType('Permission') as GraphQLEnumType);
  const schema = new GraphQLSchema({
    query: new GraphQLObjectType({
      name: 'Query',
      fields: { ...queryFields(model, inputs, outputs), ...managedQueries },
    }),
    mutation: new GraphQLObjectType({
      name: 'Mutation',
      fields: {
        ...mutationFields(model, inputs, outputs),
        ...methodFields(model, inputs),
        ...managedMutations,
      },
    }),
    subscription: new GraphQLObjectType({
      name: 'SubscriptionRoot',
      fields: subscriptionFields(model, inputs, outputs),
    }),
    directives: [...specifiedDirectives, Atomic],
    types: objectTypesOf(model)
      .filter(({ definition }) => !definition.isAbstract)
      .map((type) => outputs.object(type)),
  });
  const [error] = validateSchema(schema);
  if (error) throw new InvalidModel('invalid_graphql', { type: 'Schema' }, error.message);
  return schema;
}
