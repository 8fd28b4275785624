import { UserRound, UsersRound, X } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { labelOf, type Ref } from '../api/objects';
import { findType, isA, type Right, RIGHT_LABELS, useSchema } from '../api/schema';
import { RIGHTS } from '../api/server-constants';
import { IconButton } from '../ui/button';
import { Notice } from '../ui/feedback';
import { toggled } from '../ui/format';
import { Checkbox } from '../ui/inputs';
import { ObjectSearch } from '../ui/object-picker';

export interface Entry {
  readonly principal: Ref;
  readonly allowed: readonly Right[];
}

interface Props {
  readonly entries: readonly Entry[];
  readonly whenEmpty: string;
  readonly rights?: readonly Right[];
  /** Null removes the entry. Otherwise `right` is the one that was switched. It resolves once `entries` is up to date. */
  readonly onChange: (principal: Ref, allowed: readonly Right[] | null, right?: Right) => Promise<unknown>;
}

export function PrincipalIcon({ principal }: { principal: Ref }): ReactNode {
  const schema = useSchema();
  const isGroup = isA(schema, findType(schema, principal.type), 'Group');
  const Icon = isGroup ? UsersRound : UserRound;
  return <Icon size={15} className="muted" role="img" aria-label={isGroup ? 'Group' : 'User'} />;
}

/** Each tick shows at once, and is stored after those before it. */
export function RightsTable({ entries, whenEmpty, rights = RIGHTS, onChange }: Props): ReactNode {
  const schema = useSchema();
  const [unsent, setUnsent] = useState<ReadonlyMap<string, readonly Right[]>>(new Map());
  const [error, setError] = useState<Error>();
  const queue = useRef<Promise<unknown>>(Promise.resolve());

  function change(principal: Ref, allowed: readonly Right[] | null, right?: Right): void {
    setError(undefined);
    if (allowed) setUnsent(new Map(unsent).set(principal.id, allowed));
    const turn: Promise<unknown> = queue.current
      .then(() => onChange(principal, allowed, right))
      .catch(setError)
      .finally(() => queue.current === turn && setUnsent(new Map()));
    queue.current = turn;
  }

  return (
    <div className="stack tight" aria-busy={unsent.size > 0}>
      <div className="table-frame">
        <table aria-label="Rights">
          <thead>
            <tr>
              <th>User or group</th>
              {rights.map((right) => (
                <th key={right} className="flag roomy">
                  {RIGHT_LABELS[right]}
                </th>
              ))}
              <th className="actions" />
            </tr>
          </thead>
          <tbody>
            {entries.map(({ principal, allowed: stored }) => {
              const allowed = unsent.get(principal.id) ?? stored;
              const label = labelOf(schema, principal);
              return (
                <tr key={principal.id}>
                  <td className="principal">
                    <PrincipalIcon principal={principal} /> {label}
                  </td>
                  {rights.map((right) => (
                    <td key={right} className="flag">
                      <Checkbox
                        aria-label={`${RIGHT_LABELS[right]} for ${label}`}
                        value={allowed.includes(right)}
                        onChange={(isIn) => change(principal, toggled(allowed, right, isIn), right)}
                      />
                    </td>
                  ))}
                  <td className="actions">
                    <IconButton icon={X} label={`Remove ${label}`} onClick={() => change(principal, null)} />
                  </td>
                </tr>
              );
            })}
            {entries.length === 0 && (
              <tr>
                <td colSpan={rights.length + 2} className="muted">
                  {whenEmpty}
                </td>
              </tr>
            )}
          </tbody>
        </table>
      </div>
      <ObjectSearch
        type="Principal"
        label="Add a user or group"
        placeholder="Add a user or group…"
        except={entries.map(({ principal }) => principal.id)}
        onPick={(principal) => change(principal, ['read'], 'read')}
      />
      {error && <Notice tone="error">{error.message}</Notice>}
    </div>
  );
}
