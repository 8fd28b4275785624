import { RefreshCw, SearchX, ShieldCheck, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { rest } from '../api/client';
import { type Denial, refresh, useAdmin } from '../api/queries';
import { pageIn, setParameters, useParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button, ButtonLink } from '../ui/button';
import { confirm } from '../ui/confirm';
import { Badge, Empty, Loaded } from '../ui/feedback';
import { formatAge, formatDate, formatNumber, matches } from '../ui/format';
import { Page } from '../ui/page';
import { SearchBox } from '../ui/search-box';
import { Pager } from '../ui/table';
import { GrantDialog } from './grant-dialog';

const PAGE_SIZE = 50;
const REASONS = {
  no_such_grant: 'No grant has this signature',
  grant_unreadable: 'The caller cannot read its grants',
  verb_not_granted: 'No grant allows this verb',
  admin_only: 'No grant can open this',
};
const STATES = {
  allowed: <Badge tone="good">Allowed now</Badge>,
  admin_only: <Badge>Admins only</Badge>,
  no_endpoint: <Badge>No such endpoint</Badge>,
};

const callerOf = ({ user }: Denial): string => (user ? (user.name ?? user.id) : 'Anonymous');

async function clear(): Promise<void> {
  await confirm({ title: 'Clear the denials?', body: "They stay in the server's log.", action: 'Clear' });
  await rest('DELETE', '/_admin/denials');
  await refresh();
}

export function DenialsScreen(): ReactNode {
  const parameters = useParameters();
  const denials = useAdmin('denials');
  const action = useAction('toast');
  const [granting, setGranting] = useState<Denial>();
  const [text, page] = [parameters.get('q') ?? '', pageIn(parameters)];
  const found =
    denials.data?.filter((denial) =>
      matches(`${denial.verb} ${denial.signature} ${callerOf(denial)}`, text),
    ) ?? [];
  return (
    <Page
      title="Recent denials"
      subtitle="Requests that the gate refused, on both APIs. The latest 500 are kept."
      fills
      actions={
        <>
          <Button icon={Trash2} disabled={!denials.data?.length} onClick={() => action.run(clear)}>
            Clear
          </Button>
          <Button icon={RefreshCw} onClick={() => void refresh()}>
            Refresh
          </Button>
        </>
      }
    >
      <div className="row">
        <SearchBox
          label="Filter by signature or caller"
          value={text}
          onChange={(q) => setParameters({ q, page: null })}
        />
      </div>
      <Loaded query={denials}>
        {(all) => (
          <div className="card table-card">
            <div className="scroller">
              <table aria-label="Denials">
                <thead>
                  <tr>
                    <th className="narrow">Verb</th>
                    <th>Signature</th>
                    <th>Caller</th>
                    <th>Reason</th>
                    <th className="number">Times</th>
                    <th>Last</th>
                    <th className="actions" />
                  </tr>
                </thead>
                <tbody>
                  {found.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((denial, index) => (
                    <tr key={index}>
                      <td className="narrow">
                        <Badge>{denial.verb}</Badge>
                      </td>
                      <td className="mono" title={denial.signature}>
                        {denial.signature}
                      </td>
                      <td className={denial.user ? '' : 'muted'}>{callerOf(denial)}</td>
                      <td className="wrap">
                        {denial.attribute
                          ? `No granted view shows ${denial.attribute}`
                          : REASONS[denial.reason]}
                      </td>
                      <td className="number">{formatNumber(denial.count)}</td>
                      <td className="muted" title={`${formatDate(denial.lastAt)} UTC`}>
                        {formatAge(denial.lastAt, denials.dataUpdatedAt)}
                      </td>
                      <td className="actions">
                        {denial.state === 'denied' ? (
                          <Button onClick={() => setGranting(denial)}>Add grant…</Button>
                        ) : (
                          STATES[denial.state]
                        )}
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {all.length === 0 && (
                <Empty
                  icon={ShieldCheck}
                  title="No denials"
                  action={<ButtonLink to="/console/rest">Open the REST console</ButtonLink>}
                >
                  When a request lacks a grant, it shows up here with a button that prepares the grant.
                </Empty>
              )}
              {all.length > 0 && found.length === 0 && <Empty icon={SearchX} title="No denial matches" />}
            </div>
            <Pager
              page={page}
              size={PAGE_SIZE}
              total={found.length}
              onChange={(next) => setParameters({ page: next })}
            />
          </div>
        )}
      </Loaded>
      {granting && <GrantDialog missing={granting} onClose={() => setGranting(undefined)} />}
    </Page>
  );
}
