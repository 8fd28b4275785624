import type { LocalAttribute, RemoteAttribute, TypeModel } from '../model/model';
import { EVERYTHING, type Filter } from './filter';

/** What to return for objects of `type`. Types that return the same thing share the same `Field`. */
export interface Selection {
  readonly type: TypeModel;
  /** The fields, in output order, for each type in the family. */
  readonly fields: ReadonlyMap<TypeModel, readonly Field[]>;
}

export type Field =
  ValueField | RelatedField | { readonly kind: 'typename' | 'permissions' | 'version'; readonly key: string };

export interface ValueField {
  readonly kind: 'value';
  readonly key: string;
  readonly attribute: LocalAttribute;
}

export interface RelatedField {
  readonly kind: 'related';
  readonly key: string;
  readonly attribute: RemoteAttribute;
  /** Applies to each parent's list on its own. */
  readonly query: Query;
  readonly selection: Selection;
}

export interface Order {
  /** The to-one attributes that lead to the object whose attribute is compared. */
  readonly path: readonly RemoteAttribute[];
  readonly attribute: LocalAttribute;
  readonly descending: boolean;
}

export interface Query {
  readonly filter: Filter;
  /** The id always breaks ties. Nulls come last, or first when descending. */
  readonly order: readonly Order[];
  readonly offset: number;
  /** Without one, the list is cut at the `maxListSize` limit. */
  readonly limit: number | undefined;
}

export const WHOLE_LIST: Query = { filter: EVERYTHING, order: [], offset: 0, limit: undefined };

/** The same fields for every type in the family. */
export function uniformSelection(type: TypeModel, fields: readonly Field[]): Selection {
  return { type, fields: new Map(type.family.map((member) => [member, fields])) };
}

export function distinctFieldsOf(selection: Selection): Field[] {
  return [...new Set([...selection.fields.values()].flat())];
}

/** Whether an object's id and type are all that it shows. */
export function selectsOnlyIdentity(selection: Selection): boolean {
  return distinctFieldsOf(selection).every(
    (field) =>
      field.kind === 'typename' || (field.kind === 'value' && ['id', 'type'].includes(field.attribute.name)),
  );
}
