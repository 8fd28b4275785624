import {
  Box,
  Check,
  DoorOpen,
  Eye,
  KeyRound,
  type LucideIcon,
  Share2,
  UserRound,
  UsersRound,
  X,
} from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { labelOf, type Ref } from '../api/objects';
import { PERMISSIONS, RIGHT_LABELS, RIGHTS, useSchema } from '../api/schema';
import { withQuery } from '../state/url';
import { Button, ButtonLink } from '../ui/button';
import { Badge, Notice } from '../ui/feedback';
import { upperFirst } from '../ui/format';
import { useLabels } from '../ui/object-picker';
import { AccessDialog } from './access-dialog';
import { userOf } from './caller';
import { GrantDialog } from './grant-dialog';

export const EXPLANATION_QUERY = `
  query ($user: ID, $object: ID, $verb: String, $path: String) {
    explainAccess(user: $user, object: $object, verb: $verb, path: $path) {
      isBlocked signature verb allowed reason text
      object { ...Named }
      rights {
        permission granted
        path { kind relationship mode text object { ...Named } }
        break { reason relationship text object { ...Named } }
      }
      hiddenAttributes { name hiddenBy }
      grants { id signature applies verdict text }
    }
  }
  fragment Named on ExplainedObject { id type name }`;

interface Step {
  readonly kind: string;
  readonly object: Ref;
  readonly relationship: string | null;
  readonly mode: string | null;
  readonly text: string;
}

interface RightAnswer {
  readonly permission: string;
  readonly granted: boolean;
  readonly path: readonly Step[];
  readonly break: {
    readonly reason: string;
    readonly object: Ref;
    readonly relationship: string | null;
    readonly text: string;
  } | null;
}

export interface Explanation {
  readonly isBlocked: boolean;
  readonly object: Ref | null;
  readonly rights: readonly RightAnswer[] | null;
  readonly hiddenAttributes:
    readonly { readonly name: string; readonly hiddenBy: readonly string[] }[] | null;
  readonly signature: string | null;
  readonly verb: string | null;
  readonly allowed: boolean | null;
  readonly reason: string | null;
  readonly text: string | null;
  readonly grants:
    readonly { id: string; signature: string; applies: boolean; verdict: string; text: string }[] | null;
}

const LABELS: Readonly<Record<string, string>> = {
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

interface Stop {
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

function Chain({ stops }: { stops: readonly Stop[] }): ReactNode {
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

function Verdict({ isGood }: { isGood: boolean }): ReactNode {
  return (
    <Badge tone={isGood ? 'good' : 'error'}>
      {isGood ? <Check size={12} /> : <X size={12} />} {isGood ? 'Allowed' : 'Denied'}
    </Badge>
  );
}

export function ObjectAnswer({
  caller,
  explanation: { object, rights, hiddenAttributes },
}: {
  caller: Ref;
  explanation: Explanation;
}): ReactNode {
  const schema = useSchema();
  const [isSharing, setSharing] = useState(false);
  const stepsOf = ({ path, break: end }: RightAnswer): { object: Ref; text: string }[] => [
    ...path,
    ...(end ? [end] : []),
  ];
  const mentioned = [
    ...(object ? [object] : []),
    ...(rights ?? []).flatMap(stepsOf).map((step) => step.object),
  ];
  const label = useLabels(mentioned);
  if (!object || !rights) return null;
  // The server calls an object without a name by its id.
  const readable = (text: string): string =>
    text.replace(/\b[0-9a-f]{32}\b/g, (id) => {
      const named = mentioned.find((one) => one.id === id);
      return named ? `"${label(named)}"` : id;
    });
  const stopAt = (one: Ref, via?: Stop['via'], icon = Box): Stop => ({
    icon,
    kind: one.type,
    name: label(one),
    via,
  });
  const verbOf = (name: string | null): string | null =>
    schema.relationships.find((one) => one.name === name)?.relationshipType ?? name;

  function stopsOf({ path, break: end }: RightAnswer): Stop[] {
    const steps = path.map(({ kind, object: at, relationship, mode }) =>
      stopAt(
        at,
        {
          above: verbOf(relationship) ?? LABELS[kind],
          below: mode && upperFirst(mode.toLowerCase()),
          state: 'open',
        },
        kind === 'group' ? UsersRound : Box,
      ),
    );
    if (end) {
      const via = { above: verbOf(end.relationship), below: LABELS[end.reason], state: 'broken' } as const;
      // The path may break at the object that it has just reached.
      const last = path.at(-1)?.object.id === end.object.id ? steps.pop() : undefined;
      steps.push(stopAt(end.object, { ...via, above: via.above ?? last?.via?.above }));
      if (end.object.id !== object?.id && object) steps.push(stopAt(object, { state: 'unreached' }));
    }
    return [stopAt(caller, undefined, UserRound), ...steps];
  }

  return (
    <>
      {hiddenAttributes?.map(({ name, hiddenBy }) => (
        <Notice key={name} tone="warning">
          The attribute <strong>{name}</strong> is hidden from this user by {hiddenBy.join(', ')}.
        </Notice>
      ))}
      <div className="card">
        {RIGHTS.flatMap((right) => {
          const answer = rights.find(({ permission }) => permission === PERMISSIONS[right]);
          return answer ? (
            <section key={right} className="answer" aria-label={RIGHT_LABELS[right]}>
              <header>
                <h2>{RIGHT_LABELS[right]}</h2>
                <Verdict isGood={answer.granted} />
              </header>
              <div>
                <Chain stops={stopsOf(answer)} />
                <p className="muted">
                  {stepsOf(answer).map(({ text }) => `${upperFirst(readable(text))}. `)}
                </p>
              </div>
            </section>
          ) : (
            []
          );
        })}
      </div>
      <div className="row">
        <Button icon={Share2} onClick={() => setSharing(true)}>
          Change access
        </Button>
        <ButtonLink icon={Eye} to={withQuery(`/data/${object.type}`, { as: caller.id })}>
          View {object.type} as this user
        </ButtonLink>
      </div>
      {isSharing && <AccessDialog object={object} onClose={() => setSharing(false)} />}
    </>
  );
}

export function RequestAnswer({ caller, explanation }: { caller: Ref; explanation: Explanation }): ReactNode {
  const schema = useSchema();
  const [isGranting, setGranting] = useState(false);
  const { signature, verb, allowed, reason, text } = explanation;
  if (signature === null || verb === null) return null;
  const grants = reason === 'admin' || reason === 'admin_only' ? [] : (explanation.grants ?? []);
  const start: Stop = { icon: UserRound, kind: 'User', name: labelOf(schema, caller) };
  const end = (via: Stop['via']): Stop => ({
    icon: DoorOpen,
    kind: 'Endpoint',
    name: `${verb} ${signature}`,
    via,
  });
  return (
    <>
      <section className="card answer" aria-label="Gate">
        <header>
          <h2>Gate</h2>
          <Verdict isGood={allowed === true} />
        </header>
        <div>
          <p>{text}.</p>
          {grants.length === 0 && (
            <Chain
              stops={[
                start,
                end({ above: LABELS[reason ?? ''] ?? 'no grant', state: allowed ? 'open' : 'broken' }),
              ]}
            />
          )}
          {grants.map((grant) => {
            const isRead = grant.verdict !== 'unreadable';
            const reached: Stop = {
              icon: KeyRound,
              kind: 'Grant',
              name: grant.signature,
              via: { above: isRead ? 'can read' : LABELS.unreadable, state: isRead ? 'open' : 'broken' },
            };
            return (
              <Chain
                key={grant.id}
                stops={[
                  start,
                  reached,
                  end(
                    isRead
                      ? { above: LABELS[grant.verdict], state: grant.applies ? 'open' : 'broken' }
                      : { state: 'unreached' },
                  ),
                ]}
              />
            );
          })}
        </div>
      </section>
      <div className="row">
        {!allowed && reason !== 'admin_only' && (
          <Button tone="primary" onClick={() => setGranting(true)}>
            Add grant…
          </Button>
        )}
        {grants.length > 0 && (
          <ButtonLink to={withQuery('/security/grants', { q: grants[0]?.signature })}>
            Open the grants
          </ButtonLink>
        )}
      </div>
      {isGranting && (
        <GrantDialog missing={{ signature, verb, user: userOf(caller) }} onClose={() => setGranting(false)} />
      )}
    </>
  );
}
