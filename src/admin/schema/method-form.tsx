import { Play, Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { savePart } from '../api/change-schema';
import { isHook, type Method, type Type } from '../api/schema';
import { METHOD_VERBS } from '../api/server-constants';
import { setParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button, IconButton } from '../ui/button';
import { Code } from '../ui/code';
import { differenceOf, useDraft } from '../ui/draft';
import { Notice } from '../ui/feedback';
import { Field, Form } from '../ui/form';
import { Checkbox, Input, Select } from '../ui/inputs';
import { toast } from '../ui/toast';
import { DeleteButton, isNameProblem } from './parts';
import { RunDialog } from './run-dialog';

const PARAMETER_TYPES = ['String', 'Integer', 'Long', 'Double', 'Boolean', 'Date'].flatMap((name) => [
  name,
  `${name}[]`,
]);

interface ParameterDraft {
  readonly name: string;
  readonly parameterType: string;
  readonly description: string;
  readonly exampleValue: string;
}

export function MethodForm({ type, method }: { type?: Type; method?: Method }): ReactNode {
  const action = useAction();
  const [isRunning, setRunning] = useState(false);
  const [draft, change, isDirty, saved] = useDraft({
    name: method?.name ?? '',
    source: method?.source ?? '',
    summary: method?.summary ?? '',
    httpVerb: method?.httpVerb ?? 'POST',
    isStatic: method?.isStatic ?? false,
    isPrivate: method?.isPrivate ?? false,
    returnRawResult: method?.returnRawResult ?? false,
    parameters: (method?.parameters ?? []).map((one): ParameterDraft => ({
      name: one.name,
      parameterType: one.parameterType ?? '',
      description: one.description ?? '',
      exampleValue: one.exampleValue ?? '',
    })),
  });
  const isCallable = !isHook({ name: draft.name, declaredBy: type?.name ?? null });

  async function save(): Promise<void> {
    const inputOf = (values: typeof draft): object => ({
      ...values,
      summary: values.summary || null,
      parameters: values.parameters.map((one) =>
        Object.fromEntries(Object.entries(one).filter(([, text]) => text !== '')),
      ),
    });
    const input = method
      ? differenceOf(inputOf(saved), inputOf(draft))
      : { ...inputOf(draft), schemaType: type?.id };
    const id = await savePart('Method', method?.id, input);
    toast(`Saved the method ${draft.name}`);
    setParameters({ method: id });
  }

  async function run(): Promise<void> {
    if (isDirty) await save();
    setRunning(true);
  }

  return (
    <>
      <Form
        action={action}
        isDirty={isDirty}
        onSubmit={save}
        locate={(problem, message) => {
          if (problem.token === 'syntax_error') return 'source';
          return isNameProblem(problem) ? (/parameter name/.test(message) ? undefined : 'name') : undefined;
        }}
        submit="Save method"
        footer={
          <>
            {method && (
              <DeleteButton
                action={action}
                part="Method"
                id={method.id}
                what={`the method ${method.name}`}
                onDeleted={() => setParameters({ method: null })}
              >
                Its code and its grants go with it.
              </DeleteButton>
            )}
            {method && isCallable && !draft.isPrivate && (
              <Button icon={Play} onClick={() => action.run(run)}>
                {isDirty ? 'Save and run…' : 'Run…'}
              </Button>
            )}
          </>
        }
      >
        {method && type && method.declaredBy !== type.name && (
          <Notice tone="info">
            This method belongs to {method.declaredBy}, and is changed there. To override it, add one of the
            same name.
          </Notice>
        )}
        <div className="pair">
          <Field label="Method name" name="name">
            <Input value={draft.name} onChange={(name) => change({ name })} required autoFocus={!method} />
          </Field>
          <Field label="Summary">
            <Input value={draft.summary} onChange={(summary) => change({ summary })} />
          </Field>
        </div>
        <Field label="Source" name="source" note="JavaScript in braces, or StructrScript">
          <Code
            label="Source"
            size="large"
            language="script"
            members={type?.attributes.map(({ name }) => name)}
            placeholder={type ? '{ return $.this.name; }' : '{ return $.me.name; }'}
            value={draft.source}
            onChange={(source) => change({ source })}
          />
        </Field>
        {isCallable ? (
          <>
            <div className="row loose">
              <Select
                aria-label="HTTP verb"
                value={draft.httpVerb}
                onChange={(httpVerb) => change({ httpVerb })}
                options={METHOD_VERBS}
              />
              {type && (
                <Checkbox value={draft.isStatic} onChange={(isStatic) => change({ isStatic })}>
                  Static
                </Checkbox>
              )}
              <Checkbox value={draft.isPrivate} onChange={(isPrivate) => change({ isPrivate })}>
                Only scripts can call it
              </Checkbox>
              <Checkbox
                value={draft.returnRawResult}
                onChange={(returnRawResult) => change({ returnRawResult })}
              >
                Answer without the envelope
              </Checkbox>
            </div>
            <Parameters parameters={draft.parameters} onChange={(parameters) => change({ parameters })} />
          </>
        ) : (
          <p className="hint">
            By its name, this is a lifecycle method. It runs by itself, and has no endpoint.
          </p>
        )}
      </Form>
      {isRunning && method && <RunDialog type={type} method={method} onClose={() => setRunning(false)} />}
    </>
  );
}

function Parameters({
  parameters,
  onChange,
}: {
  parameters: ParameterDraft[];
  onChange: (parameters: ParameterDraft[]) => void;
}): ReactNode {
  return (
    <div className="stack tight">
      {parameters.map((parameter, index) => {
        const change = (changes: Partial<ParameterDraft>): void =>
          onChange(parameters.with(index, { ...parameter, ...changes }));
        const label = `parameter ${index + 1}`;
        const types = [...new Set([...PARAMETER_TYPES, parameter.parameterType])].filter(Boolean);
        return (
          <div key={index} className="row">
            <Input
              aria-label={`Name of ${label}`}
              placeholder="Name"
              required
              value={parameter.name}
              onChange={(name) => change({ name })}
            />
            <Select
              aria-label={`Type of ${label}`}
              value={parameter.parameterType}
              onChange={(parameterType) => change({ parameterType })}
              options={[...types, ['', 'Any JSON']]}
            />
            <Input
              className="grow"
              aria-label={`Description of ${label}`}
              placeholder="Description"
              value={parameter.description}
              onChange={(description) => change({ description })}
            />
            <Input
              className="grow"
              aria-label={`Example of ${label}`}
              placeholder="Example"
              value={parameter.exampleValue}
              onChange={(exampleValue) => change({ exampleValue })}
            />
            <IconButton
              icon={X}
              label={`Remove ${label}`}
              onClick={() => onChange(parameters.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      <div>
        <Button
          icon={Plus}
          onClick={() =>
            onChange([
              ...parameters,
              { name: '', parameterType: 'String', description: '', exampleValue: '' },
            ])
          }
        >
          Add parameter
        </Button>
      </div>
    </div>
  );
}
