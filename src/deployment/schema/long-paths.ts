import { distinct } from '../../model/collections';
import { type Flow, giverOf, overlap, receiverOf } from '../../model/flows';
import { attributeAt, type Model } from '../../model/model';
import { RIGHTS } from '../../model/permissions';

/** Structr gives up after this many links. */
export const STRUCTR_DEPTH = 5;

/** The relationships that can lie on a longer path of rights than Structr follows. */
export function relationshipsOnLongPaths({ flows }: Model): string[] {
  const found = Object.values(RIGHTS).flatMap((right) => {
    const passing = flows.filter(({ add, keep }) => (add | keep) & right);
    const before = lengthsOf(passing, (flow, other) => follows(other, flow));
    const after = lengthsOf(passing, follows);
    return passing.filter((flow) => (before.get(flow) ?? 0) + (after.get(flow) ?? 0) - 1 > STRUCTR_DEPTH);
  });
  return distinct(found.map(({ relationship }) => relationship.name)).sort();
}

function follows(first: Flow, second: Flow): boolean {
  // Going back over a to-one leads only to where the path came from.
  const turnsBack = first.relationship === second.relationship && first.from === second.to;
  if (turnsBack && !attributeAt(second.relationship, second.from).toMany) return false;
  return overlap(receiverOf(first), giverOf(second));
}

/** For each flow, the longest path that starts with it, counted as far as it matters. */
function lengthsOf(flows: readonly Flow[], leadsTo: (flow: Flow, other: Flow) => boolean): Map<Flow, number> {
  let lengths = new Map(flows.map((flow) => [flow, 1]));
  for (let round = 0; round < STRUCTR_DEPTH; round++) {
    const known = lengths;
    const longestAfter = (flow: Flow): number =>
      Math.max(0, ...flows.filter((other) => leadsTo(flow, other)).map((other) => known.get(other) ?? 0));
    lengths = new Map(flows.map((flow) => [flow, 1 + longestAfter(flow)]));
  }
  return lengths;
}
