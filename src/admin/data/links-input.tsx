import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { labelOf, type Ref, type Row } from '../api/objects';
import { type RemoteAttribute, useSchema } from '../api/schema';
import { withQuery } from '../state/url';
import { useLeave } from '../ui/dialog';
import { Chip, ObjectSearch } from '../ui/object-picker';

export const LINKS_IN_FORM = 20;

/** A list may be too long to read, so it is changed in part and never replaced. */
export interface LinkChanges {
  readonly add: readonly Ref[];
  readonly remove: readonly string[];
}

interface Props {
  readonly attribute: RemoteAttribute;
  readonly holder?: Row;
  readonly value: LinkChanges;
  readonly onChange: (value: LinkChanges) => void;
}

export function LinksInput({ attribute, holder, value: { add, remove }, onChange }: Props): ReactNode {
  const schema = useSchema();
  const [, navigate] = useLocation();
  const leave = useLeave();
  const stored = (holder?.[attribute.name] ?? []) as readonly Ref[];
  const kept = stored.slice(0, LINKS_IN_FORM).filter(({ id }) => !remove.includes(id));
  const relationship = schema.relationships.find(({ id }) => id === attribute.relationship.id);
  const inverse = attribute.isOutgoing ? relationship?.sourceName : relationship?.targetName;
  return (
    <div className="stack tight">
      <div className="chips">
        {kept.map((object) => (
          <Chip
            key={object.id}
            label={labelOf(schema, object)}
            onRemove={() => onChange({ add, remove: [...remove, object.id] })}
          />
        ))}
        {add.map((object) => (
          <Chip
            key={object.id}
            label={labelOf(schema, object)}
            onRemove={() => onChange({ add: add.filter((other) => other !== object), remove })}
          />
        ))}
        <ObjectSearch
          type={attribute.relatedType}
          placeholder={`Add ${attribute.relatedType}…`}
          except={[...kept, ...add].map(({ id }) => id)}
          onPick={(object) =>
            onChange(
              remove.includes(object.id)
                ? { add, remove: remove.filter((id) => id !== object.id) }
                : { add: [...add, object], remove },
            )
          }
        />
      </div>
      {holder && inverse && stored.length > LINKS_IN_FORM && (
        <p className="hint">
          These are the first {LINKS_IN_FORM}.{' '}
          <button
            type="button"
            className="link"
            onClick={() =>
              leave(() =>
                navigate(
                  withQuery(`/data/${attribute.relatedType}`, { filter: `${inverse}:eq:${holder.id}` }),
                ),
              )
            }
          >
            Show all in a table
          </button>
        </p>
      )}
    </div>
  );
}
