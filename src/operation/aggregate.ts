import type { Value } from '../model/kinds';
import { type Attribute, isSortable, type LocalAttribute } from '../model/model';
import type { ResultObject } from './result';
import type { RelatedField } from './selection';

export const AGGREGATE_FUNCTIONS = ['sum', 'avg', 'min', 'max'] as const;
export type AggregateFunction = (typeof AGGREGATE_FUNCTIONS)[number];

export interface Measure {
  readonly function: AggregateFunction;
  readonly attribute: LocalAttribute;
}

export interface Group {
  /** One for each grouping key. */
  readonly keys: readonly Value[];
  readonly count: number;
  /** One for each measure. An average is a number, and so is a sum, except that of a Long. */
  readonly values: readonly Value[];
  readonly related: Map<RelatedField, ResultObject | undefined>;
}

export function canMeasure(name: AggregateFunction, attribute: Attribute): attribute is LocalAttribute {
  if (!isSortable(attribute)) return false;
  const { element } = attribute.kind;
  return name === 'min' || name === 'max'
    ? element !== 'Boolean'
    : ['Integer', 'Long', 'Double'].includes(element);
}

export function canGroupBy(attribute: Attribute): boolean {
  return attribute.category === 'remote' ? !attribute.toMany : isSortable(attribute);
}
