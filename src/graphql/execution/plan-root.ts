import type { Session } from '../../engine/session';
import { userIdOf } from '../../operation/caller';
import { EVERYTHING } from '../../operation/filter';
import type { Input, Operation, ReadOperation, SaveEntry, Verb } from '../../operation/operation';
import type { ReadResult } from '../../operation/result';
import { WHOLE_LIST } from '../../operation/selection';
import type { RootAction } from '../schema/root-fields';
import { type Arguments, queryOf } from './arguments';
import type { Document, FieldGroup } from './document';
import { planAggregate } from './plan-aggregate';
import { planConnection } from './plan-connection';
import { renderList, renderObject } from './render';

/** One root field: what the gate asks of it, and the way to its data. */
export interface Step {
  admit(): Promise<void> | void;
  /** For a field that could otherwise be denied while it runs, when others have been committed. */
  readonly admitAhead?: () => void;
  run(): unknown;
}

/** Turns a generated root field into the operation that its REST counterpart would be. */
export function planRootField(
  session: Session,
  document: Document,
  { action, type }: RootAction,
  args: Arguments,
  group: FieldGroup,
): Step {
  const id = args.id as string | undefined;
  const view = (args.view ?? undefined) as string | undefined;
  const endpoint = { kind: 'objects', type, single: id !== undefined || action === 'me', view } as const;
  const shape = view ? 'insideView' : 'anyView';
  const version = (args.ifVersion ?? undefined) as string | undefined;
  const precondition =
    id === undefined || version === undefined ? undefined : { type, id, versions: [version] };
  const step = (operation: Operation, run: () => Promise<unknown>): Step => ({
    admit: () => session.admit(operation),
    run,
  });

  function read(
    request: Pick<ReadOperation, 'id' | 'query' | 'keyset' | 'selection' | 'count'>,
    render: (result: ReadResult) => unknown,
  ): Step {
    const operation = {
      kind: 'read',
      endpoint,
      verb: 'GET',
      type,
      shape,
      ...request,
    } as const;
    return step(operation, async () => render(await session.read(operation)));
  }

  function save(verb: Verb, entries: readonly SaveEntry[]): Step {
    const selection = document.selectionOf(type, group);
    const upsert =
      action === 'upsertMany' ? { by: (args.by ?? undefined) as string[] | undefined } : undefined;
    const operation = {
      kind: 'save',
      endpoint,
      verb,
      type,
      entries,
      selection,
      upsert,
      precondition,
    } as const;
    const saving = step(operation, async () => {
      const results = renderList((await session.save(operation)).objects, selection);
      return args.inputs ? results : results[0];
    });
    return upsert ? { ...saving, admitAhead: () => session.admitAsCreating(operation) } : saving;
  }

  switch (action) {
    case 'me':
    case 'single': {
      const selection = document.selectionOf(type, group);
      const request = { id: id ?? userIdOf(session.caller) ?? '', query: WHOLE_LIST, selection };
      return read(request, ({ objects: [object] }) => (object ? renderObject(object, selection) : null));
    }
    case 'list': {
      const selection = document.selectionOf(type, group);
      return read({ query: queryOf(type, args), selection }, ({ objects }) => renderList(objects, selection));
    }
    case 'connection': {
      const plan = planConnection(document, type, args, group);
      return read(plan.request, (result) => plan.render(result));
    }
    case 'aggregate': {
      const { request, render } = planAggregate(document, type, args, group);
      const operation = { kind: 'aggregate', endpoint, verb: 'GET', type, shape, ...request } as const;
      return step(operation, async () => (await session.aggregate(operation)).map(render));
    }
    case 'create':
      return save('POST', [{ input: args.input as Input }]);
    case 'createMany':
      return save(
        'POST',
        (args.inputs as Input[]).map((input) => ({ input })),
      );
    case 'upsertMany':
      return save(
        'PATCH',
        (args.inputs as Input[]).map((input) => ({
          id: (input.id ?? undefined) as string | undefined,
          input,
        })),
      );
    case 'update':
      return save('PUT', [{ id, input: args.input as Input }]);
    case 'delete': {
      const operation = {
        kind: 'delete',
        endpoint,
        verb: 'DELETE',
        type,
        id,
        filter: EVERYTHING,
        cascades: true,
        precondition,
      } as const;
      return step(operation, () => session.delete(operation).then(() => id));
    }
  }
}
