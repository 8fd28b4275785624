import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ApiError, REST_ROOT, send } from '../api/client';
import type { Ref } from '../api/objects';
import { refresh } from '../api/queries';
import type { Method, Parameter, Type } from '../api/schema';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Code } from '../ui/code';
import { Dialog } from '../ui/dialog';
import { Field, Form } from '../ui/form';
import { indentJson } from '../ui/format';
import { Input } from '../ui/inputs';
import { ObjectPicker } from '../ui/object-picker';

/** The server reads the declared types from text. Anything else is JSON if it can be. */
function valueOf({ parameterType }: Parameter, text: string): unknown {
  if (/^(String|Integer|Long|Double|Boolean|Date)(\[\])?$/.test(parameterType ?? '')) return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function objectIn(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text.trim() || '{}');
    if (value && typeof value === 'object' && !Array.isArray(value)) return value as Record<string, unknown>;
  } catch {
    // The same advice fits.
  }
  throw new ApiError('This must be a JSON object, such as {"by": 2}', [
    { token: 'invalid_json', property: '_more' },
  ]);
}

export function RunDialog({
  type,
  method,
  onClose,
}: {
  type?: Type;
  method: Method;
  onClose: () => void;
}): ReactNode {
  const action = useAction();
  const [object, setObject] = useState<Ref | null>(null);
  const [texts, setTexts] = useState(
    new Map(method.parameters.map(({ name, exampleValue }) => [name, exampleValue ?? ''])),
  );
  const [more, setMore] = useState('');
  const [result, setResult] = useState<string>();
  const needsObject = type !== undefined && !method.isStatic;
  const path = [
    '',
    ...(type ? [type.name] : []),
    ...(needsObject ? [object?.id ?? '<id>'] : []),
    method.name,
  ].join('/');

  async function run(): Promise<void> {
    setResult(undefined);
    if (needsObject && !object)
      throw new ApiError('Choose the object to run it on', [
        { token: 'must_not_be_empty', property: '_this' },
      ]);
    const given = method.parameters.filter(({ name }) => texts.get(name));
    const values = {
      ...objectIn(more),
      ...Object.fromEntries(given.map((one) => [one.name, valueOf(one, texts.get(one.name) ?? '')])),
    };
    const query = new URLSearchParams(
      Object.entries(values).map(([key, value]) => [
        key,
        typeof value === 'string' ? value : JSON.stringify(value),
      ]),
    );
    const response = await (method.httpVerb === 'GET'
      ? send('GET', `${REST_ROOT}${path}?${query.toString()}`)
      : send(method.httpVerb, REST_ROOT + path, values));
    setResult(indentJson(await response.text()));
    await refresh();
  }

  return (
    <Dialog title={`Run ${method.name}`} subtitle={`${method.httpVerb} ${path}`} onClose={onClose}>
      <Form
        action={action}
        onSubmit={run}
        locate={({ property = '' }) =>
          texts.has(property) || property.startsWith('_') ? property : undefined
        }
        footer={
          <>
            <span className="hint grow">It runs as you, and what it writes is stored.</span>
            <Button type="submit" tone="primary" icon={Play} isBusy={action.isBusy}>
              Run
            </Button>
          </>
        }
      >
        {needsObject && (
          <Field label="Object" name="_this">
            <ObjectPicker type={type.name} value={object} onChange={setObject} />
          </Field>
        )}
        {method.parameters.map(({ name, parameterType, description }) => (
          <Field key={name} label={name} name={name} note={parameterType ?? 'JSON'} hint={description}>
            <Input
              value={texts.get(name) ?? ''}
              onChange={(text) => setTexts(new Map(texts).set(name, text))}
            />
          </Field>
        ))}
        {method.parameters.length === 0 && (
          <Field label="Parameters" name="_more" note="JSON">
            <Code label="Parameters" language="json" placeholder="{}" value={more} onChange={setMore} />
          </Field>
        )}
        {result !== undefined && (
          <Field label="Result">
            <Code label="Result" language="json" size="large" value={result} />
          </Field>
        )}
      </Form>
    </Dialog>
  );
}
