import { Box, Eye, Share2, UserRound, UsersRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Ref } from '../api/objects';
import { PERMISSIONS, RIGHT_LABELS, useSchema } from '../api/schema';
import { RIGHTS } from '../api/server-constants';
import { withQuery } from '../state/url';
import { Button, ButtonLink } from '../ui/button';
import { Notice } from '../ui/feedback';
import { upperFirst } from '../ui/format';
import { useLabels } from '../ui/object-picker';
import { AccessDialog } from './access-dialog';
import { Chain, LABELS, type Stop, Verdict } from './chain';
import type { Explanation, RightAnswer } from './explanation';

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
