import iconv from 'iconv-lite';
import { markedEncoding } from './encoding';
import { unreadable } from './file-error';
import type { ReadOptions } from './read-options';

/** Gives the content from its start at each call, as some things are known only after a first reading. */
export type Bytes = () => AsyncIterable<Buffer>;

export interface TextStream {
  /** Set if nothing in the file or the options names the encoding, and it is not UTF-8. */
  readonly assumedEncoding?: string;
  readonly chunks: () => AsyncIterable<string>;
}

const OTHER_FORMATS = [
  ['a ZIP archive or a workbook', Buffer.from('PK\x03\x04', 'latin1')],
  ['an Excel workbook', Buffer.from([0xd0, 0xcf, 0x11, 0xe0])],
  ['compressed with gzip', Buffer.from([0x1f, 0x8b])],
] as const;
const REPLACEMENT = '\uFFFD';

export async function openText(bytes: Bytes, options: ReadOptions): Promise<TextStream> {
  const start = await firstChunkOf(bytes);
  const other = OTHER_FORMATS.find(([, mark]) => start.subarray(0, mark.length).equals(mark));
  if (other) throw unreadable(`The file is ${other[0]}; save its content as CSV or JSON`);
  const known = markedEncoding(start) ?? options.encoding;
  const encoding = known ?? (await guessEncoding(bytes, options));
  return {
    assumedEncoding: known === undefined && encoding !== 'utf-8' ? encoding : undefined,
    chunks: () => decode(bytes, encoding, options),
  };
}

/** At least `length` characters from the start, unless the text is shorter. */
export async function sampleOf(text: TextStream, length: number): Promise<string> {
  let sample = '';
  for await (const chunk of text.chunks()) if ((sample += chunk).length >= length) break;
  return sample;
}

async function firstChunkOf(bytes: Bytes): Promise<Buffer> {
  for await (const chunk of bytes()) return chunk;
  return Buffer.alloc(0);
}

/** Reads to the end, as the first accent may stand in the last row. */
async function guessEncoding(bytes: Bytes, { spell }: ReadOptions): Promise<string> {
  const decoder = iconv.getDecoder('utf-8');
  let [valid, invalid] = [0, 0];
  for await (const chunk of bytes()) {
    for (const [character] of decoder.write(chunk).matchAll(/[\u0080-\uffff]/g)) {
      if (character === REPLACEMENT) invalid++;
      else valid++;
    }
  }
  if ((invalid === 0 && !decoder.end()) || (await isUtf8(bytes))) return 'utf-8';
  // Windows-1252 text forms a UTF-8 sequence only by rare chance.
  if (valid * 10 <= invalid) return 'windows-1252';
  throw unreadable(
    `The file mixes UTF-8 with other bytes; save it in one encoding, or name that with ${spell('encoding')}`,
  );
}

async function isUtf8(bytes: Bytes): Promise<boolean> {
  const decoder = strictDecoder('utf-8');
  for await (const chunk of bytes()) if (decoder(chunk) === undefined) return false;
  return decoder() !== undefined;
}

async function* decode(bytes: Bytes, encoding: string, { spell }: ReadOptions): AsyncGenerator<string> {
  const decoder = strictDecoder(encoding);
  function checked(text: string | undefined): string {
    if (text !== undefined) return text;
    throw unreadable(
      `The file is not valid ${encoding}; save it as UTF-8, or name its encoding with ${spell('encoding')}`,
    );
  }
  for await (const chunk of bytes()) yield checked(decoder(chunk));
  yield checked(decoder());
}

/** Answers undefined for bytes that mean nothing in the encoding. A call without bytes ends the text. */
function strictDecoder(encoding: string): (chunk?: Buffer) => string | undefined {
  if (!/^utf-(8|16le|16be)$/i.test(encoding)) {
    const legacy = iconv.getDecoder(encoding);
    return (chunk) => {
      const text = (chunk ? legacy.write(chunk) : legacy.end()) ?? '';
      return text.includes(REPLACEMENT) ? undefined : text;
    };
  }
  const unicode = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return unicode.decode(chunk, { stream: chunk !== undefined });
    } catch {
      return undefined;
    }
  };
}
