import { distinct } from '../../model/collections';
import { isA } from '../../model/model';
import { type Caller, principalIdsOf } from '../../operation/caller';
import { type Broadcast, BROADCAST_TOPIC, type ChangeKind, type ObjectEvent } from '../../operation/event';
import type { ReadOperation } from '../../operation/operation';
import type { ObjectIdentity, ResultObject } from '../../operation/result';
import { assertQueryWithinLimits } from '../read/query-limits';
import type { Session } from '../session';
import type { Watch } from './subscription';

export interface ObjectChange extends ObjectIdentity {
  readonly kind: ChangeKind;
  /** As the subscriber may read it now. A deleted one has none. */
  readonly object?: ResultObject;
}

/** Tells of the objects that `operation` would list. */
export async function watchObjects<T>(
  session: Session,
  operation: ReadOperation,
  rendererFor: (session: Session) => (change: ObjectChange) => T,
): Promise<Watch<T>> {
  await session.admit(operation);
  assertQueryWithinLimits(operation.query, session.limits);
  return {
    topic: operation.type.table,
    messagesFor: async (current, events) =>
      (await changesSeenBy(current, operation, events as readonly ObjectEvent[])).map(rendererFor(current)),
  };
}

/** Tells of what scripts broadcast, under one name or any. */
export function watchBroadcasts<T>(
  session: Session,
  name: string | undefined,
  render: (broadcast: Broadcast) => T,
): Watch<T> {
  session.gate.assertPasses({ kind: 'service', signature: '_eventSource' }, 'GET');
  return {
    topic: BROADCAST_TOPIC,
    messagesFor: ({ caller }, events) =>
      (events as readonly Broadcast[])
        .filter((event) => (caller.kind === 'anonymous' ? event.toAnonymous : event.toSignedIn))
        .filter((event) => name === undefined || event.name === name)
        .map(render),
  };
}

async function changesSeenBy(
  session: Session,
  operation: ReadOperation,
  all: readonly ObjectEvent[],
): Promise<ObjectChange[]> {
  const events = all.filter((event) => isAddressed(session.caller, event));
  const ids = distinct(events.filter(({ kind }) => kind !== 'DELETED').map(({ id }) => id));
  const objects = new Map((await session.readAmong(operation, ids)).map((object) => [object.id, object]));
  return events.flatMap(({ kind, id, typeId, attributes }): ObjectChange[] => {
    if (kind === 'DELETED') {
      const type = session.model.typesById.get(typeId ?? '');
      return type && isA(type, operation.type) ? [{ kind, id, type }] : [];
    }
    const object = objects.get(id);
    if (!object || (attributes?.length && attributes.every((name) => object.hidden.includes(name))))
      return [];
    return [{ kind, id, type: object.type, object }];
  });
}

function isAddressed(caller: Caller, { audience }: ObjectEvent): boolean {
  const names = caller.kind === 'anonymous' ? [''] : principalIdsOf(caller);
  return !audience || names.some((name) => audience.includes(name));
}
