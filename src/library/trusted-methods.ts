import { addIfNew } from '../model/collections';
import { METHOD_DEFAULTS, METHOD_VERBS } from '../model/definition';
import { derivedId } from '../model/ids';
import type { TrustedSpec } from '../model/model';
import { assertName } from '../model/names';
import { InvalidModel, quote } from '../model/problem';
import type { Run } from '../scripting/run';
import type { TrustedMethod } from './method-types';
import { TrustedRun } from './trusted-run';

const PARAMETER_TYPE = /^((String|Integer|Long|Double|Boolean|Date)(\[\])?|Json)$/;

/** Checks what a program registers, as far as that is possible before its types exist. */
export function trustedSpecsOf(methods: readonly TrustedMethod[] = []): TrustedSpec[] {
  const ids = new Set<string>();
  return methods.map((method) => {
    const { type: typeName = null, name, httpVerb = METHOD_DEFAULTS.httpVerb } = method;
    const id = derivedId('trusted', typeName ?? '', name);
    assertWellFormed(method, !addIfNew(ids, id));
    const definition = {
      ...METHOD_DEFAULTS,
      id,
      typeId: null,
      name,
      httpVerb,
      isStatic: method.isStatic ?? false,
      isPrivate: method.isPrivate ?? false,
      returnRawResult: method.returnRawResult ?? false,
      summary: method.summary ?? null,
      description: method.description ?? null,
      parameters: Object.entries(method.parameters ?? {}).map(([key, parameterType]) => ({
        name: key,
        parameterType,
        description: null,
        exampleValue: null,
      })),
    };
    return { typeName, definition, implementation: (run: Run) => new TrustedRun(run).execute(method) };
  });
}

function assertWellFormed(method: TrustedMethod, isRepeated: boolean): void {
  const { type, name = '', httpVerb = 'POST', parameters = {} } = method;
  const place = { type: type ?? 'SchemaMethod', property: name };
  const refuse = (reason: string): never => {
    throw new InvalidModel('trusted_method', place, reason);
  };
  assertName('method', name, place);
  if (type !== undefined) assertName('type', type, place);
  if (isRepeated) refuse('the trusted method is registered twice');
  if (typeof method.run !== 'function') refuse('run must be a function');
  if (!METHOD_VERBS.includes(httpVerb)) refuse(`httpVerb must be one of ${METHOD_VERBS.join(', ')}`);
  for (const [key, parameterType] of Object.entries(parameters)) {
    assertName('parameter', key, place);
    if (key === 'id' && type !== undefined && !method.isStatic) refuse('the parameter name id is taken');
    if (!PARAMETER_TYPE.test(parameterType)) refuse(`${quote(parameterType)} is no type of parameter`);
  }
}
