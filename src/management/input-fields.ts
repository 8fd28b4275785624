import 'reflect-metadata';
import {
  IsArray,
  IsBoolean,
  IsIn,
  IsOptional,
  Matches,
  ValidateBy,
  ValidateIf,
  validateSync,
} from 'class-validator';
import { Field, ID, registerEnumType } from 'type-graphql';
import { ID_PATTERN } from '../model/ids';
import { isStorableText } from '../model/kinds/string';
import { unprocessable } from '../operation/errors';

// Each decorator here declares a field of a GraphQL input and its rule, which holds for REST as well.

/** `optional` may be left out. `nullable` may also be null, which clears it. */
type Presence = 'required' | 'optional' | 'nullable';
type TypeThunk = () => object;

const MAX_TEXT_LENGTH = 1_000_000;

function field(
  type: TypeThunk,
  presence: Presence,
  description: string | undefined,
  ...rules: PropertyDecorator[]
): PropertyDecorator {
  const decorators = [Field(type, { nullable: presence !== 'required', description }), ...rules];
  if (presence === 'nullable') decorators.push(IsOptional());
  if (presence === 'optional') decorators.push(ValidateIf((_input, value) => value !== undefined));
  return (target, key) => decorators.forEach((decorate) => decorate(target, key));
}

function isText(each: boolean): PropertyDecorator {
  const validate = (value: unknown): boolean =>
    typeof value === 'string' && isStorableText(value) && value.length <= MAX_TEXT_LENGTH;
  const message = `must be text of at most ${MAX_TEXT_LENGTH} characters, without NUL`;
  return ValidateBy({ name: 'must_be_text', validator: { validate } }, { each, message });
}

const isList = (): PropertyDecorator => IsArray({ message: 'must be a list' });

export function Text(presence: Presence, description?: string): PropertyDecorator {
  return field(() => String, presence, description, isText(false));
}

export function TextList(presence: Presence, description?: string): PropertyDecorator {
  return field(() => [String], presence, description, isList(), isText(true));
}

export function Flag(description?: string): PropertyDecorator {
  return field(() => Boolean, 'optional', description, IsBoolean({ message: 'must be true or false' }));
}

export function Id(presence: Presence, description?: string): PropertyDecorator {
  return field(
    () => ID,
    presence,
    description,
    Matches(ID_PATTERN, { message: 'must be 32 lower-case hexadecimal digits' }),
  );
}

export function TypeReference(presence: Presence): PropertyDecorator {
  return field(() => ID, presence, 'The id or name of a type.', isText(false));
}

export function Choice(choices: Choices, presence: Presence, description?: string): PropertyDecorator {
  return field(() => choices, presence, description, isAmong(choices, false));
}

export function ChoiceList(choices: Choices, presence: Presence): PropertyDecorator {
  return field(() => [choices], presence, undefined, isList(), isAmong(choices, true));
}

/** Each item is checked when it is used. */
export function InputList(type: () => [object]): PropertyDecorator {
  return field(type, 'optional', undefined, isList());
}

type Choices = Readonly<Record<string, string>>;

function isAmong(choices: Choices, each: boolean): PropertyDecorator {
  return IsIn(Object.values(choices), {
    each,
    message: `must be one of ${Object.values(choices).join(', ')}`,
  });
}

/** Declares a GraphQL enum. */
export function choicesOf(
  name: string,
  values: readonly string[],
  labelOf = (value: string) => value,
): Choices {
  const choices = Object.fromEntries(values.map((value) => [labelOf(value), value]));
  registerEnumType(choices, { name });
  return choices;
}

const TOKENS: Readonly<Record<string, string>> = {
  isIn: 'must_be_one_of',
  isBoolean: 'must_be_boolean',
  isArray: 'must_be_list',
  matches: 'must_be_id',
};

/** Throws the first broken rule. Returns the input without the keys that were left out. */
export function checked<T extends object>(
  inputClass: new () => T,
  input: T,
  placeOf: (key: string) => { type: string; property: string },
): T {
  const given = Object.fromEntries(Object.entries(input).filter(([, value]) => value !== undefined)) as T;
  const [error] = validateSync(Object.assign(new inputClass(), given));
  if (!error) return given;
  const place = placeOf(error.property);
  const [rule = '', message = ''] = Object.entries(error.constraints ?? {})[0] ?? [];
  const isMissing = error.value === undefined || error.value === null;
  const token = isMissing ? 'must_not_be_empty' : (TOKENS[rule] ?? rule);
  throw unprocessable(`${place.type}.${place.property} ${isMissing ? 'must not be empty' : message}`, {
    ...place,
    token,
  });
}
