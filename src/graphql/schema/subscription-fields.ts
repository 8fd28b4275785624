import {
  GraphQLEnumType,
  type GraphQLFieldConfigMap,
  GraphQLID,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
} from 'graphql';
import { type Model, objectTypesOf } from '../../model/model';
import { CHANGE_KINDS } from '../../operation/event';
import type { InputTypes } from './input-types';
import { namesOf } from './names';
import type { OutputTypes } from './output-types';

const ChangeKind = new GraphQLEnumType({
  name: '_ChangeKind',
  values: Object.fromEntries(CHANGE_KINDS.map((kind) => [kind, {}])),
});

export const BroadcastEvent = new GraphQLObjectType({
  name: '_Broadcast',
  fields: {
    name: { type: new GraphQLNonNull(GraphQLString) },
    message: { type: new GraphQLNonNull(GraphQLString) },
  },
});

export function subscriptionFields(
  model: Model,
  inputs: InputTypes,
  outputs: OutputTypes,
): GraphQLFieldConfigMap<unknown, unknown> {
  const fields: GraphQLFieldConfigMap<unknown, unknown> = {
    broadcasts: {
      type: new GraphQLNonNull(BroadcastEvent),
      args: { name: { type: GraphQLString } },
      description: 'What scripts send with broadcast_event.',
    },
  };
  for (const type of objectTypesOf(model)) {
    const { types, subscription } = namesOf(type);
    const event = new GraphQLObjectType({
      name: types.changeEvent,
      fields: {
        kind: { type: new GraphQLNonNull(ChangeKind) },
        id: { type: new GraphQLNonNull(GraphQLID) },
        object: { type: outputs.any(type), description: 'As it is at delivery. Null if it was deleted.' },
      },
    });
    fields[subscription] = {
      type: new GraphQLNonNull(event),
      args: { where: { type: inputs.where(type) }, view: { type: inputs.view(type) } },
      extensions: { watchedType: type },
    };
  }
  return fields;
}
