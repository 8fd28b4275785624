import { distinct } from './collections';
import type { Direction } from './definition';
import { type End, isA, opposite, type Relationship, type TypeModel } from './model';
import { ALL_RIGHTS, type Permission, PERMISSIONS, rightsOf } from './permissions';

/** One direction in which a relationship passes rights. */
export interface Flow {
  readonly relationship: Relationship;
  readonly from: End;
  readonly to: End;
  /** The rights that it gives to whoever has any right on the giving object. */
  readonly add: number;
  /** The rights that it gives to whoever has them on the giving object. */
  readonly keep: number;
}

/** Whether something that runs in a direction starts at this end. */
export function startsAt(direction: Direction | 'CONSTRAINT_BASED', end: End): boolean {
  return direction === 'ALWAYS' || direction === (end === 'source' ? 'SOURCE_TO_TARGET' : 'TARGET_TO_SOURCE');
}

export function modeOf({ definition }: Relationship, permission: Permission): string {
  return definition[`${permission}Propagation`];
}

export function flowsOf(relationship: Relationship): Flow[] {
  const withMode = (mode: string): number =>
    rightsOf(PERMISSIONS.filter((permission) => modeOf(relationship, permission) === mode));
  return (['source', 'target'] as const)
    .filter((from) => startsAt(relationship.definition.permissionPropagation, from))
    .map((from) => ({
      relationship,
      from,
      to: opposite(from),
      add: withMode('ADD'),
      keep: withMode('KEEP'),
    }));
}

export function giverOf({ relationship, from }: Flow): TypeModel {
  return relationship[from];
}

export function receiverOf({ relationship, to }: Flow): TypeModel {
  return relationship[to];
}

/** Whether some object can be of both types. */
export function overlap(a: TypeModel, b: TypeModel): boolean {
  return isA(a, b) || isA(b, a);
}

export function pass({ add, keep }: Flow, rights: number): number {
  return rights === 0 ? 0 : add | (rights & keep);
}

/** A need is a set of rights of which any one will do. This is the need on the giver that meets it. */
export function needBefore({ add, keep }: Flow, need: number): number {
  return need & add ? ALL_RIGHTS : need & keep;
}

export function flowsInto(flows: readonly Flow[], type: TypeModel, need: number): Flow[] {
  return flows.filter((flow) => needBefore(flow, need) !== 0 && overlap(receiverOf(flow), type));
}

/** The flows that can lie on a path which meets a need on the type, in the order of `flows`. */
export function flowsUpstream(flows: readonly Flow[], type: TypeModel, need: number): Flow[] {
  const needs = new Map<Flow, number>();
  function visit(receiver: TypeModel, wanted: number): void {
    for (const flow of flowsInto(flows, receiver, wanted)) {
      const known = needs.get(flow) ?? 0;
      const before = known | needBefore(flow, wanted);
      if (before === known) continue;
      needs.set(flow, before);
      visit(giverOf(flow), before);
    }
  }
  visit(type, need);
  return flows.filter((flow) => needs.has(flow));
}

/** The types whose attributes a relationship's hidden list applies to, were it to pass rights. */
export function typesDownstream(flows: readonly Flow[], relationship: Relationship): TypeModel[] {
  const own = flowsOf(relationship).map(receiverOf);
  const reached = new Set(own.length > 0 ? own : [relationship.source, relationship.target]);
  for (const type of reached) {
    for (const flow of flows) if (overlap(giverOf(flow), type)) reached.add(receiverOf(flow));
  }
  return distinct([...reached].flatMap(({ family }) => family));
}

/** `id` and `type` are never hidden, and `owner` and `ownerId` would give each other away. */
export function namesHiddenBy({ relationship }: Flow): string[] {
  const names = relationship.definition.hiddenAttributes.filter((name) => name !== 'id' && name !== 'type');
  return names.includes('owner') || names.includes('ownerId')
    ? distinct([...names, 'owner', 'ownerId'])
    : names;
}

/** A Count or Notion would give away the remote attribute that it is made from. */
export function withDerived({ family }: TypeModel, names: readonly string[]): string[] {
  const attributes = family.flatMap((member) => [...member.attributes.values()]);
  const derived = attributes.filter(
    (one) => one.category === 'local' && 'through' in one.source && names.includes(one.source.through.name),
  );
  return distinct([...names, ...derived.map((one) => one.name)]);
}
