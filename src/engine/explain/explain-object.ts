import { distinct } from '../../model/collections';
import { modeOf, namesHiddenBy, pass, withDerived } from '../../model/flows';
import { localAttribute } from '../../model/model';
import { type Permission, PERMISSIONS, permissionsOf, RIGHTS } from '../../model/permissions';
import { type Caller, isPrivileged, principalIdsOf } from '../../operation/caller';
import {
  labelOf,
  type Named,
  type ObjectExplanation,
  type PathBreak,
  type PathStep,
  type RightExplanation,
} from '../../operation/explanation';
import { idIn } from '../../operation/filter';
import { valueOf } from '../../operation/result';
import { findObjects, requireObject } from '../read/find';
import { readLinks } from '../read/links';
import type { ReadScope } from '../read/scope';
import { type Edge, loadAccessGraph, type Source, type Vertex } from './access-graph';
import { givingPath, nearestPath, overriddenPath, type Path } from './find-path';

/** The user and their groups, each with the chain of groups that leads to it. */
export type Memberships = ReadonlyMap<string, { readonly named: Named; readonly chain: readonly Named[] }>;

/** `scope` is the admin's who asks, and `subject` the caller whom the question is about. */
export async function explainObject(
  scope: ReadScope,
  subject: Caller,
  memberships: Memberships,
  id: string,
): Promise<ObjectExplanation> {
  const object = await loadAccessGraph(
    scope,
    await requireObject(scope, scope.model.node, id),
    principalIdsOf(subject),
  );
  const explainer = new Explainer(object, subject, memberships);
  const rights = PERMISSIONS.map((permission) => explainer.right(permission));
  const mayHide = !isPrivileged(subject) && object.visibleTo === undefined;
  return { object: object.named, rights, hiddenAttributes: mayHide ? hiddenAttributesOf(object) : [] };
}

export async function loadMemberships(scope: ReadScope, subject: Caller): Promise<Memberships> {
  const { principal } = scope.model;
  const ids = principalIdsOf(subject);
  const nameAttribute = localAttribute(principal, 'name');
  const found = await findObjects(scope, principal, idIn(principal, ids), { attributes: [nameAttribute] });
  const named = new Map(
    found.map((one) => [
      one.id,
      { id: one.id, type: one.type.name, name: valueOf(one, nameAttribute) as string | null },
    ]),
  );
  const groups = principal.attributes.get('groups');
  const links = groups?.category === 'remote' ? await readLinks(scope.reader, groups, ids) : [];

  const user = named.get(ids[0] ?? '');
  const memberships = new Map(user ? [[user.id, { named: user, chain: [] as Named[] }]] : []);
  for (const [id, { chain }] of memberships) {
    for (const { holderId, otherId } of links) {
      const group = holderId === id && !memberships.has(otherId) ? named.get(otherId) : undefined;
      if (group) memberships.set(otherId, { named: group, chain: [...chain, group] });
    }
  }
  return memberships;
}

function hiddenAttributesOf(object: Vertex): ObjectExplanation['hiddenAttributes'] {
  const path = givingPath(object, RIGHTS.read);
  if (!path) return [];
  const hides = ({ flow }: Edge, name: string): boolean =>
    withDerived(object.type, namesHiddenBy(flow)).includes(name);
  return [...object.type.attributes.keys()]
    .filter((name) => name !== 'ownerId')
    .filter(
      (name) =>
        path.edges.some((edge) => hides(edge, name)) &&
        !givingPath(object, RIGHTS.read, (edge) => !hides(edge, name)),
    )
    .map((name) => ({
      name,
      hiddenBy: distinct(
        path.edges.filter((edge) => hides(edge, name)).map(({ flow }) => flow.relationship.name),
      ),
    }));
}

class Explainer {
  constructor(
    private readonly object: Vertex,
    private readonly subject: Caller,
    private readonly memberships: Memberships,
  ) {}

  right(permission: Permission): RightExplanation {
    const { object, subject } = this;
    const { named } = object;
    const granted = (...path: PathStep[]): RightExplanation => ({
      permission,
      granted: true,
      path,
      break: null,
    });
    const refused = (reason: PathBreak['reason'], text: string): RightExplanation => ({
      permission,
      granted: false,
      path: [],
      break: { reason, object: named, text },
    });

    if (isPrivileged(subject))
      return granted({ kind: 'admin', object: named, text: 'An admin has every right' });
    if (object.type.adminOnly)
      return refused(
        'admin_only',
        `Only admins reach a ${named.type}; sharing one decides whom it applies to`,
      );
    if (permission !== 'read' && object.isAdmin)
      return refused('admin_record', "Only admins change an admin's record");
    if (subject.kind === 'user' && subject.id === named.id)
      return granted({ kind: 'self', object: named, text: 'Users have every right on their own record' });
    const path = givingPath(object, RIGHTS[permission]);
    if (path) return granted(...this.stepsOf(path, permission));
    if (permission === 'read' && object.visibleTo) return granted(visibilityStep(object));
    if (subject.kind !== 'user')
      return refused('anonymous', 'Anonymous callers can only read what is visible to everyone');

    const overridden = overriddenPath(object, RIGHTS[permission]);
    const nearest = overridden ?? nearestPath(object, RIGHTS[permission]);
    if (!nearest)
      return refused(
        'no_path',
        `The user has no rights on ${labelOf(named)}, nor on anything that could pass rights to it`,
      );
    const { found, reached } = overridden ? overrideOn(overridden) : breakOf(nearest, permission);
    return {
      permission,
      granted: false,
      path: this.stepsOf({ ...nearest, edges: nearest.edges.slice(0, reached) }, permission),
      break: found,
    };
  }

  private stepsOf({ start, need, edges }: Path, permission: Permission): PathStep[] {
    const source =
      start.sources.find(({ rights }) => rights & need) ??
      start.sources.find(({ rights }) => rights !== 0) ??
      start.sources[0];
    const linkSteps = edges.map(({ flow: { relationship }, giver, receiver }): PathStep => {
      const mode = modeOf(relationship, permission);
      const text = `${relationship.name} leads from ${labelOf(giver.named)} to ${labelOf(receiver.named)} (${permission}: ${mode})`;
      return { kind: 'link', object: receiver.named, relationship: relationship.name, mode, text };
    });
    return [...(source ? this.sourceSteps(start, source) : [visibilityStep(start)]), ...linkSteps];
  }

  private sourceSteps({ named: object }: Vertex, { kind, principalId, rights }: Source): PathStep[] {
    const { named: principal = object, chain = [] } = this.memberships.get(principalId) ?? {};
    const [who, what, list] = [
      labelOf(principal),
      labelOf(object),
      permissionsOf(rights).join(', ') || 'no rights',
    ];
    const texts: Partial<Record<PathStep['kind'], string>> = {
      owner: `${who} owns ${what}`,
      entry: `${who} has an access entry on ${what} with ${list}`,
      typeGrant: `${who} has a type grant on ${object.type} with ${list}`,
      self: `${who} is the user, from whom read flows on`,
    };
    const groupSteps = chain.map((group, index): PathStep => {
      const member = chain[index - 1];
      return {
        kind: 'group',
        object: group,
        text: `${member ? labelOf(member) : 'The user'} is in ${labelOf(group)}`,
      };
    });
    return [...groupSteps, { kind, object, principal, text: texts[kind] ?? `Members can read ${what}` }];
  }
}

function visibilityStep({ named, visibleTo }: Vertex): PathStep {
  return { kind: 'visibility', object: named, text: `${labelOf(named)} is visible to ${visibleTo}` };
}

function overrideOn({ edges }: Path): { found: PathBreak; reached: number } {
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
function breakOf({ start, edges }: Path, permission: Permission): { found: PathBreak; reached: number } {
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
