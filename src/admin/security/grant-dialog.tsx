import { type ReactNode, useMemo, useState } from 'react';
import { ApiError, rest } from '../api/client';
import { labelOf, type Ref } from '../api/objects';
import { refresh } from '../api/queries';
import { useSchema } from '../api/schema';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Combobox, completionsOf } from '../ui/combobox';
import { Dialog } from '../ui/dialog';
import { useDraft } from '../ui/draft';
import { Notice } from '../ui/feedback';
import { Field, Form } from '../ui/form';
import { toggled } from '../ui/format';
import { Checkbox, Segments } from '../ui/inputs';
import { Chip, ObjectSearch } from '../ui/object-picker';
import { toast } from '../ui/toast';
import { flagsOf, readGrants, signaturesOf, switchFlags, VERBS } from './grants';

export interface MissingGrant {
  readonly signature: string;
  readonly verb: string;
  /** Null for an anonymous caller. */
  readonly user: Omit<Ref, 'type'> | null;
}

interface Draft {
  readonly signature: string;
  readonly audience: 'anonymous' | 'authenticated' | 'chosen';
  readonly verbs: readonly string[];
  readonly principals: readonly Ref[];
}

const AUDIENCE_HINTS = {
  anonymous: 'Anyone who can reach the server, without signing in.',
  authenticated: 'Every user who is signed in.',
  chosen: 'The grant is shared with them, and works for nobody else.',
};

/** A grant for the same callers gains the verbs. Each is made readable by exactly those whom it is for. */
async function addGrant({ signature, audience, verbs, principals }: Draft): Promise<void> {
  const callers = audience === 'anonymous' ? audience : 'authenticated';
  const flags = flagsOf(callers, verbs);
  const visibility = {
    visibleToPublicUsers: audience === 'anonymous',
    visibleToAuthenticatedUsers: audience === 'authenticated',
  };
  const twin = (await readGrants()).find(
    (grant) =>
      audience !== 'chosen' &&
      grant.signature === signature &&
      !grant.hidden &&
      (grant.flags & ~flagsOf(callers, VERBS)) === 0 &&
      grant[audience === 'anonymous' ? 'visibleToPublicUsers' : 'visibleToAuthenticatedUsers'],
  );
  if (twin) return switchFlags(twin.id, flags, true);
  const [id] = await rest<string[]>('POST', '/ResourceAccess', { signature, flags, ...visibility });
  for (const principal of audience === 'chosen' ? principals : [])
    await rest('PUT', `/ResourceAccess/${id}/_access/${principal.id}`, { allowed: ['read'] });
}

/** From a denial, it starts with the least that would have let the request through. */
export function GrantDialog({
  missing,
  onClose,
}: {
  missing?: MissingGrant;
  onClose: () => void;
}): ReactNode {
  const schema = useSchema();
  const action = useAction();
  const signatures = useMemo(() => signaturesOf(schema), [schema]);
  const [draft, change, isDirty] = useDraft<Draft>({
    signature: missing?.signature ?? '',
    audience: missing ? (missing.user ? 'chosen' : 'anonymous') : 'authenticated',
    verbs: [missing?.verb ?? 'GET'],
    principals: missing?.user ? [{ ...missing.user, type: 'User' }] : [],
  });
  const { audience, verbs, principals } = draft;
  const signature = draft.signature.trim();
  const request = signatures.find(({ key }) => key === signature)?.note;

  async function save(): Promise<void> {
    const lack = (property: string, message: string): ApiError =>
      new ApiError(message, [{ token: 'must_not_be_empty', property }]);
    if (!signature) throw lack('signature', 'Give a signature');
    if (audience === 'chosen' && principals.length === 0) throw lack('principals', 'Choose a user or group');
    await addGrant({ ...draft, signature }).finally(refresh);
    toast(`Added the grant ${signature}`);
    onClose();
  }

  return (
    <Dialog
      title="Add a grant"
      subtitle="A grant opens an endpoint. Which objects it reaches depends on their rights."
      onClose={onClose}
    >
      <Form
        action={action}
        isDirty={isDirty}
        onSubmit={save}
        locate={({ property }) =>
          property === 'signature' || property === 'principals' ? property : undefined
        }
        onCancel={onClose}
        submit="Add grant"
      >
        <Field
          label="Signature"
          name="signature"
          hint={
            request
              ? `Opens ${request}, and what corresponds to it in GraphQL.`
              : 'A type, and perhaps a view, method or attribute: Project/_Info.'
          }
        >
          <Combobox
            autoFocus={!missing}
            text={draft.signature}
            onType={(text) => change({ signature: text })}
            items={completionsOf(signatures, signature)}
            onPick={({ key }) => change({ signature: key })}
          />
        </Field>
        <Field label="For" hint={AUDIENCE_HINTS[audience]}>
          <Segments
            label="For"
            value={audience}
            onChange={(next) => change({ audience: next })}
            options={[
              ['chosen', 'Chosen users and groups'],
              ['authenticated', 'Authenticated users'],
              ['anonymous', 'Non-authenticated users'],
            ]}
          />
        </Field>
        {audience === 'chosen' && (
          <Field label="Users and groups" name="principals">
            <div className="chips">
              {principals.map((one) => (
                <Chip
                  key={one.id}
                  label={labelOf(schema, one)}
                  onRemove={() => change({ principals: principals.filter(({ id }) => id !== one.id) })}
                />
              ))}
              <ObjectSearch
                type="Principal"
                placeholder="Add a user or group…"
                except={principals.map(({ id }) => id)}
                onPick={(one) => change({ principals: [...principals, one] })}
              />
            </div>
          </Field>
        )}
        <fieldset>
          <legend>Verbs</legend>
          <div className="row wrapping loose">
            {VERBS.map((verb) => (
              <Checkbox
                key={verb}
                value={verbs.includes(verb)}
                onChange={(isIn) => change({ verbs: toggled(verbs, verb, isIn) })}
              >
                {verb}
              </Checkbox>
            ))}
          </div>
        </fieldset>
        {/\/_(All|Custom)$/.test(signature) && (
          <Notice tone="warning">
            This view shows every attribute of the type, also those added later. A view of your own is safer.
          </Notice>
        )}
      </Form>
    </Dialog>
  );
}

export function AddGrantButton({ missing }: { missing: MissingGrant }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button tone="primary" onClick={() => setOpen(true)}>
        Add grant…
      </Button>
      {isOpen && <GrantDialog missing={missing} onClose={() => setOpen(false)} />}
    </>
  );
}
