import { Kind, type ValueNode } from 'graphql';
import { addIfNew, entryOf } from '../../model/collections';
import { LimitExceeded } from '../../operation/errors';
import type { Arguments } from './arguments';

const MAX_REPEATED_VALUES = 100_000;
export const CHARACTERS_PER_VALUE = 50;

/** A variable is sent once but worked through at each use, so a small request could stand for a huge one. */
export class ReuseBudget {
  private readonly seen = new Set<string | ValueNode>();
  private readonly sizes = new Map<string, number>();
  private repeated = 0;

  constructor(private readonly variables: Arguments) {}

  /** Call it for each use of an argument. A fragment repeats its literals in the same way. */
  spend(node: ValueNode): void {
    if (node.kind === Kind.LIST) node.values.forEach((item) => this.spend(item));
    if (node.kind === Kind.OBJECT) node.fields.forEach(({ value }) => this.spend(value));
    const key = node.kind === Kind.VARIABLE ? node.name.value : node;
    if (addIfNew(this.seen, key)) return;
    this.repeated +=
      typeof key === 'string'
        ? entryOf(this.sizes, key, () => sizeOf(this.variables[key]))
        : sizeOf(node.kind === Kind.STRING && node.value);
    assertRepeatedValuesWithinLimit(this.repeated);
  }
}

export function assertRepeatedValuesWithinLimit(count: number): void {
  if (count <= MAX_REPEATED_VALUES) return;
  throw new LimitExceeded(
    'maxRepeatedValues',
    MAX_REPEATED_VALUES,
    `Variables and fragments may repeat at most ${MAX_REPEATED_VALUES} values`,
  );
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return 1 + Math.floor(value.length / CHARACTERS_PER_VALUE);
  return typeof value === 'object' && value !== null
    ? Object.values(value).reduce<number>((sum, part) => sum + sizeOf(part), 1)
    : 1;
}
