import { InvalidValue } from '../problem';
import { booleanKind } from './boolean';
import { dateKind } from './date';
import { doubleKind } from './double';
import { enumKind } from './enum';
import { integerKind } from './integer';
import { jsonKind } from './json';
import { elementsOf, type Scalar, type ScalarKind, type Value } from './kind';
import { longKind } from './long';
import { passwordKind } from './password';
import { stringKind } from './string';

export * from './kind';

const SCALAR_KINDS = {
  String: stringKind,
  Integer: integerKind,
  Long: longKind,
  Double: doubleKind,
  Boolean: booleanKind,
  Date: dateKind,
  Enum: enumKind,
  Password: passwordKind,
  Encrypted: stringKind,
  Json: jsonKind,
} satisfies Record<string, (format: string | null) => ScalarKind>;

export type ScalarKindName = keyof typeof SCALAR_KINDS;
export type KindName = ScalarKindName | `${Exclude<ScalarKindName, 'Password' | 'Encrypted' | 'Json'>}Array`;

/** The kinds that can be stored. */
export const KIND_NAMES: readonly KindName[] = [
  ...(['String', 'Integer', 'Long', 'Double', 'Boolean', 'Date', 'Enum'] as const).flatMap((name) => [
    name,
    `${name}Array` as const,
  ]),
  'Password',
  'Encrypted',
];

// Matching takes linear time, but many megabytes would still hold the server for seconds.
const MAX_TEXT_WITH_FORMAT = 1_000_000;
const MAX_ITEMS_IN_TEXT = 1_000_000;

/** What an attribute holds: one scalar or an array of them, under a format. */
export class ValueKind {
  readonly element: ScalarKindName;
  readonly isArray: boolean;
  /** Stored in a form that cannot be searched, sorted or indexed. */
  readonly isSecret: boolean;
  private readonly scalar: ScalarKind;

  constructor(
    readonly name: KindName,
    readonly format: string | null = null,
  ) {
    this.isArray = name.endsWith('Array');
    this.isSecret = name === 'Password' || name === 'Encrypted';
    this.element = name.replace(/Array$/, '') as ScalarKindName;
    this.scalar = SCALAR_KINDS[this.element](format);
  }

  parse(input: unknown): Value {
    if (!this.isArray || input === null) return this.parseElement(input);
    return itemsOf(input)
      .map((item) => this.parseElement(item))
      .filter((element) => element !== null);
  }

  parseElement(input: unknown): Scalar | null {
    return input === null || input === undefined ? null : this.scalar.parse(input);
  }

  check(value: Value): void {
    if (!this.scalar.check) return;
    let length = 0;
    for (const element of elementsOf(value)) {
      if (typeof element === 'string' && (length += element.length) > MAX_TEXT_WITH_FORMAT)
        throw tooLong(MAX_TEXT_WITH_FORMAT, 'characters, as it has a format');
      this.scalar.check(element);
    }
  }

  print(element: Scalar): string {
    return this.scalar.print?.(element) ?? String(element);
  }
}

function itemsOf(input: unknown): readonly unknown[] {
  if (Array.isArray(input)) return input;
  if (typeof input !== 'string') return [input];
  const items = input === '' ? [] : input.split(',', MAX_ITEMS_IN_TEXT + 1);
  if (items.length <= MAX_ITEMS_IN_TEXT) return items.map((item) => item.trim());
  throw tooLong(MAX_ITEMS_IN_TEXT, 'elements');
}

function tooLong(most: number, units: string): InvalidValue {
  return new InvalidValue('too_long', `must have at most ${most} ${units}`, String(most));
}
