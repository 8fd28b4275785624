import { type ComponentProps, type ReactNode, useId } from 'react';
import { useControlProps } from './form';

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
