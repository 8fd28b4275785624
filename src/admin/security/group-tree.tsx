import { useQuery } from '@tanstack/react-query';
import { ChevronDown, ChevronRight, UsersRound, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { rest } from '../api/client';
import { labelOf, readList, type Ref } from '../api/objects';
import { refresh } from '../api/queries';
import { typeNamed, useSchema } from '../api/schema';
import { setParameters, withQuery } from '../state/url';
import { IconButton } from '../ui/button';
import { Empty, Loaded } from '../ui/feedback';
import { matches } from '../ui/format';
import { ObjectSearch } from '../ui/object-picker';
import { SearchBox } from '../ui/search-box';
import { toast } from '../ui/toast';
import { PrincipalIcon } from './rights-table';

const MAX_GROUPS = 10_000;
const SHOWN = 100;

interface Group extends Ref {
  readonly groups: readonly { readonly id: string }[];
}

/** Those in no group, and one of each circle of groups that none of them leads to. */
function rootsOf(groups: readonly Group[]): Group[] {
  const inside = Map.groupBy(
    groups.flatMap((group) => group.groups.map(({ id }) => ({ id, group }))),
    ({ id }) => id,
  );
  const reached = new Set<Group>();
  function reach(group: Group): void {
    if (reached.has(group)) return;
    reached.add(group);
    for (const member of inside.get(group.id) ?? []) reach(member.group);
  }
  return groups
    .toSorted((a, b) => Number(a.groups.length > 0) - Number(b.groups.length > 0))
    .filter((group) => !reached.has(group) && (reach(group), true));
}

function changeMembers(group: Ref, change: 'add' | 'remove', member: Ref): void {
  void rest('PUT', `/Group/${group.id}`, { members: { [change]: [member.id] } })
    .catch((error: Error) => toast(error.message, true))
    .then(refresh);
}

export function GroupTree(): ReactNode {
  const schema = useSchema();
  const [text, setText] = useState('');
  const query = useQuery({
    queryKey: ['groups'],
    queryFn: () =>
      readList<Group>(typeNamed(schema, 'Group'), 'id type name groups { id }', {
        orderBy: [{ name: 'ASC' }],
        limit: MAX_GROUPS,
      }),
  });
  return (
    <section className="card table-card" aria-label="Groups">
      <header>
        <h2>Groups</h2>
        <SearchBox label="Search groups" value={text} onChange={setText} />
      </header>
      <Loaded query={query}>
        {(groups) => {
          const top = text ? groups.filter(({ name }) => matches(name ?? '', text)) : rootsOf(groups);
          const ids = new Set(groups.map(({ id }) => id));
          return (
            <div className="scroller">
              <ul className="tree">
                {top.slice(0, SHOWN).map((group) => (
                  <Branch
                    key={group.id}
                    principal={group}
                    groupIds={ids}
                    above={[]}
                    startsOpen={groups.length <= 12}
                  />
                ))}
              </ul>
              {top.length > SHOWN && <p className="hint padded">There are more. Search for them.</p>}
              {top.length === 0 && (
                <Empty icon={UsersRound} title={text ? 'No group matches' : 'No groups yet'}>
                  What is shared with a group reaches its members, and those of the groups inside it.
                </Empty>
              )}
            </div>
          );
        }}
      </Loaded>
    </section>
  );
}

interface BranchProps {
  readonly principal: Ref;
  readonly groupIds: ReadonlySet<string>;
  /** From the nearest to the top. */
  readonly above: readonly Ref[];
  readonly startsOpen: boolean;
}

function Branch({ principal, groupIds, above, startsOpen }: BranchProps): ReactNode {
  const schema = useSchema();
  const [isOpen, setOpen] = useState(startsOpen && above.length < 3);
  const label = labelOf(schema, principal);
  const isGroup = groupIds.has(principal.id);
  const opens = isGroup && !above.some(({ id }) => id === principal.id);
  const [parent] = above;
  return (
    <li aria-label={label}>
      <div className="row">
        {opens ? (
          <IconButton
            icon={isOpen ? ChevronDown : ChevronRight}
            label={`Members of ${label}`}
            aria-expanded={isOpen}
            onClick={() => setOpen(!isOpen)}
          />
        ) : (
          <span className="indent" />
        )}
        <PrincipalIcon principal={principal} />
        <button
          type="button"
          className={`clip grow ${isGroup ? 'strong' : ''}`}
          onClick={() => setParameters({ [isGroup ? 'group' : 'user']: principal.id })}
        >
          {label}
        </button>
        {parent && (
          <IconButton
            icon={X}
            label={`Remove ${label} from ${parent.name}`}
            onClick={() => changeMembers(parent, 'remove', principal)}
          />
        )}
      </div>
      {opens && isOpen && (
        <Members principal={principal} groupIds={groupIds} above={above} startsOpen={startsOpen} />
      )}
    </li>
  );
}

function Members({ principal: group, above, ...shared }: BranchProps): ReactNode {
  const schema = useSchema();
  const { data: members = [] } = useQuery({
    queryKey: ['members', group.id],
    queryFn: () =>
      readList(typeNamed(schema, 'Principal'), 'id type name', {
        where: { groups: { some: { id: { eq: group.id } } } },
        orderBy: [{ type: 'ASC' }, { name: 'ASC' }],
        limit: SHOWN + 1,
      }),
  });
  return (
    <ul>
      {members.slice(0, SHOWN).map((member) => (
        <Branch key={member.id} principal={member} above={[group, ...above]} {...shared} />
      ))}
      {members.length > SHOWN && (
        <li className="adder">
          <Link to={withQuery('/data/Principal', { filter: `groups:eq:${group.id}` })}>Show all members</Link>
        </li>
      )}
      <li className="adder">
        <ObjectSearch
          type="Principal"
          label={`Add a member to ${group.name}`}
          placeholder="+ Add a member"
          except={[group, ...members].map(({ id }) => id)}
          onPick={(member) => changeMembers(group, 'add', member)}
        />
      </li>
    </ul>
  );
}
