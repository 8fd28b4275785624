import { CircleQuestionMark } from 'lucide-react';
import {
  type ComponentProps,
  createContext,
  type ReactNode,
  use,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import { ApiError, type Problem } from '../api/client';
import type { Action } from './action';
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

/** The draft, the way to change it, whether it differs from what is saved, and what is saved. */
export function useDraft<T extends object>(saved: T): [T, (changes: Partial<T>) => void, boolean, T] {
  const [changes, setChanges] = useState<Partial<T>>({});
  const unsaved = differenceOf(saved, changes);
  // A change that was saved is forgotten, or it would hide and then undo what someone else saves later.
  if (Object.keys(unsaved).length < Object.keys(changes).length) setChanges(unsaved);
  const change = (more: Partial<T>): void => setChanges((earlier) => ({ ...earlier, ...more }));
  return [{ ...saved, ...changes }, change, Object.keys(unsaved).length > 0, saved];
}

/** What `after` changes. An update sends only this, so that it undoes nobody's edit of another setting. */
export function differenceOf<T extends object>(before: T, after: Partial<T>): Partial<T> {
  return Object.fromEntries(
    Object.entries(after).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key as keyof T]),
    ),
  ) as Partial<T>;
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
  readonly footer: ReactNode;
  readonly children: ReactNode;
}

export function Form({ action, onSubmit, locate, isDirty = false, footer, children }: FormProps): ReactNode {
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
      <footer>{footer}</footer>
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

export function Help({ topic, children }: { topic: string; children: ReactNode }): ReactNode {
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

type Changing<Tag extends 'input' | 'select' | 'textarea', T> = Omit<
  ComponentProps<Tag>,
  'value' | 'onChange'
> & {
  readonly value: T;
  readonly onChange: (value: T) => void;
};

export function Input({ onChange, ...rest }: Changing<'input', string>): ReactNode {
  return (
    <input
      autoComplete="off"
      spellCheck={false}
      {...useControlProps()}
      {...rest}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

export function TextArea({ onChange, ...rest }: Changing<'textarea', string>): ReactNode {
  return <textarea {...useControlProps()} {...rest} onChange={(event) => onChange(event.target.value)} />;
}

/** A value that is its own label, or a value and its label. */
export type Option<T extends string> = T | readonly [T, string];

function pairOf<T extends string>(option: Option<T>): readonly [T, string] {
  return typeof option === 'string' ? [option, option] : option;
}

export function Select<T extends string>({
  options,
  onChange,
  ...rest
}: Changing<'select', T> & { options: readonly Option<NoInfer<T>>[] }): ReactNode {
  return (
    <select {...useControlProps()} {...rest} onChange={(event) => onChange(event.target.value as T)}>
      {options.map(pairOf).map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

/** Without children, it needs an `aria-label`. */
export function Checkbox({ value, onChange, children, ...rest }: Changing<'input', boolean>): ReactNode {
  const box = (
    <input type="checkbox" checked={value} onChange={(event) => onChange(event.target.checked)} {...rest} />
  );
  return children ? (
    <label className="check">
      {box}
      <span>{children}</span>
    </label>
  ) : (
    box
  );
}

interface SegmentsProps<T extends string> {
  readonly label: string;
  readonly value: T;
  readonly options: readonly Option<NoInfer<T>>[];
  readonly disabled?: boolean;
  readonly onChange: (value: T) => void;
}

/** Radio buttons in a row. */
export function Segments<T extends string>({
  label,
  value,
  options,
  disabled,
  onChange,
}: SegmentsProps<T>): ReactNode {
  const name = useId();
  return (
    <div className="segments" role="radiogroup" aria-label={label}>
      {options.map(pairOf).map(([option, text]) => (
        <label key={option}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            disabled={disabled}
            onChange={() => onChange(option)}
          />
          {text}
        </label>
      ))}
    </div>
  );
}
