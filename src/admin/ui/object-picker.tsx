import { useQueries, useQuery, type UseQueryOptions } from '@tanstack/react-query';
import { X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { labelAttributesOf } from '../api/attributes';
import { labelOf, readList, readOne, type Ref, refSelection, searchFilter } from '../api/objects';
import { findType, type Schema, typeNamed, useSchema } from '../api/schema';
import { IconButton } from './button';
import { Combobox, type Suggestion } from './combobox';
import { matches } from './format';
import { useSettledText } from './search-box';

const SHOWN = 20;

interface Props {
  readonly type: string;
  readonly label?: string;
  readonly placeholder?: string;
  readonly except?: readonly string[];
  /** Choices that are no stored objects, such as the anonymous caller. */
  readonly extras?: readonly Ref[];
  readonly onPick: (object: Ref) => void;
}

/** Searches the objects of a type on the server. */
export function ObjectSearch({
  type: typeName,
  label,
  placeholder,
  except = [],
  extras = [],
  onPick,
}: Props): ReactNode {
  const schema = useSchema();
  const type = typeNamed(schema, typeName);
  const [wanted, setWanted] = useState('');
  const [text, setText] = useSettledText(wanted, setWanted);
  const [isOpen, setOpen] = useState(false);
  const searched = [
    ...type.attributes.filter(({ name }) => name === 'name' || name === 'eMail'),
    ...labelAttributesOf(type),
  ];
  const options = {
    where: searchFilter(searched, wanted),
    orderBy: searched.map(({ name }) => ({ [name]: 'ASC' })),
    limit: SHOWN + Math.min(except.length, 200),
  };
  const found = useQuery({
    queryKey: ['search', typeName, options],
    queryFn: () => readList(type, refSelection(type), options),
    enabled: isOpen,
  });
  // What an earlier text found is not offered, or Enter would pick it.
  const objects = text === wanted ? found.data : undefined;
  const items = [...extras.filter(({ name }) => matches(name ?? '', text)), ...(objects ?? [])]
    .filter(({ id }) => !except.includes(id))
    .slice(0, SHOWN)
    .map((object): Suggestion & { object: Ref } => ({
      key: object.id,
      label: labelOf(schema, object),
      note: object.type === typeName ? undefined : object.type,
      object,
    }));
  return (
    <Combobox
      label={label}
      placeholder={placeholder ?? `Search ${typeName}…`}
      text={text}
      onType={setText}
      items={items}
      whenEmpty={found.error?.message ?? (objects ? 'Nothing found' : 'Searching…')}
      onOpenChange={setOpen}
      onPick={({ object }) => {
        setText('');
        setWanted('');
        onPick(object);
      }}
    />
  );
}

export function Chip({ onRemove, label }: { label: string; onRemove: () => void }): ReactNode {
  return (
    <span className="chip">
      <span className="clip">{label}</span>
      <IconButton icon={X} label={`Remove ${label}`} onClick={onRemove} />
    </span>
  );
}

/** One object or none. */
export function ObjectPicker({
  value,
  onChange,
  ...rest
}: Omit<Props, 'onPick'> & { value: Ref | null; onChange: (object: Ref | null) => void }): ReactNode {
  const schema = useSchema();
  const label = value && labelOf(schema, value);
  // The search stays in place under the choice, so that the focus stays and typing replaces it.
  return (
    <div className={`picker ${value ? 'chosen' : ''}`}>
      <ObjectSearch {...rest} placeholder={label ?? rest.placeholder} onPick={onChange} />
      {label !== null && <IconButton icon={X} label={`Remove ${label}`} onClick={() => onChange(null)} />}
    </div>
  );
}

/** The object of an id from a URL, which has a stand-in name until it is read. */
export function useObject(typeName: string | null | undefined, id: string | null): Ref | null {
  const { data } = useQuery(refQuery(useSchema(), typeName, id));
  return data ?? (id ? { id, type: typeName ?? 'Object' } : null);
}

/** Labels for objects of which only the name is known, if they have one. */
export function useLabels(objects: readonly Ref[]): (object: Ref) => string {
  const schema = useSchema();
  const nameless = new Map(objects.filter(({ name }) => !name).map((object) => [object.id, object]));
  const found = useQueries({
    queries: [...nameless.values()].slice(0, 30).map(({ type, id }) => refQuery(schema, type, id)),
  });
  return (object) => labelOf(schema, found.find(({ data }) => data?.id === object.id)?.data ?? object);
}

function refQuery(
  schema: Schema,
  typeName: string | null | undefined,
  id: string | null,
): UseQueryOptions<Ref | null> {
  const type = findType(schema, typeName);
  return {
    queryKey: ['ref', typeName, id],
    queryFn: () => (type && id ? readOne(type, refSelection(type), id) : null),
  };
}
