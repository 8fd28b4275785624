import type { ExecutionResult } from 'graphql';
import type { Watch } from '../../engine/events/subscription';
import { type ObjectChange, watchBroadcasts, watchObjects } from '../../engine/events/watches';
import type { TypeModel } from '../../model/model';
import { badRequest, LimitExceeded } from '../../operation/errors';
import type { Broadcast } from '../../operation/event';
import type { ReadOperation } from '../../operation/operation';
import type { Selection } from '../../operation/selection';
import { namesOf } from '../schema/names';
import { BroadcastEvent } from '../schema/subscription-fields';
import { queryOf } from './arguments';
import { Document } from './document';
import type { DocumentRequest } from './execute-document';
import { renderObject } from './render';
import { mergedSelection, wrapperRenderer } from './wrapper';

const MAX_EVENT_FIELDS = 20;

/** Passes the gate as the list of the same type would. */
export function planSubscription(
  request: DocumentRequest,
): Promise<Watch<ExecutionResult>> | Watch<ExecutionResult> {
  const { session } = request.exchange;
  const document = Document.of(request);
  const [[key, group] = [], another] = document.groupsIn([request.operation]);
  const field = group && request.schema.getSubscriptionType()?.getFields()[group[0].name.value];
  if (!key || !field || another) throw badRequest('A subscription must select exactly one field');
  const args = document.argumentsOf(field, group);
  let selected = 0;
  function countField(): void {
    if (++selected <= MAX_EVENT_FIELDS) return;
    throw new LimitExceeded(
      'maxEventFields',
      MAX_EVENT_FIELDS,
      `An event may select at most ${MAX_EVENT_FIELDS} fields`,
    );
  }

  const type = field.extensions.watchedType as TypeModel | undefined;
  if (!type) {
    const partOf = (name: string) => (event: Broadcast) => event[name as 'name' | 'message'];
    const render = wrapperRenderer(document, BroadcastEvent.name, group, partOf, countField);
    const name = (args.name ?? undefined) as string | undefined;
    return watchBroadcasts(session, name, (event) => ({ data: { [key]: render(event) } }));
  }

  const selections: Selection[] = [];
  const render = wrapperRenderer<ObjectChange>(
    document,
    namesOf(type).types.changeEvent,
    group,
    (name, nodes) => {
      if (name !== 'object') return (change) => change[name as 'kind' | 'id'];
      const selection = document.selectionOf(type, nodes);
      selections.push(selection);
      return ({ object }) => (object ? renderObject(object, selection) : null);
    },
    countField,
  );
  const view = (args.view ?? undefined) as string | undefined;
  const operation: ReadOperation = {
    kind: 'read',
    endpoint: { kind: 'objects', type, single: false, view },
    verb: 'GET',
    type,
    query: queryOf(type, args),
    selection: mergedSelection(type, selections),
    shape: view ? 'insideView' : 'anyView',
  };
  return watchObjects(session, operation, () => (change) => ({ data: { [key]: render(change) } }));
}
