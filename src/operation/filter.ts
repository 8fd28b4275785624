import type { Scalar } from '../model/kinds';
import { type LocalAttribute, localAttribute, type RemoteAttribute, type TypeModel } from '../model/model';

export type Comparison = 'lt' | 'lte' | 'gt' | 'gte';
export type TextMatch = 'contains' | 'startsWith' | 'endsWith';

/** A condition on an object. It is true or false, never unknown: a null value fails every comparison. */
export type Filter =
  | { readonly kind: 'and' | 'or'; readonly filters: readonly Filter[] }
  | { readonly kind: 'not'; readonly filter: Filter }
  | ValueFilter
  /** Some element of an array passes `filter`, in which the attribute stands for that element. */
  | { readonly kind: 'element'; readonly attribute: LocalAttribute; readonly filter: Filter }
  /** Some related object that the caller can read passes `filter`. */
  | { readonly kind: 'linked'; readonly attribute: RemoteAttribute; readonly filter: Filter };

export type ValueFilter = { readonly attribute: LocalAttribute } & (
  | { readonly kind: 'in'; readonly values: readonly Scalar[] }
  | { readonly kind: 'compare'; readonly comparison: Comparison; readonly value: Scalar }
  /** Ignores case. */
  | { readonly kind: 'text'; readonly match: TextMatch; readonly text: string }
  /** Null, or an array without elements. */
  | { readonly kind: 'null' }
);

export const EVERYTHING: Filter = { kind: 'and', filters: [] };

export function isEverything(filter: Filter): boolean {
  return filter.kind === 'and' && filter.filters.length === 0;
}

export function allOf(filters: readonly Filter[]): Filter {
  return combined('and', filters);
}

export function anyOf(filters: readonly Filter[]): Filter {
  return combined('or', filters);
}

function combined(kind: 'and' | 'or', parts: readonly Filter[]): Filter {
  const filters: Filter[] = [];
  for (const part of parts) for (const one of part.kind === kind ? part.filters : [part]) filters.push(one);
  return filters.length === 1 && filters[0] ? filters[0] : { kind, filters };
}

export function not(filter: Filter): Filter {
  return filter.kind === 'not' ? filter.filter : { kind: 'not', filter };
}

export function idIn(type: TypeModel, ids: readonly string[]): Filter {
  return { kind: 'in', attribute: localAttribute(type, 'id'), values: ids };
}

/** Whether only objects with one of a given list of ids can pass. */
export function matchesById(filter: Filter): boolean {
  if (filter.kind === 'in') return filter.attribute.name === 'id';
  if (filter.kind !== 'and' && filter.kind !== 'or') return false;
  return filter.filters.length > 0 && filter.filters.every(matchesById);
}

export function partsOf(filter: Filter): readonly Filter[] {
  if ('filters' in filter) return filter.filters;
  return 'filter' in filter ? [filter.filter] : [];
}
