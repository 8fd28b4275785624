import {
  DirectiveLocation,
  GraphQLDirective,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLFieldConfigMap,
  GraphQLID,
  GraphQLInt,
  GraphQLNonNull,
  type GraphQLOutputType,
  GraphQLString,
} from 'graphql';
import { type Model, objectTypesOf, type TypeModel } from '../../model/model';
import { aggregateOf, groupingOf } from './aggregate-types';
import { type InputTypes, listOf } from './input-types';
import { namesOf } from './names';
import type { OutputTypes } from './output-types';

/** What a generated root field does. These fields have no resolvers: each is planned as one operation. */
export interface RootAction {
  readonly action:
    | 'single'
    | 'me'
    | 'list'
    | 'connection'
    | 'aggregate'
    | 'create'
    | 'createMany'
    | 'upsertMany'
    | 'update'
    | 'delete';
  readonly type: TypeModel;
}

export const Atomic = new GraphQLDirective({
  name: 'atomic',
  description: 'Runs all root fields in one transaction.',
  locations: [DirectiveLocation.MUTATION],
});

type Fields = GraphQLFieldConfigMap<unknown, unknown>;

const id = { type: new GraphQLNonNull(GraphQLID) };

const ifVersion = {
  type: GraphQLString,
  description: 'Refuses the write unless this is the _version of the object.',
};
const by = {
  type: listOf(GraphQLString),
  description: 'The unique key to match by, or id. By default, any will do.',
};

function field(
  action: RootAction['action'],
  type: TypeModel,
  returns: GraphQLOutputType,
  args: GraphQLFieldConfigArgumentMap,
): GraphQLFieldConfig<unknown, unknown> {
  return { type: returns, args, extensions: { rootAction: { action, type } } };
}

export function queryFields(model: Model, inputs: InputTypes, outputs: OutputTypes): Fields {
  const { node, user } = model;
  const fields: Fields = {
    node: field('single', node, outputs.any(node), {
      id,
      view: { type: inputs.view(node, model.viewNames) },
    }),
    me: field('me', user, outputs.any(user), { view: { type: inputs.view(user) } }),
  };
  for (const type of objectTypesOf(model)) {
    const names = namesOf(type).queries;
    const view = { type: inputs.view(type) };
    const [count, cursor] = [{ type: GraphQLInt }, { type: GraphQLString }];
    fields[names.single] = field('single', type, outputs.any(type), { id, view });
    fields[names.list] = field('list', type, new GraphQLNonNull(listOf(outputs.any(type))), {
      ...inputs.listArguments(type),
      view,
    });
    fields[names.connection] = field('connection', type, new GraphQLNonNull(outputs.connection(type)), {
      ...inputs.queryArguments(type),
      ...{ first: count, after: cursor, last: count, before: cursor, view },
    });
    fields[names.aggregate] = field(
      'aggregate',
      type,
      new GraphQLNonNull(listOf(aggregateOf(type, inputs, outputs))),
      {
        where: { type: inputs.where(type) },
        groupBy: { type: listOf(groupingOf(type)), description: 'Without it, there is one group.' },
        ...{ limit: count, offset: count, view },
      },
    );
  }
  return fields;
}

/** All are nullable, so that one that fails does not blank the results of those that were committed. */
export function mutationFields(model: Model, inputs: InputTypes, outputs: OutputTypes): Fields {
  const fields: Fields = {};
  for (const type of objectTypesOf(model)) {
    const names = namesOf(type).mutations;
    const result = outputs.any(type);
    const input = { type: new GraphQLNonNull(inputs.input(type)) };
    const many = { inputs: { type: new GraphQLNonNull(listOf(inputs.input(type))) } };
    fields[names.create] = field('create', type, result, { input });
    fields[names.createMany] = field('createMany', type, listOf(result), many);
    fields[names.upsertMany] = field('upsertMany', type, listOf(result), { ...many, by });
    fields[names.update] = field('update', type, result, { id, input, ifVersion });
    fields[names.delete] = field('delete', type, GraphQLID, { id, ifVersion });
  }
  return fields;
}
