import { InvalidValue } from '../problem';
import type { ScalarKind } from './kind';
import { parseText, stringKind } from './string';

export function passwordKind(format: string | null): ScalarKind {
  return {
    ...stringKind(format),
    parse(input) {
      if (input === '') throw new InvalidValue('must_not_be_empty', 'must not be empty');
      if (typeof input !== 'string') throw new InvalidValue('must_be_text', 'must be a string');
      return parseText(input);
    },
  };
}
