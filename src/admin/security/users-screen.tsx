import { useQuery } from '@tanstack/react-query';
import { Plus, Route, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { labelOf, readPage, type Ref, searchFilter } from '../api/objects';
import { typeNamed, useSchema } from '../api/schema';
import { ObjectDialog } from '../data/object-dialog';
import { pageIn, setParameters, useParameters } from '../state/url';
import { Button, IconLink } from '../ui/button';
import { Badge, Empty, Loaded } from '../ui/feedback';
import { Page } from '../ui/page';
import { SearchBox } from '../ui/search-box';
import { onRowClick, Pager } from '../ui/table';
import { whyPath } from './caller';
import { GroupTree } from './group-tree';

const PAGE_SIZE = 25;

interface User extends Ref {
  readonly eMail: string | null;
  readonly isAdmin: boolean;
  readonly blocked: boolean;
  readonly groups: readonly Ref[];
}

export function UsersScreen(): ReactNode {
  const schema = useSchema();
  const parameters = useParameters();
  const [user, group] = [parameters.get('user'), parameters.get('group')];
  const open = user ?? group;
  return (
    <Page
      title="Users and groups"
      subtitle="A user acts as themself and as every group that they are in, at any depth."
      fills
      actions={
        <>
          <Button icon={Plus} onClick={() => setParameters({ group: 'new' })}>
            New group
          </Button>
          <Button icon={Plus} tone="primary" onClick={() => setParameters({ user: 'new' })}>
            New user
          </Button>
        </>
      }
    >
      <div className="columns fills">
        <UserTable />
        <GroupTree />
      </div>
      {open && (
        <ObjectDialog
          key={open}
          type={typeNamed(schema, user ? 'User' : 'Group')}
          id={open === 'new' ? undefined : open}
          onClose={() => setParameters({ user: null, group: null })}
        />
      )}
    </Page>
  );
}

function UserTable(): ReactNode {
  const schema = useSchema();
  const parameters = useParameters();
  const type = typeNamed(schema, 'User');
  const [text, page] = [parameters.get('q') ?? '', pageIn(parameters)];
  const options = {
    where: searchFilter(type.attributes, text),
    orderBy: [{ name: 'ASC' }],
    limit: PAGE_SIZE,
    offset: (page - 1) * PAGE_SIZE,
  };
  const users = useQuery({
    queryKey: ['users', options],
    queryFn: () =>
      readPage<User>(type, 'id type name eMail isAdmin blocked groups(limit: 3) { id type name }', options),
    placeholderData: (earlier) => earlier,
  });
  return (
    <section className="card table-card" aria-label="Users">
      <header>
        <h2>Users</h2>
        <SearchBox label="Search users" value={text} onChange={(q) => setParameters({ q, page: null })} />
      </header>
      <Loaded query={users}>
        {({ rows, total }) => (
          <>
            <div className="scroller">
              <table className="users">
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>E-mail</th>
                    <th>Groups</th>
                    <th className="actions" />
                  </tr>
                </thead>
                <tbody>
                  {rows.map((one) => (
                    <tr
                      key={one.id}
                      className="opens"
                      onClick={onRowClick(() => setParameters({ user: one.id }))}
                    >
                      <td>
                        <span className="badges">
                          <button
                            type="button"
                            className="link clip"
                            onClick={() => setParameters({ user: one.id })}
                          >
                            {labelOf(schema, one)}
                          </button>
                          {one.isAdmin && <Badge tone="info">Admin</Badge>}
                          {one.blocked && <Badge tone="error">Blocked</Badge>}
                        </span>
                      </td>
                      <td>{one.eMail}</td>
                      <td>
                        <span className="badges">
                          {one.groups.map(({ id, name }, index) =>
                            index < 2 ? <Badge key={id}>{name}</Badge> : '…',
                          )}
                        </span>
                      </td>
                      <td className="actions">
                        <IconLink
                          icon={Route}
                          label={`Ask why about ${labelOf(schema, one)}`}
                          to={whyPath(one)}
                        />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {total === 0 && <Empty icon={SearchX} title="No user matches" />}
            </div>
            <Pager
              page={page}
              size={PAGE_SIZE}
              total={total}
              onChange={(next) => setParameters({ page: next })}
            />
          </>
        )}
      </Loaded>
    </section>
  );
}
