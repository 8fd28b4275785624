import type { ReactNode } from 'react';
import { savePart } from '../api/change-schema';
import type { LocalAttribute, Type } from '../api/schema';
import { HINTED_KINDS, KINDS, LISTABLE_KINDS } from '../api/server-constants';
import { useAction } from '../ui/action';
import { Code } from '../ui/code';
import { Dialog } from '../ui/dialog';
import { differenceOf, useDraft } from '../ui/draft';
import { Field, Form, type Locate } from '../ui/form';
import { Checkbox, Input, Select } from '../ui/inputs';
import { toast } from '../ui/toast';
import { DeleteButton, isNameProblem } from './parts';

export const FLAGS = [
  { key: 'notNull', label: 'Not null', effect: 'a value is required' },
  { key: 'unique', label: 'Unique', effect: 'no two objects share a value' },
  { key: 'compound', label: 'Compound', effect: 'part of the one key of several attributes' },
  { key: 'indexed', label: 'Indexed', effect: 'faster search and sorting' },
  { key: 'readOnly', label: 'Read-only', effect: 'only admins set it' },
] as const;

const PATTERN = ['Format', 'A regular expression for the whole value, or multi-line.'];
const INTERVAL = ['Range', 'An interval such as [1,5], ]0,1[ or [0,].'];
const FORMATS: Readonly<Record<string, string[]>> = {
  String: PATTERN,
  Encrypted: PATTERN,
  Password: ['Format', 'A regular expression for the whole password.'],
  Integer: INTERVAL,
  Long: INTERVAL,
  Double: INTERVAL,
  Date: ['Format', 'A pattern for REST, such as dd.MM.yyyy. Without one, ISO 8601.'],
  Enum: ['Values', 'With commas between them, such as open, done.'],
  Count: ['Remote attribute', 'The one whose objects are counted, such as tasks.'],
  IdNotion: ['Remote attribute', 'The one whose ids are shown, such as tasks.'],
  Notion: ['Path', 'A remote attribute, then attributes of its objects, such as tasks, name.'],
};

function flagsFor(kind: string): (typeof FLAGS)[number][] {
  const isStoredPlainly = LISTABLE_KINDS.includes(kind);
  return FLAGS.filter(
    ({ key }) =>
      isStoredPlainly || key === 'readOnly' || (key === 'notNull' && kind !== 'Function' && kind !== 'Count'),
  );
}

export function AttributeDialog({
  type,
  attribute,
  onClose,
}: {
  type: Type;
  attribute?: LocalAttribute;
  onClose: () => void;
}): ReactNode {
  const action = useAction();
  const [draft, change, isDirty, saved] = useDraft({
    name: attribute?.name ?? '',
    kind: attribute?.kind.replace(/Array$/, '') ?? 'String',
    isList: attribute?.kind.endsWith('Array') ?? false,
    format: attribute?.format ?? '',
    defaultValue: attribute?.defaultValue ?? '',
    description: attribute?.description ?? '',
    readFunction: attribute?.readFunction ?? '',
    writeFunction: attribute?.writeFunction ?? '',
    typeHint: attribute?.typeHint?.toLowerCase() ?? '',
    notNull: attribute?.notNull ?? false,
    unique: attribute?.unique ?? false,
    compound: attribute?.compound ?? false,
    indexed: attribute?.indexed ?? false,
    readOnly: attribute?.readOnly ?? false,
  });
  const { name, kind } = draft;
  const [formatLabel, formatHint] = FORMATS[kind] ?? [];
  const [isFunction, isPlain] = [kind === 'Function', LISTABLE_KINDS.includes(kind)];
  const members = type.attributes.map((one) => one.name);

  // What the form does not show for this kind is cleared.
  function inputOf(values: typeof draft): object {
    const text = (value: string, isShown = true): string | null => (isShown && value ? value : null);
    return {
      schemaType: type.id,
      name: values.name,
      kind: kind + (values.isList && isPlain ? 'Array' : ''),
      format: text(values.format, formatLabel !== undefined),
      defaultValue: text(values.defaultValue, isPlain),
      description: text(values.description),
      readFunction: text(values.readFunction, isFunction),
      writeFunction: text(values.writeFunction, isFunction),
      typeHint: text(values.typeHint, isFunction),
      ...Object.fromEntries(
        FLAGS.map((flag) => [flag.key, values[flag.key] && flagsFor(kind).includes(flag)]),
      ),
    };
  }

  async function save(): Promise<void> {
    const keepsKind = attribute !== undefined && kind === saved.kind;
    await savePart(
      'Attribute',
      attribute?.id,
      keepsKind ? differenceOf(inputOf(saved), inputOf(draft)) : inputOf(draft),
    );
    toast(`Saved ${type.name}.${name}`);
    onClose();
  }

  const locate: Locate = (problem, message) => {
    if (problem.token === 'syntax_error') return /write/i.test(message) ? 'writeFunction' : 'readFunction';
    if (formatLabel && (/the format/.test(message) || problem.token === 'invalid_format')) return 'format';
    if (isPlain && /the default/.test(message)) return 'defaultValue';
    // Stored values that are not unique have the same token as a name that is taken.
    return isNameProblem(problem) && name !== attribute?.name ? 'name' : undefined;
  };

  return (
    <Dialog
      title={attribute ? `${type.name}.${attribute.name}` : `New attribute of ${type.name}`}
      onClose={onClose}
    >
      <Form
        action={action}
        isDirty={isDirty}
        onSubmit={save}
        locate={locate}
        onCancel={onClose}
        submit="Save"
        footer={
          attribute && (
            <DeleteButton
              action={action}
              part="Attribute"
              id={attribute.id}
              what={`the attribute ${attribute.name}`}
              onDeleted={onClose}
            >
              It leaves all views, and its grants go with it.
            </DeleteButton>
          )
        }
      >
        <div className="pair">
          <Field label="Name" name="name">
            <Input value={name} onChange={(next) => change({ name: next })} required data-autofocus />
          </Field>
          <Field label="Kind">
            <div className="row">
              <Select
                className="grow"
                value={kind}
                options={KINDS}
                onChange={(next) =>
                  change({ kind: next, ...(FORMATS[next] !== FORMATS[kind] && { format: '' }) })
                }
              />
              <Checkbox
                value={draft.isList && isPlain}
                disabled={!isPlain}
                onChange={(isList) => change({ isList })}
              >
                Array
              </Checkbox>
            </div>
          </Field>
        </div>
        {(formatLabel ?? isPlain) && (
          <div className="pair">
            {formatLabel && (
              <Field label={formatLabel} name="format" hint={formatHint}>
                <Input className="mono" value={draft.format} onChange={(format) => change({ format })} />
              </Field>
            )}
            {isPlain && (
              <Field
                label="Default"
                name="defaultValue"
                hint="Stored in place of null, also in existing objects."
              >
                <Input value={draft.defaultValue} onChange={(defaultValue) => change({ defaultValue })} />
              </Field>
            )}
          </div>
        )}
        {isFunction && (
          <>
            <Field label="Read function" name="readFunction">
              <Code
                label="Read function"
                language="script"
                members={members}
                placeholder="upper(this.name)"
                value={draft.readFunction}
                onChange={(readFunction) => change({ readFunction })}
              />
            </Field>
            <Field
              label="Write function"
              name="writeFunction"
              hint="Without one, the attribute cannot be written."
            >
              <Code
                label="Write function"
                language="script"
                members={members}
                placeholder="set(this, 'name', value)"
                value={draft.writeFunction}
                onChange={(writeFunction) => change({ writeFunction })}
              />
            </Field>
            <Field label="Type hint">
              <Select
                value={draft.typeHint}
                onChange={(typeHint) => change({ typeHint })}
                options={[['', 'Any JSON'], ...Object.keys(HINTED_KINDS)]}
              />
            </Field>
          </>
        )}
        <Field label="Description">
          <Input value={draft.description} onChange={(description) => change({ description })} />
        </Field>
        <div className="stack tight">
          {flagsFor(kind).map(({ key, label, effect }) => (
            <Checkbox key={key} value={draft[key]} onChange={(value) => change({ [key]: value })}>
              {label} <span className="muted">– {effect}</span>
            </Checkbox>
          ))}
        </div>
      </Form>
    </Dialog>
  );
}
