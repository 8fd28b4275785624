import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { elementKindOf, isArray } from '../api/attributes';
import { labelOf, type Ref } from '../api/objects';
import { type Attribute, isLocal, isRemote, useSchema } from '../api/schema';
import { Badge } from '../ui/feedback';
import { formatBytes, formatDate } from '../ui/format';

export const LINKS_IN_CELL = 2;

const MAX_LENGTH = 300;

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
}

export function Cell({ attribute, value }: { attribute?: Attribute; value: unknown }): ReactNode {
  if (value === null || value === undefined || (Array.isArray(value) && value.length === 0))
    return <span className="nothing">–</span>;
  if (attribute && isRemote(attribute)) return <Links objects={[value].flat() as Ref[]} />;
  if (typeof value === 'boolean')
    return value ? (
      <Check size={16} className="yes" role="img" aria-label="true" />
    ) : (
      <X size={14} className="nothing" role="img" aria-label="false" />
    );
  const local = attribute && isLocal(attribute) ? attribute : undefined;
  const kind = local && elementKindOf(local);
  const show = (item: unknown): string =>
    kind === 'Date' ? formatDate(textOf(item)) : textOf(item).slice(0, MAX_LENGTH);
  if (local?.isBuiltIn && local.name === 'size') return formatBytes(Number(value));
  if (kind === 'Enum' || (local && isArray(local))) {
    const items = [value].flat();
    return (
      <span className="badges">
        {items.slice(0, 5).map((item, index) => (
          <Badge key={index}>{show(item)}</Badge>
        ))}
        {items.length > 5 && <span className="note">and {items.length - 5} more</span>}
      </span>
    );
  }
  const text = show(value);
  return text === '' ? (
    <span className="nothing">""</span>
  ) : (
    <bdi title={text.length > 30 ? text : undefined}>{text}</bdi>
  );
}

function Links({ objects }: { objects: readonly Ref[] }): ReactNode {
  const schema = useSchema();
  return (
    <span className="badges">
      {objects.slice(0, LINKS_IN_CELL).map((object, index) =>
        // Under a view, a nested object shows only what the view lists.
        object.id && object.type ? (
          <Link key={index} className="badge" to={`/data/${object.type}/${object.id}`}>
            {labelOf(schema, object)}
          </Link>
        ) : (
          <Badge key={index}>{object.name ?? textOf(object).slice(0, MAX_LENGTH)}</Badge>
        ),
      )}
      {objects.length > LINKS_IN_CELL && <span className="note">…</span>}
    </span>
  );
}
