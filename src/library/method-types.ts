// What a program writes trusted methods against. It imports nothing, as it is part of the package's declarations.

/** Stands for a stored object. It carries no rights: each use is checked anew. */
export interface ObjectHandle {
  readonly id: string;
  /** The name of its type. */
  readonly type: string;
}

export type Values = Readonly<Record<string, unknown>>;

export interface FindOptions {
  readonly sort?: string;
  readonly descending?: boolean;
  /** Counted from 1. */
  readonly page?: number;
  readonly pageSize?: number;
}

/** The data, inside the request's transaction. Calls run one after another, in the order in which they are made. */
export interface DataAccess {
  /** Null if the object is missing or unreadable. */
  findById(type: string, id: string): Promise<ObjectHandle | null>;
  /** The readable objects that have these values, or pass these predicates. */
  find(type: string, where?: Values, options?: FindOptions): Promise<ObjectHandle[]>;
  /** One attribute. Related objects come as handles, and what is hidden as null. `T` is taken on trust. */
  get<T = unknown>(object: ObjectHandle, attribute: string): Promise<T>;
  create(type: string, values?: Values): Promise<ObjectHandle>;
  update(object: ObjectHandle, values: Values): Promise<void>;
  delete(...objects: ObjectHandle[]): Promise<void>;
  /** A method of an object, a static one of the named type, or with null a global one. */
  callMethod<T = unknown>(holder: ObjectHandle | string | null, name: string, args?: Values): Promise<T>;
  /** One of the functions that scripts have, such as `grant` or `send_plaintext_mail`. */
  callFunction<T = unknown>(name: string, ...args: unknown[]): Promise<T>;
  /** A condition for `find`, such as `predicate('gt', 5)`. */
  predicate(name: string, ...operands: unknown[]): unknown;
}

interface ScalarParameters {
  String: string;
  Integer: number;
  /** A bigint where a number would round. */
  Long: number | bigint;
  Double: number;
  Boolean: boolean;
  Date: Date;
}

type ParameterValues = ScalarParameters & {
  [Kind in keyof ScalarParameters as `${Kind}[]`]: ScalarParameters[Kind][];
} & { Json: unknown };

export type ParameterTypes = Readonly<Record<string, keyof ParameterValues>>;

/** A client may leave any parameter out. */
export type ArgumentsOf<P extends ParameterTypes> = {
  readonly [Name in keyof P]?: ParameterValues[P[Name]] | null;
} & Values;

export interface MethodContext<Self = ObjectHandle | null, Args = Values> {
  /** Null in a static or global method. */
  readonly self: Self;
  readonly args: Args;
  /** Null for an anonymous caller. */
  readonly me: ObjectHandle | null;
  /** With the caller's rights. */
  readonly data: DataAccess;
  /** With all rights. */
  readonly privileged: DataAccess;
}

export interface TrustedMethod<Self = ObjectHandle | null, P extends ParameterTypes = ParameterTypes> {
  /** The name of its type, which need not exist yet. Without it, the method is global. */
  readonly type?: string;
  /** A name that starts with `onCreate`, `onSave` and so on makes it a lifecycle method. */
  readonly name: string;
  readonly isStatic?: boolean;
  readonly isPrivate?: boolean;
  /** The default is POST. A method for GET cannot write. */
  readonly httpVerb?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly returnRawResult?: boolean;
  readonly parameters?: P;
  readonly summary?: string;
  readonly description?: string;
  run(context: MethodContext<Self, ArgumentsOf<P>>): unknown;
}

type NoParameters = Record<never, never>;

/** Returns the method as it is. It lets TypeScript work out the types of `self` and `args`. */
export function defineMethod<const P extends ParameterTypes = NoParameters>(
  method: TrustedMethod<ObjectHandle, P> & { readonly type: string; readonly isStatic?: false },
): TrustedMethod;
export function defineMethod<const P extends ParameterTypes = NoParameters>(
  method: TrustedMethod<null, P>,
): TrustedMethod;
export function defineMethod(method: TrustedMethod): TrustedMethod {
  return method;
}

/** Thrown by a trusted method, it undoes the request and tells the caller why. Other errors are only logged. */
export class Refusal extends Error {
  constructor(
    /** From 400 to 599. */
    readonly status: number,
    message: string,
    readonly problem?: { readonly token: string; readonly property?: string; readonly detail?: string },
  ) {
    super(message);
    this.name = 'Refusal';
    if (!Number.isInteger(status) || status < 400 || status > 599)
      throw new RangeError(`A refusal needs a status from 400 to 599, not ${status}`);
  }
}
