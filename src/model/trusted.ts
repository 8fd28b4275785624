import { buildModel } from './build-model';
import type { MethodDefinition, SchemaDefinition } from './definition';
import type { Model, TrustedSpec } from './model';
import { InvalidModel } from './problem';

/**
 * The model of a stored definition. A process that knows nothing of the trusted methods may have given one of their
 * names to something else. The server then goes on without that method, so that an admin can put it right.
 */
export function buildStoredModel(definition: SchemaDefinition, trusted: readonly TrustedSpec[]): Model {
  const tryWith = (methods: readonly TrustedSpec[]): Model | undefined => {
    try {
      return buildModel(definition, methods);
    } catch (error) {
      if (error instanceof InvalidModel) return undefined;
      throw error;
    }
  };
  const fitting = (): TrustedSpec[] => trusted.filter((method) => tryWith([method]));
  return tryWith(trusted) ?? { ...buildModel(definition, fitting()), trusted };
}

/** Refuses a change that would replace a trusted method, or leave it behind. */
export function assertTrustedStay(before: Model, after: Model): void {
  const known = displacedIn(before);
  const intruder = displacedIn(after).find(
    ({ id, name }) => !known.some((other) => other.id === id && other.name === name),
  );
  if (intruder) {
    const type = after.typesById.get(intruder.typeId ?? '')?.name ?? 'SchemaMethod';
    throw new InvalidModel(
      'trusted_method',
      { type, property: intruder.name },
      "a trusted method in the server's code has this name",
    );
  }
  for (const { typeName, definition } of after.trusted) {
    const holder = before.types.get(typeName ?? '');
    if (!holder || (after.typesById.get(holder.id) ?? holder).name === holder.name) continue;
    throw new InvalidModel(
      'trusted_method',
      { type: holder.name },
      `the trusted method ${definition.name} in the server's code knows the type by this name`,
    );
  }
}

/** The stored methods in whose place a trusted one runs. */
function displacedIn({ definition, typesById, globalMethods }: Model): MethodDefinition[] {
  return definition.methods.filter(
    ({ typeId, name }) =>
      (typeId === null ? globalMethods : typesById.get(typeId)?.methods)?.get(name)?.implementation,
  );
}
