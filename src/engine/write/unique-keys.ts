import { distinct } from '../../model/collections';
import type { Scalar, Value } from '../../model/kinds';
import type { UniqueKey } from '../../model/model';
import { allOf, anyOf, type Filter } from '../../operation/filter';

/** One value for each attribute of a unique key. */
export type KeyValues = readonly Value[];

export function fingerprintOf(values: KeyValues): string {
  return JSON.stringify(values.map((value) => (value === null ? null : String(value))));
}

/** Passes every object that has one of the keys. With a compound key it passes some others too. */
export function candidatesFilter({ attributes }: UniqueKey, keys: readonly KeyValues[]): Filter {
  return allOf(
    attributes.map((attribute, index) => {
      const values = distinct(keys.map((key) => key[index] ?? null));
      const present: Filter = {
        kind: 'in',
        attribute,
        values: values.filter((value) => value !== null) as Scalar[],
      };
      return values.includes(null) ? anyOf([present, { kind: 'null', attribute }]) : present;
    }),
  );
}
