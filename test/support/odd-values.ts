// Values that parsers tend to get wrong.
import fc from 'fast-check';

const ODD_TEXTS = [
  ...['', ' ', '\0', 'a\0b', '\ud800', '\udc00x', '\ufeff', '\uffff', '\n', 'İßǅς', '😀', 'x'.repeat(3000)],
  ...[
    "'",
    '"',
    '\\',
    '%',
    '_',
    '*',
    '?',
    '[',
    ']',
    '[]',
    '{}',
    ';',
    ',',
    '.',
    '..',
    '/',
    '$1',
    '${',
    '--',
    '(',
    '(?<',
  ],
  ...['__proto__', 'constructor', 'toString', 'null', 'undefined', 'true', 'NaN', 'Infinity'],
  ...['0', '-0', '-1', '1.5', '1e3', '1e400', '1e-400', '5e-324', '0x10', '2147483647', '2147483648'],
  ...['9223372036854775807', '9223372036854775808', '-9223372036854775808'],
  ...[
    '2024-03-01T09:30:00Z',
    '2024-02-30T25:00:00Z',
    '0000-01-01T00:00:00+23:59',
    '9999-12-31T23:59:59.999Z',
  ],
  ...['29.02.2024', '01.01.0000', 'f'.repeat(32)],
];

const ODD_NUMBERS = [0, 1, -1, 2, 1.5, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 53, 2 ** 63, 1e308, 5e-324];

export const pick = (values) => fc.constantFrom(...values);

export const oddText = fc.oneof({ weight: 5, arbitrary: pick(ODD_TEXTS) }, fc.string({ unit: 'binary' }));

/** JSON of any shape, whose keys and texts are often the given ones. */
export function oddJson(keys, texts = keys) {
  const key = fc.oneof({ weight: 6, arbitrary: pick(keys) }, oddText);
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      pick(texts),
      oddText,
      pick([...ODD_NUMBERS, true, false, null]),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3 }),
    ),
  })).value;
}
