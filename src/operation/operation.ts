import type { Value } from '../model/kinds';
import type { Attribute, Method, RemoteAttribute, TypeModel } from '../model/model';
import type { Measure } from './aggregate';
import type { Filter } from './filter';
import type { Query, RelatedField, Selection } from './selection';

export const VERBS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH'] as const;
export type Verb = (typeof VERBS)[number];

/** What a request addresses, without the ids. The gate maps it to a signature. */
export const SERVICES = [
  '_eventSource',
  '_login',
  '_logout',
  '_token',
  '_openapi',
  '_apiKeys',
  '_registration',
  '_resetPassword',
] as const;

export type Endpoint =
  | ObjectsEndpoint
  | MethodEndpoint
  | { readonly kind: 'access'; readonly type: TypeModel }
  | ContentEndpoint
  | { readonly kind: 'schema'; readonly type?: TypeModel }
  | { readonly kind: 'service'; readonly signature: (typeof SERVICES)[number] }
  /** Closed to everyone but admins, whatever the grants say. */
  | { readonly kind: 'admin'; readonly signature: string };

export interface ObjectsEndpoint {
  readonly kind: 'objects';
  /** The model's `node` for an id of any type. */
  readonly type: TypeModel;
  /** Whether one object is addressed by its id. */
  readonly single: boolean;
  readonly attribute?: Attribute;
  readonly view?: string;
}

/** The bytes of one file. */
export interface ContentEndpoint {
  readonly kind: 'content';
  readonly type: TypeModel;
}

export interface MethodEndpoint {
  readonly kind: 'method';
  /** Undefined for a global method. */
  readonly type?: TypeModel;
  readonly method: Method;
  readonly single: boolean;
  /** For the objects that the method returns. */
  readonly view?: string;
}

/** A request as both APIs hand it to the engine: plain data that nothing changes. */
export type Operation =
  ReadOperation | AggregateOperation | SaveOperation | DeleteOperation | AccessOperation | CallOperation;

interface ObjectsOperation {
  readonly endpoint: ObjectsEndpoint;
  readonly verb: Verb;
  readonly type: TypeModel;
  /** Confines the operation to what one object holds in a remote attribute. */
  readonly within?: Within;
}

export interface Within {
  readonly type: TypeModel;
  readonly id: string;
  readonly attribute: RemoteAttribute;
}

export interface ReadOperation extends ObjectsOperation {
  readonly kind: 'read';
  readonly id?: string;
  readonly query: Query;
  readonly keyset?: Keyset;
  readonly selection: Selection;
  readonly shape: Shape;
  /** A bounded count gives up past the list limit. */
  readonly count?: 'bounded' | 'exact';
  /** Replaces the `maxListSize` limit for nested lists. */
  readonly listLimit?: number;
  /** Whether to read each object's version, which a selection may also ask for. */
  readonly withVersion?: boolean;
  /** Whether to learn of all hidden attributes, and not only of the selected ones. */
  readonly withHidden?: boolean;
}

export interface AggregateOperation extends ObjectsOperation {
  readonly kind: 'aggregate';
  /** Its order holds the keys to group by. */
  readonly query: Query;
  readonly measures: readonly Measure[];
  /** What to read of the related objects whose ids are among the keys. */
  readonly keyObjects: readonly RelatedField[];
  readonly shape: Shape;
}

/** Refuses a write unless an object is at one of these versions. */
export interface Precondition {
  readonly type: TypeModel;
  readonly id: string;
  readonly versions: readonly string[] | 'any';
}

/**
 * Who chose the attributes. `rendered`: a view did, under the endpoint's own grant. `insideView`: the client,
 * from the endpoint's view. `anyView`: the client, from all views that it may read.
 */
export type Shape = 'rendered' | 'insideView' | 'anyView';

/** Positions are values for the query's order, with an id last. */
export interface Keyset {
  readonly after?: readonly Value[];
  readonly before?: readonly Value[];
  /** Takes the page from the end of the range. */
  readonly fromEnd: boolean;
}

/** Values by attribute name, as the client sent them. The engine converts them once rights are settled. */
export type Input = Readonly<Record<string, unknown>>;

export interface SaveEntry {
  /** The object to update. Without it, one is created. */
  readonly id?: string;
  readonly input: Input;
}

export interface SaveOperation extends ObjectsOperation {
  readonly kind: 'save';
  readonly entries: readonly SaveEntry[];
  /** Lets an entry without an id mean the object that has its unique values. `by` picks the key, or is `id`. */
  readonly upsert?: { readonly by: readonly string[] | undefined };
  readonly precondition?: Precondition;
  /** The level of nesting at which the input may be a response that was cut off, with `[]` and `{}` for the rest. */
  readonly placeholderDepth?: number;
  readonly selection?: Selection;
}

export interface DeleteOperation extends ObjectsOperation {
  readonly kind: 'delete';
  /** With an id, a missing object is an error. */
  readonly id?: string;
  readonly filter: Filter;
  /** Without it, dependants only lose their links. */
  readonly cascades: boolean;
  readonly precondition?: Precondition;
}

export interface AccessOperation {
  readonly kind: 'access';
  readonly verb: Verb;
  /** The model's `node` where the client named only an id. */
  readonly type: TypeModel;
  readonly id: string;
  readonly principalId?: string;
  /** The entry to store, or null to remove it. Without it, entries are only listed. */
  readonly rights?: number | null;
}

export interface CallOperation {
  readonly kind: 'call';
  readonly endpoint: MethodEndpoint;
  readonly verb: Verb;
  readonly id?: string;
  /** A list calls the method once for each entry. */
  readonly parameters: Input | readonly Input[];
  /** How the objects in the result are rendered. */
  readonly depth: number;
  readonly longAsText?: boolean;
  readonly precondition?: Precondition;
}
