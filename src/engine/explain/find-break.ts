import { modeOf, pass } from '../../model/flows';
import { type Permission, RIGHTS } from '../../model/permissions';
import { labelOf, type PathBreak } from '../../operation/explanation';
import type { Edge } from './access-graph';
import type { Path } from './find-path';

export function overrideOn({ edges }: Path): { found: PathBreak; reached: number } {
  const reached = edges.findIndex(({ receiver }) => receiver.isSpecific);
  return { found: overrideAt(edges[reached] as Edge), reached };
}

function overrideAt({ flow, receiver: { named, sources } }: Edge): PathBreak {
  const text =
    sources[0]?.kind === 'self'
      ? `Only read flows on from ${labelOf(named)}`
      : `${labelOf(named)} has its own access entry for the user, so it inherits nothing`;
  return { reason: 'entry_overrides', object: named, relationship: flow.relationship.name, text };
}

/** Follows a path to where it loses the right for good. `reached` is the number of links before that. */
export function breakOf(
  { start, edges }: Path,
  permission: Permission,
): { found: PathBreak; reached: number } {
  const right = RIGHTS[permission];
  const object = start.named;
  let rights = start.own;
  let reached = 0;
  let found: PathBreak =
    start.sources.length === 0
      ? {
          reason: 'only_visible',
          object,
          text: `Visibility gives only read on ${labelOf(object)}, and passes nothing on`,
        }
      : {
          reason: 'not_held',
          object,
          text: `That does not include ${permission}`,
        };
  for (const [index, edge] of edges.entries()) {
    if (rights === 0) break;
    const passed = edge.receiver.isSpecific ? 0 : pass(edge.flow, rights);
    const isLost = (rights & right) !== 0 || (edge.flow.add & right) !== 0 || passed === 0;
    if (isLost && !(passed & right)) [found, reached] = [breakAt(edge, permission, rights), index];
    rights = passed | edge.receiver.own;
  }
  return { found, reached };
}

function breakAt(edge: Edge, permission: Permission, rights: number): PathBreak {
  const { flow, giver, receiver, isIdle } = edge;
  const { relationship } = flow;
  const at = { object: receiver.named, relationship: relationship.name };
  const link = `from ${labelOf(giver.named)} to ${labelOf(receiver.named)}`;
  if (isIdle)
    return { ...at, reason: 'no_propagation', text: `${relationship.name} passes no rights ${link}` };
  if (modeOf(relationship, permission) === 'REMOVE')
    return { ...at, reason: 'link_removes', text: `${relationship.name} removes ${permission} ${link}` };
  if (pass(flow, rights) & RIGHTS[permission]) return overrideAt(edge);
  return {
    ...at,
    reason: 'not_held',
    text: `${relationship.name} only keeps ${permission} ${link}, and the user does not have it there`,
  };
}
