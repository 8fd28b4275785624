export const CHANGE_KINDS = ['CREATED', 'UPDATED', 'DELETED'] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** That an object changed. It holds no values: each subscriber reads those with their own rights. */
export interface ObjectEvent {
  readonly kind: ChangeKind;
  readonly id: string;
  /** For a deleted object. */
  readonly typeId?: string;
  /** What an update changed. Whoever is shown none of it hears nothing. */
  readonly attributes?: readonly string[];
  /** If set, the only users and groups to be told. The empty string stands for anonymous callers. */
  readonly audience?: readonly string[];
}

/** What a script sends with `broadcast_event`. */
export interface Broadcast {
  readonly name: string;
  readonly message: string;
  readonly toSignedIn: boolean;
  readonly toAnonymous: boolean;
}

export type Event = ObjectEvent | Broadcast;

/** The topic of an object's events is its table. */
export const BROADCAST_TOPIC = 'broadcast';
