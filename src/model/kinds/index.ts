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
    for (const element of elementsOf(value)) this.scalar.check?.(element);
  }

  print(element: Scalar): string {
    return this.scalar.print?.(element) ?? String(element);
  }
}

function itemsOf(input: unknown): readonly unknown[] {
  if (Array.isArray(input)) return input;
  if (typeof input !== 'string') return [input];
  return input === '' ? [] : input.split(',').map((item) => item.trim());
}
