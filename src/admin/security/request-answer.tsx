import { DoorOpen, KeyRound, UserRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { labelOf, type Ref } from '../api/objects';
import { useSchema } from '../api/schema';
import { withQuery } from '../state/url';
import { ButtonLink } from '../ui/button';
import { userOf } from './caller';
import { Chain, LABELS, type Stop, Verdict } from './chain';
import type { Explanation } from './explanation';
import { AddGrantButton } from './grant-dialog';

export function RequestAnswer({ caller, explanation }: { caller: Ref; explanation: Explanation }): ReactNode {
  const schema = useSchema();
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
          <AddGrantButton missing={{ signature, verb, user: userOf(caller) }} />
        )}
        {grants.length > 0 && (
          <ButtonLink to={withQuery('/security/grants', { q: grants[0]?.signature })}>
            Open the grants
          </ButtonLink>
        )}
      </div>
    </>
  );
}
