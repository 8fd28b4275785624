import { Check, type LucideIcon, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge } from '../ui/feedback';

export const LABELS: Readonly<Record<string, string>> = {
  admin: 'is admin',
  visibility: 'visible',
  group: 'member of',
  owner: 'owns',
  entry: 'access entry',
  typeGrant: 'type grant',
  self: 'is',
  member: 'member of',
  anonymous: 'not signed in',
  no_path: 'no path',
  not_held: 'lacks the right',
  only_visible: 'only visible',
  no_propagation: 'passes no rights',
  link_removes: 'Remove',
  entry_overrides: 'own entry',
  admin_record: 'admins only',
  admin_only: 'admins only',
  applies: 'allows the verb',
  verb_missing: 'lacks the verb',
  unreadable: 'cannot read it',
  hidden: 'switched off',
  single_objects_only: 'by id only',
};

export interface Stop {
  readonly icon: LucideIcon;
  readonly kind: string;
  readonly name: string;
  /** The arrow that leads here. */
  readonly via?: {
    readonly above?: string | null;
    readonly below?: string | null;
    readonly state: 'open' | 'broken' | 'unreached';
  };
}

export function Chain({ stops }: { stops: readonly Stop[] }): ReactNode {
  return (
    <ol className="chain" aria-label="Path">
      {stops.map(({ icon: Icon, kind, name, via }, index) => (
        <li key={index} className={via?.state}>
          {via && (
            <div className="arrow">
              <span>{via.above}</span>
              <div>{via.state === 'broken' && <X size={16} role="img" aria-label="Breaks here" />}</div>
              <span>{via.below}</span>
            </div>
          )}
          <div className="stop">
            <Icon size={17} />
            <div>
              <div className="note">{kind}</div>
              <div className="clip strong" title={name}>
                {name}
              </div>
            </div>
          </div>
        </li>
      ))}
    </ol>
  );
}

export function Verdict({ isGood }: { isGood: boolean }): ReactNode {
  return (
    <Badge tone={isGood ? 'good' : 'error'}>
      {isGood ? <Check size={12} /> : <X size={12} />} {isGood ? 'Allowed' : 'Denied'}
    </Badge>
  );
}
