import { Mutex } from 'async-mutex';
import { chunksOf, entryOf } from '../../model/collections';
import { newId } from '../../model/ids';
import { type RequestError, shuttingDown, Unavailable } from '../../operation/errors';
import type { Event } from '../../operation/event';
import { assertWithin, type Limits } from '../../operation/limits';
import type { Database } from '../../store/database';
import {
  addListener,
  entriesSince,
  type Listener,
  type LoggedEvents,
  pruneEntries,
  readEntries,
  removeListeners,
} from '../../store/event-log';
import type { Snapshots } from '../snapshots';

const POLL_MS = 100;
const REVIEW_MS = 400;
const RENEW_MS = 15_000;
const LEASE_MS = 90_000;
// Well inside the lease, so that clocks may differ.
const PATIENCE_MS = 60_000;
const ENTRIES_PER_READ = 20;
const MAX_CHARACTERS_PER_READ = 64 * 1024 * 1024;

export interface Receiver extends Listener {
  readonly caller: string;
  receive(events: readonly Event[]): void;
  /** Asks it to check that its caller is still let in. */
  review(): void;
  end(error: RequestError): void;
}

/** Brings the events of all instances to this one's subscribers. Without subscribers, it does nothing. */
export class Feed {
  private readonly instanceId = newId();
  private readonly receivers = new Map<string, Set<Receiver>>();
  private readonly countByCaller = new Map<string, number>();
  private readonly announced = new Set<string>();
  /** Reading and announcing each run one at a time. A writer's long wait for its turn holds up no reading. */
  private readonly reading = new Mutex();
  private readonly announcing = new Mutex();
  private position: string | undefined;
  private readonly passed: { at: number; position: string }[] = [];
  private readonly doneAt = { read: 0, review: 0, renew: 0 };
  private timer: NodeJS.Timeout | undefined;
  private isReadQueued = false;
  private isClosed = false;

  constructor(
    private readonly database: Database,
    private readonly snapshots: Snapshots,
    private readonly limits: Limits,
  ) {}

  /** Once it resolves, the receiver hears of every write that begins. */
  async join(receiver: Receiver): Promise<void> {
    await this.reading.runExclusive(async () => {
      await this.read();
      if (this.isClosed) throw shuttingDown();
      const count = (this.countByCaller.get(receiver.caller) ?? 0) + 1;
      assertWithin(this.limits, 'maxCallerSubscriptions', count);
      this.countByCaller.set(receiver.caller, count);
      entryOf(this.receivers, receiver.topic, () => new Set()).add(receiver);
      if (!this.timer) this.doneAt.renew = performance.now();
      this.timer ??= setInterval(() => this.tick(), POLL_MS).unref();
    });
    await this.announcing.runExclusive(async () => {
      if (this.announced.has(keyOf(receiver))) return;
      await this.database.write('shared', (connection) =>
        addListener(connection, this.instanceId, receiver, Date.now() + LEASE_MS),
      );
      this.announced.add(keyOf(receiver));
    });
  }

  leave(receiver: Receiver): void {
    const others = this.receivers.get(receiver.topic);
    if (!others?.delete(receiver)) return;
    if (others.size === 0) this.receivers.delete(receiver.topic);
    const left = (this.countByCaller.get(receiver.caller) ?? 1) - 1;
    if (left > 0) this.countByCaller.set(receiver.caller, left);
    else this.countByCaller.delete(receiver.caller);
  }

  /** After a commit of this instance, whose subscribers need not wait for the next poll. */
  nudge(): void {
    if (!this.timer || this.isReadQueued) return;
    this.isReadQueued = true;
    // A failed read is tried again from the same position, so an outage loses no event.
    this.reading
      .runExclusive(async () => {
        this.isReadQueued = false;
        if (this.timer) await this.read();
      })
      .catch(() => undefined);
  }

  /** Ends all subscriptions. It may be called twice. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.reading.waitForUnlock();
    for (const receiver of this.all()) receiver.end(shuttingDown());
    await this.announcing.runExclusive(async () => this.timer && (await this.renew())).catch(() => undefined);
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private all(): Receiver[] {
    return [...this.receivers.values()].flatMap((set) => [...set]);
  }

  private tick(): void {
    const { doneAt } = this;
    const now = performance.now();
    this.nudge();
    if (now - Math.min(doneAt.read, doneAt.renew) > PATIENCE_MS) this.giveUp();
    if (now - doneAt.review >= REVIEW_MS) {
      doneAt.review = now;
      for (const receiver of this.all()) receiver.review();
    }
    if (now - doneAt.renew >= RENEW_MS && !this.announcing.isLocked())
      this.announcing.runExclusive(() => this.renew()).catch(() => undefined);
  }

  private giveUp(): void {
    const error = new Unavailable(
      'The server has fallen so far behind that events may be missing',
      'events_lost',
    );
    for (const receiver of this.all()) receiver.end(error);
  }

  private async read(): Promise<void> {
    const since = this.receivers.size > 0 ? this.position : undefined;
    const { numbers, position } = await entriesSince(this.database, since);
    const entries: LoggedEvents[] = [];
    let characters = 0;
    for (const chunk of chunksOf(numbers, ENTRIES_PER_READ)) {
      for (const entry of await readEntries(this.database, chunk, [...this.receivers.keys()])) {
        entries.push(entry);
        characters += entry.body.length;
      }
      if (characters > MAX_CHARACTERS_PER_READ) return this.giveUp();
    }
    // What was revoked up to these commits must be known before they are delivered.
    if (entries.length > 0) await this.snapshots.refresh();
    [this.position, this.doneAt.read] = [position, performance.now()];
    for (const { topic, body } of entries) {
      const events = JSON.parse(body) as Event[];
      for (const receiver of this.receivers.get(topic) ?? []) receiver.receive(events);
    }
  }

  private async renew(): Promise<void> {
    const at = performance.now();
    const listeners = new Map(this.all().map((receiver) => [keyOf(receiver), receiver]));
    const outlived = this.passed.filter((one) => at - one.at > LEASE_MS);
    // If this fails, it is not known which rows stand.
    this.announced.clear();
    await this.database.write('shared', async (connection) => {
      await removeListeners(connection, this.instanceId);
      for (const listener of listeners.values())
        await addListener(connection, this.instanceId, listener, Date.now() + LEASE_MS);
      await pruneEntries(connection, outlived.at(-1)?.position);
    });
    for (const key of listeners.keys()) this.announced.add(key);
    this.passed.splice(0, outlived.length);
    if (this.position !== undefined) this.passed.push({ at, position: this.position });
    this.doneAt.renew = at;
    if (this.receivers.size > 0 || listeners.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}

function keyOf({ topic, userId }: Listener): string {
  return `${topic} ${userId}`;
}
