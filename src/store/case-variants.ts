import { entryOf } from '../model/collections';

// No script with upper and lower case lies above this code point.
const LAST_CASED = 0x1e943;

let variantsByFold: Map<string, string[]> | undefined;

/**
 * Every character that equals this one when case is ignored. Search spells these out, because SQLite folds
 * only ASCII and PostgreSQL folds by the server's locale.
 */
export function caseVariantsOf(character: string): readonly string[] {
  variantsByFold ??= collectVariants();
  return variantsByFold.get(fold(character)) ?? [character];
}

function collectVariants(): Map<string, string[]> {
  const variants = new Map<string, string[]>();
  for (let codePoint = 0; codePoint <= LAST_CASED; codePoint++) {
    const character = String.fromCodePoint(codePoint);
    const folded = fold(character);
    if (folded !== character) entryOf(variants, folded, () => [folded]).push(character);
  }
  return variants;
}

function fold(character: string): string {
  const upper = character.toUpperCase();
  const [lower] = ([...upper].length === 1 ? upper : character).toLowerCase();
  return lower ?? character;
}
