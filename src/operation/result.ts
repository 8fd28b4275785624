import type { Value } from '../model/kinds';
import type { LocalAttribute, TypeModel } from '../model/model';
import { Slots } from '../model/slots';
import type { RelatedField } from './selection';

/** One object as read for a selection. An object reached by several links is the same instance. */
export interface ResultObject {
  readonly id: string;
  readonly type: TypeModel;
  /** The caller's rights, if the selection asks for them. */
  rights: number;
  /** Set if it was asked for. It changes with each write to the object. */
  version: string | undefined;
  /** Names of attributes that the caller is not shown. It covers at least those that were selected. */
  hidden: readonly string[];
  readonly values: Slots<LocalAttribute, Value>;
  readonly related: Slots<RelatedField, readonly ResultObject[]>;
}

export interface ReadResult {
  readonly objects: readonly ResultObject[];
  /** Whether objects follow in the direction of reading. Known for a keyset read or a cut list. */
  readonly hasMore: boolean;
  /** Absent if it was not asked for, or if a bounded count passed its bound. */
  readonly total: number | undefined;
  /** For a keyset read, each object's values for the order, with its id last. */
  readonly positions: readonly (readonly Value[])[];
}

export interface ObjectIdentity {
  readonly id: string;
  readonly type: TypeModel;
}

export interface SaveResult {
  /** One per entry, in order. Only `id` and `type` are filled unless a selection was given. */
  readonly objects: readonly ResultObject[];
  /** Everything that was created, nested objects included. */
  readonly created: readonly ObjectIdentity[];
  /** After a write with a precondition, the new version of that object. */
  readonly version?: string;
}

export interface AccessEntry {
  readonly principal: ObjectIdentity & { readonly name: string | null };
  readonly rights: number;
}

export function bareObject({ id, type }: ObjectIdentity): ResultObject {
  return { id, type, rights: 0, version: undefined, hidden: [], values: new Slots(), related: new Slots() };
}

/** Undefined for a value that the caller is not shown. */
export function valueOf(object: ResultObject, attribute: LocalAttribute): Value | undefined {
  if (attribute.name === 'id') return object.id;
  if (attribute.name === 'type') return object.type.name;
  return object.values.get(attribute);
}

export function valuesOf(object: ResultObject, attributes: readonly LocalAttribute[]): Value[] {
  return attributes.map((attribute) => valueOf(object, attribute) ?? null);
}
