import { addIfNew, entryOf } from '../../model/collections';
import { needBefore } from '../../model/flows';
import type { Edge, Vertex } from './access-graph';

export interface Path {
  readonly start: Vertex;
  /** The rights of which one is needed at the start. */
  readonly need: number;
  /** From the start to the object. */
  readonly edges: readonly Edge[];
}

interface Visit {
  readonly vertex: Vertex;
  readonly need: number;
  readonly came?: { readonly edge: Edge; readonly visit: Visit };
}

/** Searches against the flow, nearest first. `cross` gives the need on a link's giver, or 0 if it is closed. */
function search(
  object: Vertex,
  need: number,
  isStart: (vertex: Vertex, need: number) => boolean,
  cross: (edge: Edge, need: number) => number,
): Path | undefined {
  const seen = new Map([[object, new Set([need])]]);
  const queue: Visit[] = [{ vertex: object, need }];
  for (const visit of queue) {
    if (isStart(visit.vertex, visit.need)) {
      const edges: Edge[] = [];
      for (let step = visit.came; step; step = step.visit.came) edges.push(step.edge);
      return { start: visit.vertex, need: visit.need, edges };
    }
    for (const edge of visit.vertex.edges) {
      const before = cross(edge, visit.need);
      const needs = entryOf(seen, edge.giver, () => new Set());
      if (before !== 0 && addIfNew(needs, before))
        queue.push({ vertex: edge.giver, need: before, came: { edge, visit } });
    }
  }
  return undefined;
}

/** The shortest path that gives a right, among the links that `isUsable` accepts. */
export function givingPath(
  object: Vertex,
  right: number,
  isUsable: (edge: Edge) => boolean = () => true,
): Path | undefined {
  return search(
    object,
    right,
    ({ own }, need) => (own & need) !== 0,
    (edge, need) => (edge.receiver.isSpecific || !isUsable(edge) ? 0 : needBefore(edge.flow, need)),
  );
}

/** For a right that is not given: the path that comes closest to giving it, whatever its links pass. */
export function nearestPath(object: Vertex, right: number): Path | undefined {
  const starts = [
    ({ own }: Vertex) => (own & right) !== 0,
    ({ own, isSpecific }: Vertex) => own !== 0 || isSpecific,
    ({ visibleTo }: Vertex) => visibleTo !== undefined,
  ];
  for (const isStart of starts) {
    for (const allowsIdle of [false, true]) {
      const path = search(object, right, isStart, ({ isIdle }) => (isIdle && !allowsIdle ? 0 : right));
      if (path) return path;
    }
  }
  return undefined;
}

/** The shortest path that would give a right, were it not for the access entries on the way. */
export function overriddenPath(object: Vertex, right: number): Path | undefined {
  return search(
    object,
    right,
    ({ own }, need) => (own & need) !== 0,
    (edge, need) => needBefore(edge.flow, need),
  );
}
