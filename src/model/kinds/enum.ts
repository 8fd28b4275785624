import { splitNames } from '../names';
import { InvalidValue, quote } from '../problem';
import type { ScalarKind } from './kind';

// What GraphQL accepts as an enum value.
const IDENTIFIER = /^(?!__|true$|false$|null$)[A-Za-z_][A-Za-z0-9_]*$/;

export function enumKind(format: string | null): ScalarKind {
  const values = splitNames(format);
  const invalid = values.find((value, index) => !IDENTIFIER.test(value) || values.indexOf(value) < index);
  if (values.length === 0 || invalid !== undefined) {
    const culprit = invalid === undefined ? '' : `; ${quote(invalid)} is not one`;
    throw new InvalidValue(
      'invalid_format',
      `must list distinct identifiers other than true, false and null, such as "open, done"${culprit}`,
    );
  }
  const listed = values.join(', ');
  return {
    parse(input) {
      if (input === '') return null;
      if (typeof input === 'string' && values.includes(input)) return input;
      throw new InvalidValue('must_be_one_of', `must be one of ${listed}`, listed);
    },
  };
}
