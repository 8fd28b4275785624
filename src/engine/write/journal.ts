import type { Value } from '../../model/kinds';
import type { TypeModel } from '../../model/model';
import type { Problem } from '../../model/problem';
import type { Caller } from '../../operation/caller';
import type { Broadcast, ObjectEvent } from '../../operation/event';
import type { Input } from '../../operation/operation';
import type { ObjectIdentity, ResultObject } from '../../operation/result';
import type { Revisions } from '../../store/revisions';
import type { Mail } from '../mail/mailer';
import type { Cause } from '../scripts';

export interface Violation {
  readonly problem: Problem;
  readonly message: string;
  /** The object that already has a unique value. */
  readonly rivalId?: string;
}

/** What `onSave` is told, by attribute name. The last two hold ids. */
export interface Modifications {
  readonly before: Record<string, unknown>;
  readonly after: Record<string, unknown>;
  readonly added: Record<string, string[]>;
  readonly removed: Record<string, string[]>;
}

/** What a transaction did to one object whose type has hooks or required links. */
export interface Change extends ObjectIdentity {
  readonly isNew: boolean;
  /** Hooks run with the rights under which the object was first touched. */
  readonly caller: Caller;
  readonly cause: Cause | undefined;
  readonly modifications: Modifications;
  /** The change whose hook made this one. */
  readonly setOffBy: Change | undefined;
  /** Set once its `onCreate` or `onSave` has started. */
  hasRun?: boolean;
  /** What other objects' hooks have done to it since, for which `onSave` runs again. */
  followUp?: Change;
  readonly origin?: Input;
  /** Set from the moment that its deletion starts. */
  deleted?: { readonly lastSeen: ResultObject | undefined };
}

/** An object that this transaction created, so that scripts can use it without reading it back. */
export interface Fresh {
  readonly type: TypeModel;
  readonly creator: Caller;
  readonly values: Map<string, Value>;
}

/** What is left to do before and after a transaction commits. */
export class Journal {
  /** In the order of first touch. */
  readonly changes = new Map<string, Change>();
  readonly fresh = new Map<string, Fresh>();
  /** Broken rules that a script may still mend, by object id and attribute name. */
  readonly faults = new Map<string, Map<string, Violation>>();
  /** Objects that a cascade had to leave behind, which stay even without a link that they require. */
  readonly spared = new Set<string>();
  /** What instances hold in memory that this transaction changes. */
  readonly outdates = new Set<keyof Revisions>();
  /** For subscribers, by table and id. */
  readonly events = new Map<string, Map<string, ObjectEvent>>();
  readonly broadcasts: Broadcast[] = [];
  /** Sent once the transaction has committed. */
  readonly outbox: Mail[] = [];
  /** Whether an `onDelete` failed, which leaves its objects marked as deleted. */
  hasUnfinishedDeletion = false;
  /** For a load, where one row must not undo another's link. */
  onlyAddsLinks = false;
  /** What an anonymous caller created. */
  readonly createdIds: string[] = [];
  /** The changes whose `onCreate` or `onSave` has yet to run. */
  readonly waiting: Change[] = [];
  /** The one whose hook is running. */
  current: Change | undefined;
}
