import type { OpenType } from './build-types';
import { addIfNew } from './collections';
import type { MethodDefinition } from './definition';
import { KIND_NAMES, ValueKind } from './kinds';
import { HOOK_NAMES, type HookName, type Method, type TrustedSpec, type TypeModel } from './model';
import { assertName, pascalCase } from './names';
import { InvalidModel } from './problem';

const URL_WORDS = ['me', 'login', 'logout', 'token', 'maintenance', 'registration'];
const PARAMETER_ALIASES: Readonly<Record<string, string>> = {
  int: 'integer',
  number: 'double',
  float: 'double',
  bool: 'boolean',
};

/** Lifecycle methods are known by how their names start: `onCreate01` runs before `onCreate02`. */
export function hookOf(name: string): HookName | undefined {
  return HOOK_NAMES.find((hook) => name.startsWith(hook));
}

/** Gives a type its own and inherited methods. A method overrides its namesake, while hooks add up. */
export function addMethods(
  type: OpenType,
  definitions: readonly MethodDefinition[],
  trusted: readonly TrustedSpec[],
): void {
  const base = type.lineage[1];
  for (const [name, method] of base?.methods ?? []) type.methods.set(name, method);
  for (const hook of HOOK_NAMES) type.hooks[hook].push(...(base?.hooks[hook] ?? []));

  const own = withTrusted(type, definitions, trusted).sort((a, b) =>
    a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
  for (const method of own) {
    const hook = hookOf(method.name);
    if (hook) type.hooks[hook].push(method);
    else type.methods.set(method.name, overriding(type.methods.get(method.name), method));
  }

  // Attributes and methods share the URL segment and the signature after the type.
  const spellings = new Map(
    [...type.attributes.keys()].map((name) => [pascalCase(name), `attribute ${name}`]),
  );
  for (const { name } of type.methods.values()) {
    const taken = spellings.get(pascalCase(name)) ?? (type.views.has(name) ? `view ${name}` : undefined);
    if (taken)
      throw new InvalidModel(
        'already_taken',
        { type: type.name, property: name },
        `the method clashes with the ${taken}`,
      );
    spellings.set(pascalCase(name), `method ${name}`);
  }
}

function overriding(inherited: Method | undefined, method: Method): Method {
  const { isStatic, httpVerb } = method.definition;
  if (
    !inherited ||
    (inherited.definition.isStatic === isStatic && inherited.definition.httpVerb === httpVerb)
  )
    return method;
  throw new InvalidModel(
    'invalid_override',
    placeOf(method.declaredBy, method.name),
    `it must keep isStatic and httpVerb of ${inherited.label}`,
  );
}

export function buildGlobalMethods(
  definitions: readonly MethodDefinition[],
  trusted: readonly TrustedSpec[],
  types: readonly TypeModel[],
): Map<string, Method> {
  const spellings = new Set(types.map(({ name }) => pascalCase(name)));
  const methods = withTrusted(undefined, definitions, trusted);
  for (const { name } of methods) {
    if (URL_WORDS.includes(name) || !addIfNew(spellings, pascalCase(name))) {
      throw new InvalidModel(
        'already_taken',
        placeOf(undefined, name),
        'a type, another global method or a built-in URL has this name',
      );
    }
  }
  return new Map(methods.map((method) => [method.name, method]));
}

/** A stored method gives way to a trusted one of its name, also to an inherited one. */
function withTrusted(
  type: TypeModel | undefined,
  definitions: readonly MethodDefinition[],
  trusted: readonly TrustedSpec[],
): Method[] {
  const own = trusted.flatMap(({ definition, implementation }) =>
    buildMethods(type, [{ ...definition, typeId: type?.id ?? null }]).map((method) => ({
      ...method,
      implementation,
    })),
  );
  const stays = ({ name }: Method): boolean =>
    (type !== undefined && hookOf(name) !== undefined) ||
    !(own.some((method) => method.name === name) || type?.methods.get(name)?.implementation);
  return [...buildMethods(type, definitions).filter(stays), ...own];
}

function placeOf(type: TypeModel | undefined, property: string): { type: string; property: string } {
  return { type: type?.name ?? 'SchemaMethod', property };
}

function buildMethods(declaredBy: TypeModel | undefined, definitions: readonly MethodDefinition[]): Method[] {
  const names = new Set<string>();
  return definitions.map((definition) => {
    const { id, name, source, isStatic } = definition;
    const place = placeOf(declaredBy, name);
    assertName('method', name, place);
    if (!addIfNew(names, name)) throw new InvalidModel('already_taken', place, 'the method is defined twice');

    const taken = new Set(declaredBy && !isStatic ? ['id'] : []);
    const parameters = definition.parameters.map((parameter) => {
      assertName('parameter', parameter.name, place);
      if (!addIfNew(taken, parameter.name))
        throw new InvalidModel('already_taken', place, `the parameter name ${parameter.name} is taken`);
      return {
        name: parameter.name,
        description: parameter.description,
        kind: parameterKindOf(parameter.parameterType),
      };
    });
    return {
      id,
      name,
      source,
      parameters,
      declaredBy,
      definition,
      label: declaredBy ? `${declaredBy.name}.${name}` : name,
    };
  });
}

/** Structr's parameter types are free text. One that names no plain kind takes any JSON. */
function parameterKindOf(parameterType: string | null): ValueKind | undefined {
  const [, word = '', brackets] =
    /^(\w+?)(\[\]|array)?$/.exec(parameterType?.trim().toLowerCase() ?? '') ?? [];
  const wanted =
    (Object.hasOwn(PARAMETER_ALIASES, word) ? PARAMETER_ALIASES[word] : word) + (brackets ? 'array' : '');
  const name = KIND_NAMES.find(
    (kind) => kind.toLowerCase() === wanted && !/^(Enum|Password|Encrypted)/.test(kind),
  );
  return name && new ValueKind(name);
}
