import { LRUCache } from 'lru-cache';
import pluralize from 'pluralize';
import { entryOf } from './collections';
import { isId } from './ids';
import { InvalidModel, quote } from './problem';

const MAX_NAME_LENGTH = 100;

// JavaScript could not tell an absent `constructor` or `toString` from the inherited one.
const OBJECT_MEMBERS = Object.getOwnPropertyNames(Object.prototype);

const NAME_RULES = {
  type: { pattern: /^[A-Z][A-Za-z0-9_]*$/, start: 'an upper-case letter', reserved: [] },
  attribute: {
    pattern: /^[A-Za-z][A-Za-z0-9_]*$/,
    start: 'a letter',
    reserved: ['AND', 'OR', 'NOT', 'isNull', ...OBJECT_MEMBERS],
  },
  method: { pattern: /^[A-Za-z][A-Za-z0-9_]*$/, start: 'a letter', reserved: OBJECT_MEMBERS },
  parameter: { pattern: /^[A-Za-z][A-Za-z0-9_]*$/, start: 'a letter', reserved: OBJECT_MEMBERS },
  view: { pattern: /^[A-Za-z][A-Za-z0-9_]*$/, start: 'a letter', reserved: ['true', 'false', 'null'] },
  relationship: { pattern: /^[A-Za-z][A-Za-z0-9_]*$/, start: 'a letter', reserved: [] },
} satisfies Record<string, { pattern: RegExp; start: string; reserved: string[] }>;

export function assertName(
  role: keyof typeof NAME_RULES,
  name: string,
  place: { type: string; property?: string },
): void {
  const { pattern, start, reserved } = NAME_RULES[role];
  if (!pattern.test(name) || name.length > MAX_NAME_LENGTH) {
    const rule = `start with ${start} and hold at most ${MAX_NAME_LENGTH} letters, digits and underscores`;
    throw new InvalidModel('invalid_name', place, `the ${role} name ${quote(name)} must ${rule}`);
  }
  // In a URL, a name that looks like an id would be read as one.
  if ((reserved as string[]).includes(name) || isId(name)) {
    throw new InvalidModel('reserved_name', place, `the ${role} name ${quote(name)} is reserved`);
  }
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** `my_view` becomes `MyView`. */
export function pascalCase(name: string): string {
  return name.includes('_') ? name.split('_').map(upperFirst).join('') : upperFirst(name);
}

export function singular(name: string): string {
  return pluralize.singular(name);
}

// Each schema change asks for every type's plural, and pluralize tries dozens of patterns.
const plurals = new LRUCache<string, string>({ max: 5000 });

export function plural(name: string): string {
  return entryOf(plurals, name, () => pluralize.plural(name));
}

export function splitNames(list: string | null): string[] {
  return (list ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '');
}
