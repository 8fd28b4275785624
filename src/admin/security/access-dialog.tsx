import { useQuery } from '@tanstack/react-query';
import { Route } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { rest } from '../api/client';
import { labelOf, type Ref } from '../api/objects';
import { refresh } from '../api/queries';
import { findType, type Right, useSchema } from '../api/schema';
import { Button } from '../ui/button';
import { Dialog, useLeave } from '../ui/dialog';
import { Loaded, Notice } from '../ui/feedback';
import { Field } from '../ui/form';
import { toggled } from '../ui/format';
import { Checkbox } from '../ui/inputs';
import { ObjectPicker } from '../ui/object-picker';
import { toast } from '../ui/toast';
import { whyPath } from './caller';
import { type Entry, RightsTable } from './rights-table';

interface Settings {
  readonly owner: Ref | null;
  readonly visibleToPublicUsers: boolean;
  readonly visibleToAuthenticatedUsers: boolean;
}

const ACCEPT = {
  accept: 'application/json; properties=owner,visibleToPublicUsers,visibleToAuthenticatedUsers',
};

export function AccessDialog({ object, onClose }: { object: Ref; onClose: () => void }): ReactNode {
  const schema = useSchema();
  const [, navigate] = useLocation();
  // It may lie above a form with changes.
  const leave = useLeave();
  const type = findType(schema, object.type);
  const path = `/${object.type}/${object.id}`;
  const isGrant = object.type === 'ResourceAccess';
  const [unsent, setUnsent] = useState<Partial<Settings>>({});
  const query = useQuery({
    queryKey: ['access', object.id],
    gcTime: 0,
    queryFn: () =>
      Promise.all([rest<Settings>('GET', path, undefined, ACCEPT), rest<Entry[]>('GET', `${path}/_access`)]),
  });

  function change(changes: Partial<Settings>): void {
    setUnsent((earlier) => ({ ...earlier, ...changes }));
    void rest('PUT', path, { ...changes, ...(changes.owner && { owner: changes.owner.id }) })
      .catch((error: Error) => toast(error.message, true))
      .then(refresh)
      .then(() =>
        setUnsent((earlier) =>
          Object.fromEntries(Object.entries(earlier).filter(([key]) => !(key in changes))),
        ),
      );
  }

  // It starts from the entry as it is now, so that a right which someone else has taken away does not come back.
  async function changeEntry({ id }: Ref, allowed: readonly Right[] | null, right?: Right): Promise<unknown> {
    if (!allowed || !right) return rest('DELETE', `${path}/_access/${id}`);
    const entries = await rest<Entry[]>('GET', `${path}/_access`);
    const current = entries.find(({ principal }) => principal.id === id)?.allowed ?? [];
    return rest('PUT', `${path}/_access/${id}`, {
      allowed: toggled(current, right, allowed.includes(right)),
    });
  }

  return (
    <Dialog
      title={`Access to ${labelOf(schema, object)}`}
      subtitle={
        isGrant
          ? 'A grant works only for the callers who can read it.'
          : 'Callers also need a grant for the endpoint.'
      }
      onClose={onClose}
    >
      <div className="dialog-body">
        <Loaded query={query}>
          {([stored, entries]) => {
            const { owner, visibleToAuthenticatedUsers, visibleToPublicUsers } = { ...stored, ...unsent };
            return (
              <>
                <div className="pair">
                  <Field label="Owner" hint={isGrant ? 'They can read it.' : 'They have all four rights.'}>
                    <ObjectPicker
                      type="Principal"
                      placeholder="Nobody"
                      value={owner}
                      onChange={(next) => change({ owner: next })}
                    />
                  </Field>
                  <fieldset className="stack tight">
                    <legend>Visibility</legend>
                    <Checkbox
                      value={visibleToAuthenticatedUsers}
                      onChange={(value) => change({ visibleToAuthenticatedUsers: value })}
                    >
                      Visible to authenticated users
                    </Checkbox>
                    <Checkbox
                      value={visibleToPublicUsers}
                      onChange={(value) => change({ visibleToPublicUsers: value })}
                    >
                      Visible to everyone
                    </Checkbox>
                  </fieldset>
                </div>
                {(type?.defaultVisibleToPublic || type?.defaultVisibleToAuth) && (
                  <Notice tone="info">
                    The type makes every {type.name} visible to{' '}
                    {type.defaultVisibleToPublic ? 'everyone' : 'authenticated users'}.
                  </Notice>
                )}
                <RightsTable
                  entries={entries}
                  rights={isGrant ? ['read'] : undefined}
                  whenEmpty="It is shared with nobody."
                  onChange={(principal, allowed, right) =>
                    changeEntry(principal, allowed, right).finally(refresh)
                  }
                />
                {!isGrant && (
                  <p className="hint">
                    Whoever has an entry, even an empty one, gets no rights on this object along links.
                  </p>
                )}
              </>
            );
          }}
        </Loaded>
      </div>
      <footer>
        <span className="hint grow">Each change is saved at once.</span>
        {!isGrant && (
          <Button
            icon={Route}
            onClick={() => leave(() => navigate(whyPath(null, { type: object.type, object: object.id })))}
          >
            Why?
          </Button>
        )}
        <Button tone="primary" onClick={onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}
