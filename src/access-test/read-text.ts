import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { decodeText, markedEncoding } from '../data-files/encoding';

/** Reads UTF-8, or UTF-16 as Windows editors save it. Any other encoding is refused rather than guessed. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const isWide = (markedEncoding(bytes) ?? 'utf-8') !== 'utf-8';
  if (isWide || isUtf8(bytes)) return decodeText(bytes);
  const line = bytes
    .toString('latin1')
    .split('\n')
    .findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')));
  throw new Error(`${path}:${line + 1}: this line is not UTF-8; save the file as UTF-8`);
}
