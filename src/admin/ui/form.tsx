import { CircleQuestionMark } from 'lucide-react';
import { createContext, type ReactNode, use, useEffect, useId, useRef } from 'react';
import { ApiError, type Problem } from '../api/client';
import type { Action } from './action';
import { Button } from './button';
import { useUnsaved } from './dialog';
import { Notice } from './feedback';
import { upperFirst } from './format';

const FieldErrors = createContext<ReadonlyMap<string, string>>(new Map());
const ControlProps = createContext<{ id?: string; 'aria-invalid'?: boolean; 'aria-describedby'?: string }>(
  {},
);

/** What ties a control to the label and the error of its field. */
export function useControlProps(): React.ContextType<typeof ControlProps> {
  return use(ControlProps);
}

/** For the controls after the first in one field, which bring labels of their own. */
export function Unlabelled({ children }: { children: ReactNode }): ReactNode {
  return <ControlProps value={{}}>{children}</ControlProps>;
}

/** Names the field that a problem belongs to. Without one, the error is shown above the buttons. */
export type Locate = (problem: Problem, message: string) => string | undefined;

function sortErrors(error: Error | undefined, locate: Locate | undefined): [Map<string, string>, string?] {
  const byField = new Map<string, string>();
  const problems = error instanceof ApiError ? error.problems : [];
  let isAllPlaced = problems.length > 0;
  for (const problem of problems) {
    const message = problems.length === 1 && error ? error.message : describe(problem);
    const field = locate?.(problem, message);
    // Beside its field, a message need not start with the field's name.
    const text = message.replace(new RegExp(`^${problem.type}(\\.\\w+)?:? `), '');
    if (field) byField.set(field, upperFirst(text));
    else isAllPlaced = false;
  }
  return [byField, isAllPlaced ? undefined : error?.message];
}

function describe({ token, detail }: Problem): string {
  return token.replaceAll('_', ' ') + (detail ? `: ${detail}` : '');
}

interface FormProps {
  readonly action: Action;
  readonly onSubmit: () => Promise<unknown>;
  readonly locate?: Locate;
  readonly isDirty?: boolean;
  /** What stands before the two usual buttons. */
  readonly footer?: ReactNode;
  readonly onCancel?: () => void;
  /** The label of the button that sends the form, unless the footer has its own. */
  readonly submit?: string;
  readonly canSubmit?: boolean;
  readonly children: ReactNode;
}

export function Form({
  action,
  onSubmit,
  locate,
  isDirty = false,
  footer,
  onCancel,
  submit,
  canSubmit = true,
  children,
}: FormProps): ReactNode {
  const ref = useRef<HTMLFormElement>(null);
  const [byField, general] = sortErrors(action.error, locate);
  useUnsaved(isDirty);
  useEffect(() => {
    ref.current
      ?.querySelector<HTMLElement>('.field.invalid :is(input, select, textarea, .cm-content)')
      ?.focus();
  }, [action.error]);
  return (
    <form
      ref={ref}
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        action.run(onSubmit);
      }}
      onKeyDown={(event) => {
        if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
        event.preventDefault();
        event.stopPropagation();
        if (!event.currentTarget.querySelector('[type=submit]:disabled')) event.currentTarget.requestSubmit();
      }}
    >
      <FieldErrors value={byField}>
        <div className="dialog-body">{children}</div>
      </FieldErrors>
      {general && <Notice tone="error">{general}</Notice>}
      <footer>
        {footer}
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
        {submit && (
          <Button type="submit" tone="primary" isBusy={action.isBusy} disabled={!canSubmit}>
            {submit}
          </Button>
        )}
      </footer>
    </form>
  );
}

interface FieldProps {
  readonly label: string;
  /** The key of its errors. */
  readonly name?: string;
  readonly note?: ReactNode;
  readonly hint?: ReactNode;
  readonly help?: ReactNode;
  readonly children: ReactNode;
}

export function Field({ label, name, note, hint, help, children }: FieldProps): ReactNode {
  const id = useId();
  const error = use(FieldErrors).get(name ?? '');
  const control = { id, 'aria-invalid': error !== undefined, 'aria-describedby': `${id}-below` };
  return (
    <div className={`field ${error ? 'invalid' : ''}`}>
      <div className="field-head">
        <label htmlFor={id}>{label}</label>
        {help && <Help topic={label}>{help}</Help>}
        {note && <span className="note">{note}</span>}
      </div>
      <ControlProps value={control}>{children}</ControlProps>
      {(error ?? hint) && (
        <p id={`${id}-below`} className={error ? 'field-error' : 'hint'} role={error ? 'alert' : undefined}>
          {error ?? hint}
        </p>
      )}
    </div>
  );
}

function Help({ topic, children }: { topic: string; children: ReactNode }): ReactNode {
  const id = useId();
  return (
    <>
      <button type="button" className="help-button" popoverTarget={id} aria-label={`Help: ${topic}`}>
        <CircleQuestionMark size={14} />
      </button>
      <div id={id} popover="auto" className="popover help" role="note">
        {children}
      </div>
    </>
  );
}
