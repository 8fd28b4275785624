import { RE2JS } from 're2js';
import { InvalidValue } from '../problem';
import type { ScalarKind } from './kind';

/** PostgreSQL cannot hold NUL, and UTF-8 cannot hold half a surrogate pair. */
export function isStorableText(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

export function parseText(input: unknown): string {
  if (input instanceof Date) return input.toJSON();
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  if (isStorableText(text)) return text;
  throw new InvalidValue('invalid_character', 'must be Unicode text without NUL characters');
}

export function stringKind(format: string | null): ScalarKind {
  if (format === null || format === 'multi-line') return { parse: parseText };
  const pattern = compilePattern(format);
  return {
    parse: parseText,
    check(value) {
      if (!pattern.matches(String(value)))
        throw new InvalidValue('must_match', `must match ${format}`, format);
    },
  };
}

// RE2 matches in linear time, so no input can make a format backtrack.
function compilePattern(format: string): RE2JS {
  try {
    return RE2JS.compile(format);
  } catch (error) {
    throw new InvalidValue(
      'invalid_format',
      `must be a regular expression without look-around or back references (${(error as Error).message})`,
    );
  }
}
