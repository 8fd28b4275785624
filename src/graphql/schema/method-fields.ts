import {
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLFieldConfigMap,
  GraphQLID,
  GraphQLNonNull,
} from 'graphql';
import { type Method, type Model, objectTypesOf, type TypeModel } from '../../model/model';
import { upperFirst } from '../../model/names';
import { type InputTypes, listOf } from './input-types';
import { Json, SCALARS } from './scalars';

export interface MethodAction {
  readonly type: TypeModel | undefined;
  readonly method: Method;
}

export function callableMethodsOf(model: Model): MethodAction[] {
  const ofTypes = objectTypesOf(model).flatMap((type) =>
    [...type.methods.values()].map((method) => ({ type, method })),
  );
  const global = [...model.globalMethods.values()].map((method) => ({ type: undefined, method }));
  return [...ofTypes, ...global].filter(({ method }) => !method.definition.isPrivate);
}

export function mutationNameOf({ type, method }: MethodAction): string {
  return `call${type?.name ?? ''}${upperFirst(method.name)}`;
}

export function methodFields(model: Model, inputs: InputTypes): GraphQLFieldConfigMap<unknown, unknown> {
  const fieldOf = (action: MethodAction): GraphQLFieldConfig<unknown, unknown> => {
    const { type, method } = action;
    // `args` stays beside declared parameters, so that declaring one later breaks no client.
    const args: GraphQLFieldConfigArgumentMap = {
      ...(type && !method.definition.isStatic && { id: { type: new GraphQLNonNull(GraphQLID) } }),
      args: { type: Json },
      view: { type: inputs.view(model.node, model.viewNames), description: 'For the objects in the result.' },
    };
    for (const { name, kind, description } of method.parameters) {
      const scalar = kind && kind.element !== 'Enum' ? SCALARS[kind.element] : Json;
      args[name] = { type: kind?.isArray ? listOf(scalar) : scalar, description };
    }
    const description = method.definition.description ?? method.definition.summary;
    return { type: Json, args, description, extensions: { methodAction: action } };
  };
  return Object.fromEntries(
    callableMethodsOf(model).map((action) => [mutationNameOf(action), fieldOf(action)]),
  );
}
