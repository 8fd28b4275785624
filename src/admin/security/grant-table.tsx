import { useMutation } from '@tanstack/react-query';
import { SearchX, Share2, Trash2, TriangleAlert } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { rest } from '../api/client';
import { type Finding, queryClient, refresh, useAdmin } from '../api/queries';
import { showsVisibilityFlags } from '../state/settings';
import { useStore } from '../state/store';
import { setParameters } from '../state/url';
import { useAction } from '../ui/action';
import { IconButton } from '../ui/button';
import { confirm } from '../ui/confirm';
import { Badge, Empty } from '../ui/feedback';
import { upperFirst } from '../ui/format';
import { Checkbox } from '../ui/inputs';
import { Pager } from '../ui/table';
import { toast } from '../ui/toast';
import { AccessDialog } from './access-dialog';
import { flagsOf, type Grant, switchFlags, VERBS } from './grants';

const PAGE_SIZE = 50;
const CLASSES = [
  ['authenticated', 'Authenticated users'],
  ['anonymous', 'Non-authenticated users'],
] as const;
const VISIBILITY = [
  ['visibleToAuthenticatedUsers', 'Auth.'],
  ['visibleToPublicUsers', 'Public'],
] as const;

export function GrantTable({ grants, page }: { grants: readonly Grant[]; page: number }): ReactNode {
  const withVisibility = useStore(showsVisibilityFlags);
  const findings = useAdmin('audit').data?.findings ?? [];
  const [sharing, setSharing] = useState<Grant>();
  return (
    <div className="card table-card">
      <div className="scroller">
        <table className="grants" aria-label="Grants">
          <thead>
            <tr>
              <th rowSpan={2}>Signature</th>
              {CLASSES.map(([callers, label]) => (
                <th key={callers} colSpan={VERBS.length} className="group first">
                  {label}
                </th>
              ))}
              {withVisibility && (
                <th colSpan={2} className="group first">
                  Visible to
                </th>
              )}
              <th rowSpan={2} className="first">
                Readable by
              </th>
              <th rowSpan={2} className="actions" />
            </tr>
            <tr>
              {[VERBS, VERBS, withVisibility ? VISIBILITY.map(([, label]) => label) : []].flatMap(
                (labels, group) =>
                  labels.map((label, index) => (
                    <th key={`${group}${label}`} className={`flag ${index === 0 ? 'first' : ''}`}>
                      {label}
                    </th>
                  )),
              )}
            </tr>
          </thead>
          {grants.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((grant) => (
            <GrantRows
              key={grant.id}
              grant={grant}
              findings={findings.filter(({ id }) => id === grant.id)}
              withVisibility={withVisibility}
              onShare={() => setSharing(grant)}
            />
          ))}
        </table>
        {grants.length === 0 && <Empty icon={SearchX} title="No grant matches" />}
      </div>
      <Pager
        page={page}
        size={PAGE_SIZE}
        total={grants.length}
        onChange={(next) => setParameters({ page: next })}
      />
      {sharing && (
        <AccessDialog
          object={{ ...sharing, name: `the grant ${sharing.signature}` }}
          onClose={() => setSharing(undefined)}
        />
      )}
    </div>
  );
}

/** Without `store`, the changes are stored as they are shown. */
type ChangeGrant = (changes: Partial<Grant>, store?: () => Promise<unknown>) => void;

/** A tick shows at once. The writes go out one after the other, so that quick ticks do not undo each other. */
function useGrantChange({ id }: Grant): [Partial<Grant>, ChangeGrant] {
  const [unsent, setUnsent] = useState<Partial<Grant>>({});
  const { mutate } = useMutation({
    mutationKey: ['grant', id],
    scope: { id },
    mutationFn: (store: () => Promise<unknown>) => store(),
    onError: (error) => toast(error.message, true),
    async onSettled() {
      const isLast = (): boolean => queryClient.isMutating({ mutationKey: ['grant', id] }) === 1;
      if (isLast()) await refresh();
      if (isLast()) setUnsent({});
    },
  });
  return [
    unsent,
    (changes, store = () => rest('PUT', `/ResourceAccess/${id}`, changes)) => {
      setUnsent({ ...unsent, ...changes });
      mutate(store);
    },
  ];
}

function GrantRows({
  grant: stored,
  findings,
  withVisibility,
  onShare,
}: {
  grant: Grant;
  findings: readonly Finding[];
  withVisibility: boolean;
  onShare: () => void;
}): ReactNode {
  const action = useAction('toast');
  const [unsent, change] = useGrantChange(stored);
  const grant = { ...stored, ...unsent };
  const { signature, flags, grantees } = grant;
  const readers = grant.visibleToPublicUsers
    ? 'Everyone'
    : grant.visibleToAuthenticatedUsers
      ? 'All users'
      : grantees.map(({ name, type }) => name ?? type).join(', ') || 'Its owner';

  async function remove(): Promise<void> {
    await confirm({
      title: `Delete the grant ${signature}?`,
      body: 'Callers who rely on it will be denied at once.',
      action: 'Delete',
    });
    await rest('DELETE', `/ResourceAccess/${grant.id}`);
    await refresh();
  }

  return (
    <tbody aria-label={signature} className={findings.length > 0 ? 'warned' : ''}>
      <tr>
        <td className="signature" title={signature}>
          {signature.split(/(?<=\/)/).map((segment, index) => (
            <Fragment key={index}>
              {segment}
              <wbr />
            </Fragment>
          ))}{' '}
          {grant.hidden && (
            <button
              type="button"
              title="Hidden, and so switched off. Press to switch it on."
              onClick={() => change({ hidden: false })}
            >
              <Badge tone="warning">Off</Badge>
            </button>
          )}
        </td>
        {CLASSES.flatMap(([callers, label]) =>
          VERBS.map((verb, index) => {
            const bit = flagsOf(callers, [verb]);
            return (
              <td key={bit} className={`flag ${index === 0 ? 'first' : ''}`}>
                <Checkbox
                  aria-label={`${verb} for ${label.toLowerCase()}`}
                  title={verb}
                  value={(flags & bit) !== 0}
                  onChange={(isOn) => change({ flags: flags ^ bit }, () => switchFlags(grant.id, bit, isOn))}
                />
              </td>
            );
          }),
        )}
        {withVisibility &&
          VISIBILITY.map(([key], index) => (
            <td key={key} className={`flag ${index === 0 ? 'first' : ''}`}>
              <Checkbox
                aria-label={key}
                title={key}
                value={grant[key]}
                onChange={(value) => change({ [key]: value })}
              />
            </td>
          ))}
        <td className="first readers">
          <button
            type="button"
            className="link"
            aria-label={`Share ${signature}, now readable by: ${readers}`}
            title={readers}
            onClick={onShare}
          >
            <Share2 size={13} /> <span className="clip">{readers}</span>
          </button>
        </td>
        <td className="actions">
          <IconButton icon={Trash2} label={`Delete ${signature}`} onClick={() => action.run(remove)} />
        </td>
      </tr>
      {findings.length > 0 && (
        <tr>
          <td colSpan={withVisibility ? 19 : 17} className="findings">
            {findings.map(({ text }) => (
              <p key={text}>
                <TriangleAlert size={13} /> {upperFirst(text)}.
              </p>
            ))}
          </td>
        </tr>
      )}
    </tbody>
  );
}
