import { ListFilter } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  commonAttributesOf,
  contentAttributesOf,
  elementKindOf,
  isArray,
  isFilterable,
} from '../api/attributes';
import { ApiError } from '../api/client';
import { labelOf, readList } from '../api/objects';
import { type Attribute, isRemote, type RemoteAttribute, type Type, useSchema } from '../api/schema';
import { setParameters } from '../state/url';
import { useAction } from '../ui/action';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Field, Form } from '../ui/form';
import { formatDate } from '../ui/format';
import { Select } from '../ui/inputs';
import { Chip, ObjectPicker, useObject } from '../ui/object-picker';
import { ElementInput } from './value-input';

const OPERATORS = {
  contains: 'contains',
  startsWith: 'starts with',
  eq: 'is',
  ne: 'is not',
  lt: '<',
  lte: '≤',
  gt: '>',
  gte: '≥',
  empty: 'is empty',
  given: 'is not empty',
};
type Operator = keyof typeof OPERATORS;

/** In a URL, it is `filter=<attribute>:<operator>:<value>`. */
export interface Condition {
  readonly attribute: Attribute;
  readonly operator: Operator;
  readonly value: string;
}

function operatorsOf(attribute: Attribute): Operator[] {
  const kind = isRemote(attribute) ? 'Link' : elementKindOf(attribute);
  if (kind === 'Boolean' || ['id', 'type'].includes(attribute.name)) return ['eq', 'ne'];
  const own: Operator[] =
    kind === 'String'
      ? ['contains', 'startsWith', 'eq', 'ne']
      : kind === 'Link' || kind === 'Enum'
        ? ['eq', 'ne']
        : ['eq', 'ne', 'lt', 'lte', 'gt', 'gte'];
  return [...own, 'empty', 'given'];
}

const needsValue = (operator: Operator): boolean => operator !== 'empty' && operator !== 'given';
const textOf = ({ attribute, operator, value }: Condition): string =>
  `${attribute.name}:${operator}:${value}`;
const show = (conditions: readonly Condition[]): void =>
  setParameters({ filter: conditions.map(textOf), page: null });

export function conditionsIn(parameters: URLSearchParams, type: Type): Condition[] {
  return parameters.getAll('filter').flatMap((text) => {
    const [name, operatorName, ...rest] = text.split(':');
    const attribute = type.attributes.filter(isFilterable).find((one) => one.name === name);
    const operator = attribute && operatorsOf(attribute).find((one) => one === operatorName);
    return attribute && operator ? { attribute, operator, value: rest.join(':') } : [];
  });
}

export function whereOf({ attribute, operator, value }: Condition): object {
  if (operator === 'ne' || operator === 'empty')
    return { NOT: whereOf({ attribute, value, operator: operator === 'ne' ? 'eq' : 'given' }) };
  const isList = isRemote(attribute) ? attribute.toMany : isArray(attribute);
  const test =
    operator === 'given'
      ? { isNull: false }
      : { [operator]: isRemote(attribute) ? value : typed(elementKindOf(attribute), value) };
  const one = isRemote(attribute) ? { id: test } : test;
  return { [attribute.name]: isList ? { some: one } : one };
}

function typed(kind: string, text: string): unknown {
  if (kind === 'Boolean') return text === 'true';
  return (kind === 'Integer' || kind === 'Double') && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function FilterBar({ type, conditions }: { type: Type; conditions: readonly Condition[] }): ReactNode {
  const [isAdding, setAdding] = useState(false);
  return (
    <>
      <Button icon={ListFilter} onClick={() => setAdding(true)}>
        Filter
      </Button>
      {conditions.map((condition, index) => (
        <ConditionChip
          key={index}
          condition={condition}
          onRemove={() => show(conditions.toSpliced(index, 1))}
        />
      ))}
      {isAdding && (
        <FilterDialog
          type={type}
          onAdd={(condition) => show([...conditions, condition])}
          onClose={() => setAdding(false)}
        />
      )}
    </>
  );
}

function ConditionChip({
  condition: { attribute, operator, value },
  onRemove,
}: {
  condition: Condition;
  onRemove: () => void;
}): ReactNode {
  const schema = useSchema();
  const linked = useObject(
    isRemote(attribute) ? attribute.relatedType : null,
    isRemote(attribute) ? value : null,
  );
  const shown = linked ? labelOf(schema, linked) : formatDate(value);
  return <Chip label={`${attribute.name} ${OPERATORS[operator]} ${shown}`.trim()} onRemove={onRemove} />;
}

function FilterDialog({
  type,
  onAdd,
  onClose,
}: {
  type: Type;
  onAdd: (condition: Condition) => void;
  onClose: () => void;
}): ReactNode {
  const action = useAction();
  const attributes = [...contentAttributesOf(type), ...commonAttributesOf(type)].filter(isFilterable);
  function blank(name: string): Condition {
    const attribute = attributes.find((one) => one.name === name) as Attribute;
    const isFlag = !isRemote(attribute) && elementKindOf(attribute) === 'Boolean';
    return { attribute, operator: operatorsOf(attribute)[0] ?? 'eq', value: isFlag ? 'true' : '' };
  }
  const [condition, setCondition] = useState(() => blank('name'));
  const { attribute, operator, value } = condition;
  const setValue = (next: string): void => setCondition({ ...condition, value: next });

  // It is tried first, so that a value which the server refuses is marked here.
  async function add(): Promise<void> {
    const complete = { ...condition, value: needsValue(operator) ? value : '' };
    const refuse = (message: string): never => {
      throw new ApiError(message.replace(/^Variable .*?; /, ''), [{ token: 'invalid_value' }]);
    };
    if (needsValue(operator) && value === '') refuse('Give a value');
    await readList(type, 'id', { where: whereOf(complete), limit: 0 }).catch((error: Error) =>
      refuse(error.message),
    );
    onAdd(complete);
    onClose();
  }

  return (
    <Dialog title="Add a filter" size="small" onClose={onClose}>
      <Form
        action={action}
        onSubmit={add}
        locate={() => (needsValue(operator) ? 'value' : undefined)}
        submit="Apply"
      >
        <div className="pair">
          <Field label="Attribute">
            <Select
              value={attribute.name}
              options={attributes.map(({ name }) => name)}
              onChange={(name) => setCondition(blank(name))}
              data-autofocus
            />
          </Field>
          <Field label="Condition">
            <Select
              value={operator}
              options={operatorsOf(attribute).map((key) => [key, OPERATORS[key]] as const)}
              onChange={(next) => setCondition({ ...condition, operator: next })}
            />
          </Field>
        </div>
        {needsValue(operator) && (
          <Field key={attribute.name} label="Value" name="value">
            {isRemote(attribute) ? (
              <LinkValue attribute={attribute} id={value} onChange={setValue} />
            ) : (
              <ElementInput attribute={attribute} value={value} onChange={setValue} />
            )}
          </Field>
        )}
      </Form>
    </Dialog>
  );
}

function LinkValue({
  attribute,
  id,
  onChange,
}: {
  attribute: RemoteAttribute;
  id: string;
  onChange: (id: string) => void;
}): ReactNode {
  const object = useObject(attribute.relatedType, id);
  return (
    <ObjectPicker type={attribute.relatedType} value={object} onChange={(next) => onChange(next?.id ?? '')} />
  );
}
