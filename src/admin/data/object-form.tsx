import { Trash2 } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { contentAttributesOf, elementKindOf, isEditable } from '../api/attributes';
import { rest } from '../api/client';
import type { Ref, Row } from '../api/objects';
import { refresh } from '../api/queries';
import {
  type Attribute,
  isA,
  isLocal,
  isRemote,
  kindLabel,
  type LocalAttribute,
  type Type,
  useSchema,
} from '../api/schema';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Field, Form } from '../ui/form';
import { ObjectPicker } from '../ui/object-picker';
import { toast } from '../ui/toast';
import { Cell } from './cell';
import { deleteObjects } from './delete-objects';
import { FileContent } from './file-content';
import { type LinkChanges, LinksInput } from './links-input';
import { guardOverwrite } from './overwrite';
import { inputOf, type Typed, typedOf, ValueInput } from './value-input';

type Change = Typed | Ref | null | LinkChanges;

interface Edit {
  readonly value: Change;
  /** What was stored when the edit began. The object may be read again while the form is open. */
  readonly seen: unknown;
}

const NO_CHANGES: LinkChanges = { add: [], remove: [] };
const RECORD = ['owner', 'createdDate', 'lastModifiedDate'];

/** It sends only what was changed, so it undoes nobody's edit of another attribute. */
export function ObjectForm({
  type,
  object,
  onClose,
}: {
  type: Type;
  object?: Row;
  onClose: () => void;
}): ReactNode {
  const schema = useSchema();
  const action = useAction();
  const [edits, setEdits] = useState<ReadonlyMap<string, Edit>>(new Map());
  const attributes = [
    ...contentAttributesOf(type),
    ...type.attributes.filter(({ name }) => name === 'hidden'),
  ];
  const editable = attributes.filter(isEditable);
  const computed = [
    ...attributes.filter((one) => !isEditable(one)),
    ...type.attributes.filter(({ name }) => RECORD.includes(name)),
  ];

  function shownOf(attribute: Attribute, stored: unknown): Change {
    if (isRemote(attribute)) return attribute.toMany ? NO_CHANGES : ((stored ?? null) as Ref | null);
    if (attribute.kind === 'Boolean')
      return String(object ? stored === true : /^(true|1|on)$/i.test(attribute.defaultValue ?? ''));
    return typedOf(attribute, stored);
  }
  function valueOf(attribute: Attribute): Change {
    const edit = edits.get(attribute.name);
    return edit ? edit.value : shownOf(attribute, object?.[attribute.name]);
  }
  const changed = editable.filter(({ name }) => edits.has(name));

  function change(attribute: Attribute, value: Change): void {
    const { name } = attribute;
    setEdits((earlier) => {
      const { seen } = earlier.get(name) ?? { seen: object?.[name] };
      const next = new Map(earlier).set(name, { value, seen });
      if (JSON.stringify(value) === JSON.stringify(shownOf(attribute, seen))) next.delete(name);
      return next;
    });
  }

  function sentOf(attribute: Attribute): unknown {
    const value = valueOf(attribute);
    if (isLocal(attribute)) return inputOf(attribute, value as Typed);
    if (!attribute.toMany) return (value as Ref | null)?.id ?? null;
    const { add, remove } = value as LinkChanges;
    const ids = add.map(({ id }) => id);
    return object ? { add: ids, remove } : ids;
  }

  async function save(): Promise<void> {
    const input = Object.fromEntries(changed.map((attribute) => [attribute.name, sentOf(attribute)]));
    const replacements = changed
      .filter((attribute) => isLocal(attribute) || !attribute.toMany)
      .map((attribute) => ({ attribute, seen: edits.get(attribute.name)?.seen }));
    if (object) {
      const precondition = await guardOverwrite(schema, type, object.id, replacements);
      await rest('PUT', `/${type.name}/${object.id}`, input, precondition);
    } else await rest('POST', `/${type.name}`, input);
    toast(object ? 'Saved' : `Created the ${type.name}`);
    onClose();
    await refresh();
  }

  function controlOf(attribute: Attribute): ReactNode {
    const value = valueOf(attribute);
    const onChange = (next: Change): void => change(attribute, next);
    if (isLocal(attribute))
      return <ValueInput attribute={attribute} value={value as Typed} onChange={onChange} />;
    if (attribute.toMany)
      return (
        <LinksInput attribute={attribute} holder={object} value={value as LinkChanges} onChange={onChange} />
      );
    return <ObjectPicker type={attribute.relatedType} value={value as Ref | null} onChange={onChange} />;
  }

  return (
    <Form
      action={action}
      isDirty={changed.length > 0}
      onSubmit={save}
      // A nested object or a hook may be refused for an attribute of the same name.
      locate={({ type: holder, property }) =>
        editable.find(({ name }) => name === property && (!holder || isA(schema, type, holder)))?.name
      }
      onCancel={onClose}
      submit={object ? 'Save' : 'Create'}
      footer={
        object && (
          <Button
            icon={Trash2}
            className="button quiet destructive"
            onClick={() => action.run(() => deleteObjects(schema, type, [object]).then(onClose))}
          >
            Delete
          </Button>
        )
      }
    >
      {object && isA(schema, type, 'File') && <FileContent file={object} />}
      {editable.map((attribute) => (
        <Field
          key={attribute.name}
          label={attribute.name}
          name={attribute.name}
          note={noteOf(attribute)}
          hint={isLocal(attribute) && hintOf(attribute, object !== undefined)}
        >
          {controlOf(attribute)}
        </Field>
      ))}
      {object && (
        <>
          <hr />
          <dl className="facts">
            {computed.map((attribute) => (
              <Fragment key={attribute.name}>
                <dt>{attribute.name}</dt>
                <dd>
                  <Cell attribute={attribute} value={object[attribute.name]} />
                </dd>
              </Fragment>
            ))}
          </dl>
        </>
      )}
    </Form>
  );
}

function noteOf(attribute: Attribute): string {
  const traits = isLocal(attribute)
    ? [
        elementKindOf(attribute) === 'Date' && 'UTC',
        attribute.notNull && 'required',
        attribute.unique && 'unique',
      ]
    : [];
  return [kindLabel(attribute), ...traits].filter(Boolean).join(' · ');
}

function hintOf(attribute: LocalAttribute, exists: boolean): string {
  const { description, kind, format, defaultValue } = attribute;
  const showsFormat =
    format && format !== 'multi-line' && !['Enum', 'Date'].includes(elementKindOf(attribute));
  return [
    description,
    kind === 'Password' && exists && 'Left empty, it stays as it is.',
    showsFormat && `Must fit ${format}.`,
    defaultValue && kind !== 'Boolean' && `Left empty, it is ${defaultValue}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
