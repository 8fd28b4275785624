import { isRecord } from '../../model/collections';
import { METHOD_VERBS, type MethodDefinition } from '../../model/definition';
import { Fields, type JsonObject } from '../fields';

// A method as an entry of schema.json, in both directions.

export type MethodFields = Omit<MethodDefinition, 'id' | 'typeId' | 'name' | 'parameters'> & {
  readonly parameters: MethodDefinition['parameters'][number][];
};

const VERBS = Object.fromEntries(METHOD_VERBS.map((verb) => [verb, verb]));

export function isJava(method: Fields): boolean {
  return method.text('codeType') === 'java';
}

/** A name maps to one method, or to a list of overloads. */
export function methodsOf(type: Fields): [name: string, method: Fields][] {
  const methods = type.object('methods');
  return Object.entries(methods.raw).flatMap(([name, value]) =>
    (isRecord(value) ? [methods.object(name)] : methods.list(name)).map((one): [string, Fields] => [
      name,
      one,
    ]),
  );
}

export function readMethod(fields: Fields): MethodFields {
  const positionOf = (parameter: Fields): number => Number(parameter.text('parameterIndex'));
  const parameters = fields.object('parameters').members();
  fields.ignore('name', 'codeType');
  return {
    source: fields.text('source') ?? '',
    isStatic: fields.flag('isStatic'),
    isPrivate: fields.flag('isPrivate'),
    httpVerb: fields.choice('httpVerb', VERBS, 'POST'),
    returnRawResult: fields.flag('returnRawResult'),
    summary: fields.text('summary'),
    description: fields.text('description') ?? fields.text('comment'),
    tags: fields.texts('tags'),
    parameters: parameters
      .sort(([, a], [, b]) => positionOf(a) - positionOf(b))
      .map(([name, parameter]) => ({
        name,
        parameterType: parameter.text('parameterType'),
        description: parameter.text('description'),
        exampleValue: parameter.text('exampleValue'),
      })),
  };
}

export function writeMethod({ typeId, name, parameters, httpVerb, ...rest }: MethodDefinition): JsonObject {
  const entries = parameters.map(({ name: key, ...fields }, parameterIndex) => {
    const given = Object.entries(fields).filter(([, value]) => value);
    return [key, { ...Object.fromEntries(given), parameterIndex }] as const;
  });
  return {
    ...rest,
    name: typeId === null ? name : undefined,
    httpVerb: httpVerb === 'POST' ? undefined : httpVerb,
    parameters: Object.fromEntries(entries),
  };
}
