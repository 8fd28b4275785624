import type { DecimalMark } from './read-options';

const PLAIN_WHOLE = /^-?\d+$/;
const PLAIN_DECIMAL = /^-?\d+\.\d+$/;
const SPELLINGS: Record<DecimalMark, RegExp> = {
  '.': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?(e[+-]?\d+)?$/i,
  ',': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?(e[+-]?\d+)?$/i,
};

/** The number as the engine reads it, such as `-1234.5`. Undefined if the text is no number under that mark. */
export function readNumber(text: string, mark: DecimalMark): string | undefined {
  if (PLAIN_WHOLE.test(text) || (mark === '.' && PLAIN_DECIMAL.test(text))) return text;
  const [, sign, whole, fraction, exponent = ''] = SPELLINGS[mark].exec(withPlainSigns(text)) ?? [];
  if (!whole && !fraction) return undefined;
  return `${sign}${whole?.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

/** Also for full-width digits, and for negative amounts as accountants write them: `(5)` and `5-`. */
function withPlainSigns(text: string): string {
  return text
    .replace(/[\s！-～]/g, (character) => character.normalize('NFKC'))
    .replace('−', '-')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}
