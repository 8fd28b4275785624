import { InvalidValue } from '../problem';
import type { ScalarKind } from './kind';

const TRUE_WORDS = ['true', '1', 'on'];
const FALSE_WORDS = ['false', '0', 'off', ''];

export function booleanKind(): ScalarKind {
  return {
    parse(input) {
      if (typeof input === 'boolean') return input;
      if (typeof input === 'string' || typeof input === 'number') {
        const word = String(input).toLowerCase();
        if (TRUE_WORDS.includes(word)) return true;
        if (FALSE_WORDS.includes(word)) return false;
      }
      throw new InvalidValue('must_be_boolean', 'must be true or false');
    },
  };
}
