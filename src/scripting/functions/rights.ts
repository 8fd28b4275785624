import { findObject } from '../../engine/read/find';
import { changeAccessEntry, listAccessEntries } from '../../engine/write/access-entries';
import { loadPrincipalIds } from '../../identity/directory';
import { isA, localAttribute } from '../../model/model';
import { splitNames } from '../../model/names';
import { isPermission, PERMISSIONS, rightsOf } from '../../model/permissions';
import { SYSTEM, type UserCaller } from '../../operation/caller';
import type { AccessEntry } from '../../operation/result';
import type { ObjectRef } from '../../operation/script-value';
import type { Run } from '../run';
import { isNothing, isTrue, listOf, objectIn, resolve, ScriptError, textOf } from '../values';
import { define } from './script-function';
import { update } from './writing';

function rightsIn(given: unknown): number {
  const names = listOf(given).flatMap((item) => splitNames(textOf(item)));
  if (names.length > 0 && names.every(isPermission)) return rightsOf(names);
  throw new ScriptError(`the rights are ${PERMISSIONS.join(', ')}`);
}

function entriesOf(run: Run, { type, id }: ObjectRef): Promise<AccessEntry[]> {
  return listAccessEntries(run.scope, { type, id });
}

/** `change` gets the principal's present entry, and returns the new one or null for none. */
async function editEntry(
  run: Run,
  principalId: string,
  object: ObjectRef,
  change: (rights: number | undefined) => number | null,
): Promise<void> {
  const current = (await entriesOf(run, object)).find(({ principal }) => principal.id === principalId);
  await run.writing((transaction) =>
    changeAccessEntry(transaction, {
      type: object.type,
      id: object.id,
      principalId,
      rights: change(current?.rights),
    }),
  );
}

async function isAllowed(
  { scope, family }: Run,
  principal: ObjectRef,
  object: ObjectRef,
  rights: number,
): Promise<boolean> {
  const { model, reader } = scope;
  if (
    !(await findObject(scope, model.principal, principal.id)) ||
    !(await findObject(scope, object.type, object.id))
  )
    return false;
  const isAdmin =
    isA(principal.type, model.user) &&
    (await family.objects.value(
      { ...scope, caller: SYSTEM },
      principal,
      localAttribute(model.user, 'isAdmin'),
    ));
  const { id, type } = principal;
  const caller: UserCaller = {
    kind: 'user',
    id: isA(type, model.user) ? id : '',
    typeId: type.id,
    name: null,
    isAdmin: isAdmin === true,
    principalIds: await loadPrincipalIds(reader, id),
  };
  return (
    (((await findObject({ ...scope, caller }, object.type, object.id))?.rights ?? 0) & rights) === rights
  );
}

async function isInGroup(run: Run, group: ObjectRef, member: unknown, isNested: boolean): Promise<boolean> {
  if (isNothing(member)) return false;
  const { scope } = run;
  const principal = objectIn(member);
  if (!isNested)
    return listOf(await run.member(principal, 'groups')).some((one) => objectIn(one).id === group.id);
  const bothReadable =
    (await findObject(scope, group.type, group.id)) &&
    (await findObject(scope, principal.type, principal.id));
  return (
    Boolean(bothReadable) && (await loadPrincipalIds(scope.reader, principal.id)).slice(1).includes(group.id)
  );
}

export const RIGHTS_FUNCTIONS = [
  define(
    'grant(principal, object, rights)',
    "Adds rights such as `'read, write'` to an access entry. It needs `accessControl`.",
    (run, principal, object, rights) =>
      editEntry(run, objectIn(principal).id, objectIn(object), (held = 0) => held | rightsIn(rights)),
  ),
  define(
    'revoke(principal, object, rights)',
    'Takes rights out of an access entry, and removes the entry if that empties it.',
    (run, principal, object, rights) =>
      // An entry that was empty before stops inheritance on purpose, and must stay.
      editEntry(run, objectIn(principal).id, objectIn(object), (held) =>
        held === 0 ? 0 : (held ?? 0) & ~rightsIn(rights) || null,
      ),
  ),
  define(
    'copy_permissions(from, to, overwrite?)',
    "Adds one object's access entries to another's, or with `true` replaces those of the same principals.",
    async (run, from, to, overwrite) => {
      for (const { principal, rights } of await entriesOf(run, objectIn(from))) {
        await editEntry(
          run,
          principal.id,
          objectIn(to),
          (held = 0) => rights | (isTrue(overwrite) ? 0 : held),
        );
      }
    },
  ),
  define(
    'is_allowed(principal, object, rights)',
    'Whether the user or group can read the object and has all these rights on it.',
    (run, principal, object, rights) =>
      !isNothing(principal) && isAllowed(run, objectIn(principal), objectIn(object), rightsIn(rights)),
  ),
  define('add_to_group(group, member)', 'Adds a user or group to a group.', (run, group, member) =>
    update(run, objectIn(group), { members: { add: [objectIn(member)] } }),
  ),
  define('remove_from_group(group, member)', 'Takes a member out of a group.', (run, group, member) =>
    update(run, objectIn(group), { members: { remove: [objectIn(member)] } }),
  ),
  define(
    'is_in_group(group, member, nested?)',
    'Whether it is a direct member, or with `true` one at any depth.',
    (run, group, member, nested) =>
      !isNothing(group) && isInGroup(run, objectIn(group), member, isTrue(nested)),
  ),
  define(
    'do_privileged(block)',
    'Runs a function or expression with all rights, and returns its result. What it creates has no owner.',
    (run, block) => run.privileged(() => resolve(block)),
    { lazyFrom: 0 },
  ),
];
