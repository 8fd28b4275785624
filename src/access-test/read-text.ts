import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';

/** Reads UTF-8, or UTF-16 as Windows editors save it. Any other encoding is refused rather than guessed. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  const line = bytes
    .toString('latin1')
    .split('\n')
    .findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')));
  throw new Error(`${path}:${line + 1}: this line is not UTF-8; save the file as UTF-8`);
}
