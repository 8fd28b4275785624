import { chunksOf, distinct, entryOf, groupBy } from '../../model/collections';
import type { TypeModel } from '../../model/model';
import { rootOf } from '../../model/model';
import { ANONYMOUS } from '../../operation/caller';
import { BROADCAST_TOPIC, type Event, type ObjectEvent } from '../../operation/event';
import { idIn } from '../../operation/filter';
import type { ObjectIdentity } from '../../operation/result';
import { appendIfWanted, listeningUserIds } from '../../store/event-log';
import { findReadableIds } from '../read/find';
import type { Transaction } from '../write/transaction';

const EVENTS_PER_ENTRY = 500;

/** A transaction has one event for each object: the sum of what it did to it. */
export function noteEvent({ journal }: Transaction, { table }: TypeModel, event: ObjectEvent): void {
  const events = entryOf(journal.events, table, () => new Map());
  const earlier = events.get(event.id);
  if (!earlier || (event.kind !== 'UPDATED' && earlier.kind !== 'CREATED')) events.set(event.id, event);
  else if (event.kind === 'DELETED') events.delete(event.id);
  else if (earlier.kind === 'UPDATED') {
    const [attributes, audience] = (['attributes', 'audience'] as const).map((key) => {
      const [a, b] = [earlier[key], event[key]];
      return key === 'audience' && !(a && b) ? undefined : distinct([...(a ?? []), ...(b ?? [])]);
    });
    events.set(event.id, { ...event, attributes, audience });
  }
}

/** Before the objects go, since afterwards nobody can tell who was allowed to know of them. */
export async function noteDeletions(
  transaction: Transaction,
  doomed: readonly ObjectIdentity[],
): Promise<void> {
  for (const [root, objects] of groupBy(doomed, ({ type }) => rootOf(type))) {
    const filter = idIn(
      root,
      objects.map(({ id }) => id),
    );
    const audiences = new Map<string, string[]>();
    for (const userId of await listeningUserIds(transaction.reader, root.table)) {
      const caller =
        userId === '' ? ANONYMOUS : (await transaction.request.directory.account(userId))?.caller;
      if (!caller) continue;
      for (const id of await findReadableIds({ ...transaction, caller, createdIds: [] }, root, filter))
        entryOf(audiences, id, () => []).push(userId);
    }
    for (const { id, type } of objects)
      noteEvent(transaction, type, {
        kind: 'DELETED',
        id,
        typeId: type.id,
        audience: audiences.get(id) ?? [],
      });
  }
}

/** Writes the events into the transaction, so that they are committed with it or not at all. */
export async function publishEvents({ journal, reader }: Transaction): Promise<void> {
  async function publish(topic: string, events: readonly Event[]): Promise<void> {
    if (events.length > EVENTS_PER_ENTRY && (await listeningUserIds(reader, topic)).length === 0) return;
    for (const chunk of chunksOf(events, EVENTS_PER_ENTRY))
      await appendIfWanted(reader, { topic, body: JSON.stringify(chunk) });
  }
  for (const [table, events] of journal.events)
    await publish(
      table,
      [...events.values()].filter(({ audience }) => audience?.length !== 0),
    );
  journal.events.clear();
  if (journal.broadcasts.length > 0) await publish(BROADCAST_TOPIC, journal.broadcasts.splice(0));
}
