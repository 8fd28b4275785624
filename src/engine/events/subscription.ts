import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { clientOf } from '../../identity/rate-limit';
import { userIdOf } from '../../operation/caller';
import { isServerFault, RequestError, unauthenticated } from '../../operation/errors';
import type { Event } from '../../operation/event';
import { limitExceeded } from '../../operation/limits';
import type { Engine } from '../engine';
import type { Attempt, Session } from '../session';
import type { Snapshot } from '../snapshots';
import type { Receiver } from './feed';

const EVENTS_PER_DELIVERY = 100;
const OUTAGE_PAUSE_MS = 500;
// A long message counts as several events.
const CHARACTERS_PER_EVENT = 100;

/** What a subscriber asked for, under one model. */
export interface Watch<T> {
  readonly topic: string;
  /** The messages for those of the events that the session's caller may hear of. */
  messagesFor(session: Session, events: readonly Event[]): Promise<T[]> | T[];
}

export interface Subscriber<T> {
  /** The client's network address, by which anonymous subscribers are counted. */
  readonly address: string;
  /** Verifies the credentials again. `plan` passes the gate, and is called whenever the snapshot has changed. */
  open(attempt: Attempt): Promise<{ session: Session; plan: () => Promise<Watch<T>> | Watch<T> }>;
  /** The subscriber has stopped asking for messages, so only closing its connection can reach it. */
  onOverflow(error: RequestError): void;
}

/** The messages for one subscriber. They are worked out when the connection asks for them, and not before. */
export class Subscription<T> implements Receiver, AsyncIterableIterator<T> {
  /** The lists are shared with all other subscribers of the topic. */
  private backlog: (readonly Event[])[] = [];
  private backlogSize = 0;
  private ready: T[] = [];
  private ending: { readonly error?: unknown } | undefined;
  private wake: (() => void) | undefined;
  private isUnderReview = false;

  private constructor(
    private readonly engine: Engine,
    private readonly subscriber: Subscriber<T>,
    readonly userId: string,
    readonly topic: string,
    private planned: { readonly snapshot: Snapshot; readonly watch: Watch<T> },
  ) {}

  static async start<T>(engine: Engine, subscriber: Subscriber<T>): Promise<Subscription<T>> {
    const subscription = await engine.run(async (attempt) => {
      const { session, plan } = await subscriber.open(attempt);
      const planned = { snapshot: attempt.snapshot, watch: await plan() };
      return new Subscription(
        engine,
        subscriber,
        userIdOf(session.caller) ?? '',
        planned.watch.topic,
        planned,
      );
    });
    try {
      await engine.feed.join(subscription);
      return subscription;
    } catch (error) {
      subscription.end();
      throw error;
    }
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  get caller(): string {
    return this.userId || clientOf(this.subscriber.address);
  }

  receive(events: readonly Event[]): void {
    const { limits } = this.engine;
    if (this.backlogSize >= limits.maxSubscriberBacklog) {
      const error = limitExceeded(limits, 'maxSubscriberBacklog');
      this.end(error);
      return this.subscriber.onOverflow(error);
    }
    this.backlog.push(events);
    this.backlogSize += sizeOf(events);
    this.wake?.();
  }

  review(): void {
    if (this.isUnderReview) return;
    this.isUnderReview = true;
    void this.withWatch(() => undefined)
      .catch((error: unknown) => isPassing(error) || this.end(error))
      .finally(() => (this.isUnderReview = false));
  }

  /** Whatever has not been sent is dropped. */
  end(error?: unknown): void {
    this.ending ??= { error };
    this.engine.feed.leave(this);
    [this.backlog, this.ready] = [[], []];
    this.wake?.();
  }

  async next(): Promise<IteratorResult<T, undefined>> {
    while (!this.ending) {
      if (this.ready.length > 0) return { done: false, value: this.ready.shift() as T };
      if (this.backlog.length > 0) await this.deliver(this.takeEvents());
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.ending.error !== undefined) throw this.ending.error as Error;
    return { done: true, value: undefined };
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.end();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private takeEvents(): Event[] {
    const taken: Event[] = [];
    while (taken.length < EVENTS_PER_DELIVERY && this.backlog.length > 0) {
      const events = this.backlog.shift() ?? [];
      const room = EVENTS_PER_DELIVERY - taken.length;
      taken.push(...events.slice(0, room));
      if (events.length > room) this.backlog.unshift(events.slice(room));
    }
    this.backlogSize -= sizeOf(taken);
    return taken;
  }

  private async deliver(events: readonly Event[]): Promise<void> {
    while (!this.ending) {
      try {
        this.ready = await this.engine.deliveries.runExclusive(async () => {
          // Requests get their turn between deliveries, also where the database answers at once.
          await nextTurn();
          return this.ending ? [] : this.withWatch((session, watch) => watch.messagesFor(session, events));
        });
        return;
      } catch (error) {
        if (isPassing(error)) await sleep(OUTAGE_PAUSE_MS);
        else this.end(error);
      }
    }
  }

  private withWatch<R>(work: (session: Session, watch: Watch<T>) => Promise<R> | R): Promise<R> {
    return this.engine.run(async (attempt) => {
      const { session, plan } = await this.subscriber.open(attempt);
      // A cookie that has ended makes its sender anonymous.
      if ((userIdOf(session.caller) ?? '') !== this.userId)
        throw unauthenticated('The sign-in has ended', 'invalid_token');
      const { snapshot } = attempt;
      const watch = this.planned.snapshot === snapshot ? this.planned.watch : await plan();
      if (watch.topic !== this.topic)
        throw new RequestError(409, 'The type has changed; subscribe again', [{ token: 'schema_changed' }]);
      this.planned = { snapshot, watch };
      return work(session, watch);
    });
  }
}

function isPassing(error: unknown): boolean {
  return error instanceof RequestError && isServerFault(error);
}

function sizeOf(events: readonly Event[]): number {
  let size = events.length;
  for (const event of events)
    if ('message' in event) size += Math.floor(event.message.length / CHARACTERS_PER_EVENT);
  return size;
}
