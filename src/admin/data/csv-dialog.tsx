import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { isEditable } from '../api/attributes';
import { rest } from '../api/client';
import { refresh } from '../api/queries';
import { isLocal, type Schema, type Type, typeNamed, useSchema } from '../api/schema';
import { withQuery } from '../state/url';
import { useAction } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { Loaded, Notice } from '../ui/feedback';
import { FileDrop } from '../ui/file-drop';
import { Field, Form } from '../ui/form';
import { counted, formatDate } from '../ui/format';
import { Checkbox, type Option, Select } from '../ui/inputs';
import { toast } from '../ui/toast';
import { textOf } from './cell';

interface Preview {
  readonly columns: readonly {
    name: string;
    isIgnored: boolean;
    attribute: string | null;
    key: string | null;
  }[];
  readonly rows: readonly {
    number: number;
    cells: readonly (string | null)[];
    values?: Record<string, unknown>;
  }[];
  readonly rowCount: number;
  readonly notes: readonly string[];
  readonly error: { message: string; errors: readonly { row?: number; column?: string }[] } | null;
}

const CSV = { 'content-type': 'text/csv' };
const IGNORE = '-';
const AUTOMATIC = ['', 'Automatic'] as const;
const OPTIONS: readonly (readonly [key: string, label: string, options: readonly Option<string>[]])[] = [
  [
    '_delimiter',
    'Delimiter',
    [AUTOMATIC, ['comma', 'Comma'], ['semicolon', 'Semicolon'], ['tab', 'Tab'], ['|', 'Bar']],
  ],
  ['_decimal', 'Decimal mark', [AUTOMATIC, ['point', 'Point: 1,234.5'], ['comma', 'Comma: 1.234,5']]],
  ['_dateOrder', 'Date order', [AUTOMATIC, ['dmy', 'Day first'], ['mdy', 'Month first']]],
  [
    '_encoding',
    'Encoding',
    [AUTOMATIC, 'utf-8', 'windows-1250', 'windows-1251', 'windows-1252', 'shift_jis', 'gbk'],
  ],
];

/** A link is found by its id or by a unique attribute. */
function targetsOf(schema: Schema, type: Type): string[] {
  return type.attributes
    .filter((attribute) => isEditable(attribute) || ['id', 'type'].includes(attribute.name))
    .sort(
      (a, b) =>
        Number(a.declaredBy === 'Node' && a.name !== 'name') -
        Number(b.declaredBy === 'Node' && b.name !== 'name'),
    )
    .flatMap((attribute) => {
      if (isLocal(attribute)) return attribute.name;
      const keys = typeNamed(schema, attribute.relatedType).attributes.filter(
        (one) => isLocal(one) && one.unique,
      );
      return ['id', ...keys.map(({ name }) => name)].map((key) => `${attribute.name}.${key}`);
    });
}

export function CsvDialog({ type, onClose }: { type: Type; onClose: () => void }): ReactNode {
  const action = useAction();
  const [chosen, setChosen] = useState<{ file: File; at: number }>();
  const [options, setOptions] = useState<Readonly<Record<string, string>>>({});
  const [targets, setTargets] = useState<ReadonlyMap<string, string>>(new Map());
  const [updates, setUpdates] = useState(false);
  const query = withQuery('', {
    ...options,
    _map: [...targets]
      .filter(([, target]) => target !== IGNORE)
      .map(([column, target]) => `${column}=${target}`),
    _ignore: [...targets].filter(([, target]) => target === IGNORE).map(([column]) => column),
  });
  const preview = useQuery({
    queryKey: ['csv', chosen?.at, query],
    queryFn: () => rest<Preview>('POST', `/_admin/csv/${type.name}/preview${query}`, chosen?.file, CSV),
    enabled: chosen !== undefined,
    placeholderData: (earlier) => earlier,
    staleTime: Infinity,
    gcTime: 0,
    meta: { outlastsWrites: true },
  });
  const rowCount = preview.data && !preview.data.error && !preview.isFetching ? preview.data.rowCount : 0;
  const hasIds = preview.data?.columns.some(({ attribute }) => attribute === 'id');

  async function load(): Promise<void> {
    await rest(updates && hasIds ? 'PATCH' : 'POST', `/_admin/csv/${type.name}${query}`, chosen?.file, CSV);
    toast(`Imported ${counted(rowCount, 'row')}`);
    onClose();
    await refresh();
  }

  return (
    <Dialog
      title={`Import CSV into ${type.name}`}
      subtitle="All rows are stored, or none. Constraints and hooks are checked when you import."
      size={chosen ? 'huge' : 'medium'}
      onClose={onClose}
    >
      <Form
        action={action}
        onSubmit={load}
        onCancel={onClose}
        submit={rowCount > 0 ? `Import ${counted(rowCount, 'row')}` : 'Import'}
        canSubmit={rowCount > 0}
        footer={
          <>
            {hasIds && (
              <Checkbox value={updates} onChange={setUpdates}>
                Rows with an id update that object
              </Checkbox>
            )}
            <span className="grow" />
          </>
        }
      >
        <FileDrop
          label="CSV file"
          accept=".csv,.tsv,.txt"
          chosen={chosen ? [chosen.file] : []}
          onChange={([file]) => {
            setTargets(new Map());
            setChosen(file && { file, at: Date.now() });
          }}
        />
        {chosen && (
          <>
            <div className="quadruple">
              {OPTIONS.map(([key, label, choices]) => (
                <Field key={key} label={label}>
                  <Select
                    value={options[key] ?? ''}
                    options={choices}
                    onChange={(value) => {
                      // These change the names of the columns.
                      if (key === '_delimiter' || key === '_encoding') setTargets(new Map());
                      setOptions({ ...options, [key]: value });
                    }}
                  />
                </Field>
              ))}
            </div>
            <Loaded query={preview}>
              {(data) => (
                <PreviewTable
                  type={type}
                  preview={data}
                  onMap={(column, target) => setTargets(new Map(targets).set(column, target))}
                />
              )}
            </Loaded>
          </>
        )}
      </Form>
    </Dialog>
  );
}

function PreviewTable({
  type,
  preview,
  onMap,
}: {
  type: Type;
  preview: Preview;
  onMap: (column: string, target: string) => void;
}): ReactNode {
  const targets = targetsOf(useSchema(), type);
  const { columns, rows, rowCount, notes, error } = preview;
  const unknown = columns.filter(({ attribute, isIgnored }) => !attribute && !isIgnored);
  const [fault] = error?.errors ?? [];
  return (
    <>
      {unknown.length > 0 ? (
        <Notice tone="warning">
          Choose an attribute for these columns, or leave them out:{' '}
          {unknown.map(({ name }) => name).join(', ')}.
        </Notice>
      ) : (
        error && (
          <Notice tone="error">{error.message.replace(/; say which with _d.*/, '. Say which above.')}</Notice>
        )
      )}
      {notes.map((note) => (
        <Notice key={note} tone="info">
          {note}
        </Notice>
      ))}
      <div className="table-frame shrinks">
        <table aria-label="Preview">
          <thead>
            <tr>
              <th className="narrow">Row</th>
              {columns.map(({ name, isIgnored, attribute, key }, index) => {
                const target = isIgnored ? IGNORE : [attribute, key].filter(Boolean).join('.');
                return (
                  <th key={index} className="mapping">
                    <div className="clip">{name}</div>
                    <Select
                      aria-label={`Attribute for ${name}`}
                      aria-invalid={target === ''}
                      value={target}
                      onChange={(next) => onMap(name, next)}
                      options={[
                        ...(target ? [] : [['', 'Choose…'] as const]),
                        [IGNORE, 'Leave out'],
                        ...new Set([...targets, ...(attribute ? [target] : [])]),
                      ]}
                    />
                  </th>
                );
              })}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ number, cells, values }) => (
              <tr key={number}>
                <td className="narrow muted">{number}</td>
                {columns.map(({ name, attribute, key }, index) => {
                  // Where the rows could be read, they are shown as they will be stored.
                  const value = values && attribute && !key ? values[attribute] : cells[index];
                  const isFaulty = fault?.row === number && fault.column === name;
                  return (
                    <td key={index} className={isFaulty ? 'faulty' : attribute ? '' : 'nothing'}>
                      {value === null || value === undefined ? '' : formatDate(textOf(value).slice(0, 300))}
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {rowCount > rows.length && (
        <p className="hint">
          The first {rows.length} of {counted(rowCount, 'row')}.
        </p>
      )}
    </>
  );
}
