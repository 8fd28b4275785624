import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { elementKindOf, isArray } from '../api/attributes';
import { type LocalAttribute, splitNames } from '../api/schema';
import { Button, IconButton } from '../ui/button';
import { Unlabelled, useControlProps } from '../ui/form';
import { Checkbox, Input, Select, TextArea } from '../ui/inputs';
import { textOf } from './cell';

/** A value as the form holds it: text, which the server parses, or a list of such. */
export type Typed = string | readonly string[];

export function typedOf(attribute: LocalAttribute, value: unknown): Typed {
  if (isArray(attribute)) return ((value ?? []) as unknown[]).map(textOf);
  if (value === null || value === undefined) return '';
  return elementKindOf(attribute) === 'Json' ? JSON.stringify(value) : textOf(value);
}

export function inputOf(attribute: LocalAttribute, typed: Typed): unknown {
  if (typed.length === 0) return null;
  if (typeof typed !== 'string' || elementKindOf(attribute) !== 'Json') return typed;
  try {
    return JSON.parse(typed);
  } catch {
    return typed;
  }
}

interface Props<T> {
  readonly attribute: LocalAttribute;
  readonly value: T;
  readonly onChange: (value: T) => void;
}

export function ValueInput({ attribute, value, onChange }: Props<Typed>): ReactNode {
  const control = useControlProps();
  if (typeof value !== 'string') return <ListInput attribute={attribute} value={value} onChange={onChange} />;
  if (elementKindOf(attribute) !== 'Boolean')
    return <ElementInput attribute={attribute} value={value} onChange={onChange} />;
  return (
    <Checkbox
      {...control}
      className="switch"
      role="switch"
      value={value === 'true'}
      onChange={(isOn) => onChange(String(isOn))}
    />
  );
}

export function ElementInput({ attribute, label, ...rest }: Props<string> & { label?: string }): ReactNode {
  const { format, isBuiltIn, name } = attribute;
  const common = { ...rest, 'aria-label': label };
  // A one-line input would drop the line breaks of a stored value.
  const [hadLines] = useState(/[\r\n]/.test(rest.value) || rest.value.length > 120);
  // A text area reports every line break as a line feed.
  const [lineBreak] = useState(rest.value.includes('\r\n') ? '\r\n' : '\n');
  switch (elementKindOf(attribute)) {
    case 'Boolean':
      return <Select {...common} options={[...(rest.value ? [] : ['']), 'true', 'false']} />;
    case 'Enum':
      return <Select {...common} options={[['', '–'], ...splitNames(format)]} />;
    case 'Date':
      return <DateInput {...common} />;
    case 'Integer':
    case 'Long':
    case 'Double':
      return <Input {...common} className="numeric" />;
    case 'Password':
      return <Input {...common} type="password" autoComplete="new-password" />;
    case 'Json':
      return <TextArea {...common} className="mono" />;
    default:
      return hadLines || format === 'multi-line' || (isBuiltIn && name === 'text') ? (
        <TextArea
          {...common}
          value={rest.value.replaceAll(lineBreak, '\n')}
          onChange={(text) => rest.onChange(text.replaceAll('\n', lineBreak))}
        />
      ) : (
        <Input {...common} />
      );
  }
}

/** In UTC, so that a date means the same to every admin. */
function DateInput({ value, onChange, ...rest }: Omit<Props<string>, 'attribute'>): ReactNode {
  const [hasFraction] = useState(/\.(?!000)\d+Z$/.test(value));
  return (
    <Input
      {...rest}
      type="datetime-local"
      step={hasFraction ? 0.001 : 1}
      max="9999-12-31T23:59:59"
      value={value.replace(/(\.000)?Z$/, '')}
      onChange={(text) => onChange(text && `${text.length === 16 ? `${text}:00` : text}Z`)}
    />
  );
}

function ListInput({ attribute, value, onChange }: Props<readonly string[]>): ReactNode {
  const { name } = attribute;
  // A removal moves the later items up, so their inputs start anew.
  const [removals, setRemovals] = useState(0);
  return (
    <Unlabelled>
      <div className="stack tight">
        {value.map((item, index) => (
          <div key={`${removals} ${index}`} className="row list-item">
            <ElementInput
              attribute={attribute}
              label={`${name} ${index + 1}`}
              value={item}
              onChange={(next) => onChange(value.with(index, next))}
            />
            <IconButton
              icon={X}
              label={`Remove ${name} ${index + 1}`}
              onClick={() => {
                setRemovals(removals + 1);
                onChange(value.toSpliced(index, 1));
              }}
            />
          </div>
        ))}
        <div>
          <Button
            icon={Plus}
            aria-label={`Add to ${name}`}
            onClick={() => onChange([...value, elementKindOf(attribute) === 'Boolean' ? 'true' : ''])}
          >
            Add
          </Button>
        </div>
      </div>
    </Unlabelled>
  );
}
