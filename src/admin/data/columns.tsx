import { useQuery } from '@tanstack/react-query';
import { Columns3 } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { commonAttributesOf, contentAttributesOf, isReadable, labelAttributesOf } from '../api/attributes';
import { readList } from '../api/objects';
import { type Attribute, familyOf, isLocal, type Type, useSchema } from '../api/schema';
import { chosenColumns } from '../state/settings';
import { useStore } from '../state/store';
import { Button } from '../ui/button';
import { Checkbox } from '../ui/inputs';

const SHOWN_AT_FIRST = 24;
const QUIET = ['checksum', 'includeInFrontendExport', 'isExported', 'useAsJavascriptLibrary'];

function candidatesOf(type: Type): Attribute[] {
  return [...contentAttributesOf(type), ...commonAttributesOf(type)].filter(
    (attribute) => isReadable(attribute) && attribute.name !== 'id',
  );
}

/** Secrets stay off the screen until they are asked for. So does `name`, in a type whose objects have none. */
export function useColumns(type: Type): Attribute[] {
  const schema = useSchema();
  const chosen = useStore(chosenColumns)[type.id];
  const { data: hasNames = labelAttributesOf(type).length === 0 } = useQuery({
    queryKey: ['hasNames', type.name],
    queryFn: async () => {
      const rows = await readList(type, 'name', { limit: 25 });
      return rows.length === 0 || rows.some(({ name }) => name !== null);
    },
  });
  const usual = contentAttributesOf(type)
    .filter(
      (attribute) =>
        !isLocal(attribute) ||
        !(attribute.kind === 'Encrypted' || (attribute.isBuiltIn && QUIET.includes(attribute.name))),
    )
    .slice(0, SHOWN_AT_FIRST)
    .map(({ name }) => name)
    .filter((name) => name !== 'name' || hasNames);
  const extra = [
    ...(familyOf(schema, type).length > 1 ? ['type'] : []),
    ...(usual.length < 5 ? ['owner', 'lastModifiedDate'] : []),
  ];
  return candidatesOf(type).filter(({ name }) => chosen?.[name] ?? [...usual, ...extra].includes(name));
}

export function ColumnChooser({ type }: { type: Type }): ReactNode {
  const id = useId();
  const shown = useColumns(type);
  function choose(name: string, isShown: boolean): void {
    const all = chosenColumns.get();
    chosenColumns.set({ ...all, [type.id]: { ...all[type.id], [name]: isShown } });
  }
  return (
    <>
      <Button icon={Columns3} popoverTarget={id}>
        Columns
      </Button>
      <div id={id} popover="auto" className="popover leftward">
        <div className="stack tight">
          {candidatesOf(type).map((attribute) => (
            <Checkbox
              key={attribute.name}
              value={shown.includes(attribute)}
              onChange={(isShown) => choose(attribute.name, isShown)}
            >
              {attribute.name}
            </Checkbox>
          ))}
        </div>
      </div>
    </>
  );
}
