import type { Session } from '../../engine/session';
import { isRecord } from '../../model/collections';
import { DEFAULT_DEPTH } from '../../model/views';
import { badRequest } from '../../operation/errors';
import type { CallOperation } from '../../operation/operation';
import type { MethodAction } from '../schema/method-fields';
import type { Arguments } from './arguments';
import type { Step } from './plan-root';

export function planCall(session: Session, { type, method }: MethodAction, given: Arguments): Step {
  const isDeclared = (key: string): boolean => method.parameters.some(({ name }) => name === key);
  const declared = Object.entries(given).filter(([key]) => isDeclared(key));
  const { id, view, args } = Object.fromEntries(
    Object.entries(given).filter(([key, value]) => !isDeclared(key) && value !== null),
  );
  if (args !== undefined && !isRecord(args))
    throw badRequest('The argument args must be an object', { property: 'args', token: 'invalid_parameter' });
  const operation: CallOperation = {
    kind: 'call',
    endpoint: { kind: 'method', type, method, single: id !== undefined, view: view as string | undefined },
    verb: method.definition.httpVerb,
    id: id as string | undefined,
    parameters: { ...args, ...Object.fromEntries(declared) },
    depth: DEFAULT_DEPTH,
    longAsText: true,
  };
  return {
    admit: () => session.admit(operation),
    run: async (): Promise<unknown> => JSON.parse((await session.call(operation)).json ?? 'null'),
  };
}
