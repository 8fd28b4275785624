import { localAttribute } from '../../model/model';
import { type Caller, principalIdsOf } from '../../operation/caller';
import type { Named } from '../../operation/explanation';
import { idIn } from '../../operation/filter';
import { valueOf } from '../../operation/result';
import { findObjects } from '../read/find';
import { readLinks } from '../read/links';
import type { ReadScope } from '../read/scope';

/** The user and their groups, each with the chain of groups that leads to it. */
export type Memberships = ReadonlyMap<string, { readonly named: Named; readonly chain: readonly Named[] }>;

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
