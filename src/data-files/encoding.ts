import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const BYTE_ORDER_MARKS: readonly (readonly [string, Buffer])[] = [
  ['utf-8', Buffer.from([0xef, 0xbb, 0xbf])],
  // Before UTF-16, whose mark is the first half of this one.
  ['utf-32le', Buffer.from([0xff, 0xfe, 0, 0])],
  ['utf-32be', Buffer.from([0, 0, 0xfe, 0xff])],
  ['utf-16le', Buffer.from([0xff, 0xfe])],
  ['utf-16be', Buffer.from([0xfe, 0xff])],
];

const SAMPLE_BYTES = 4096;

/** Reads text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a mark, or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  return iconv.decode(bytes, markedEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252'));
}

/** The encoding that the first bytes of a text give away, if they do. */
export function markedEncoding(start: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => start.subarray(0, mark.length).equals(mark));
  return marked?.[0] ?? unmarkedUtf16(start.subarray(0, SAMPLE_BYTES));
}

/** Text has no zero bytes, except in UTF-16, where every digit and separator has one on the same side. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  let even = 0;
  let odd = 0;
  for (let index = 0; index + 1 < sample.length; index += 2) {
    if (sample[index] === 0) even++;
    if (sample[index + 1] === 0) odd++;
  }
  if (Math.max(even, odd) * 40 <= sample.length || even === odd) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}
