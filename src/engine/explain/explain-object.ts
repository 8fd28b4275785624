import { distinct } from '../../model/collections';
import { modeOf, namesHiddenBy, withDerived } from '../../model/flows';
import { type Permission, PERMISSIONS, permissionsOf, RIGHTS } from '../../model/permissions';
import { type Caller, isPrivileged, principalIdsOf } from '../../operation/caller';
import {
  labelOf,
  type ObjectExplanation,
  type PathBreak,
  type PathStep,
  type RightExplanation,
} from '../../operation/explanation';
import { requireObject } from '../read/find';
import type { ReadScope } from '../read/scope';
import { type Edge, loadAccessGraph, type Source, type Vertex } from './access-graph';
import { breakOf, overrideOn } from './find-break';
import { givingPath, nearestPath, overriddenPath, type Path } from './find-path';
import type { Memberships } from './memberships';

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
