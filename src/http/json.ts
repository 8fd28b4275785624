import { fitsDouble } from '../model/kinds/numeric';
import { badRequest, LimitExceeded } from '../operation/errors';
import { assertWithin, type Limits, VALUES_PER_CONTAINER } from '../operation/limits';

const UTF8 = new TextDecoder('utf-8', { fatal: true });
const WORD = /[\w$.+-]+/y;
const BEFORE_COLON = /\s*:/y;
const ESCAPE_OR_QUOTE = /\\.|"/gs;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

export function parseBody(body: unknown, limits: Limits): unknown {
  if (!Buffer.isBuffer(body)) return {};
  let text: string;
  try {
    text = UTF8.decode(body);
  } catch {
    throw badRequest('The request body must be UTF-8', { token: 'invalid_json' });
  }
  return text.trim() === '' ? {} : parseJson(text, limits, 'The request body');
}

/**
 * Reads JSON as Structr's clients write it, with bare keys and single quotes. A large number that a double
 * would change arrives as a string, which every numeric attribute accepts.
 */
export function parseJson(text: string, limits: Limits, subject: string): unknown {
  const strict = toStrictJson(text, limits);
  try {
    return JSON.parse(strict);
  } catch (error) {
    throw badRequest(`${subject} is not valid JSON: ${(error as Error).message}`, { token: 'invalid_json' });
  }
}

// The tolerant parsers on npm round 64-bit numbers, or hold the event loop for seconds on a large body.
function toStrictJson(text: string, limits: Limits): string {
  let strict = '';
  let copied = 0;
  /** The keys so far of each open object or list. */
  const open: number[] = [];
  // Parsed, two bytes of JSON can take a hundred, so the size of the text does not bound the memory.
  let [values, keys] = [0, 0];
  const count = (more: number): void =>
    assertWithin(limits, 'maxBodyValues', Math.max((values += more), keys));
  for (let start = 0, end: number; start < text.length; start = end) {
    const first = text.charAt(start);
    let replacement: string | undefined;
    end = start + 1;
    if (first === '{' || first === '[') {
      assertWithin(limits, 'maxJsonDepth', open.push(0));
      count(VALUES_PER_CONTAINER);
    } else if (first === '}' || first === ']') open.pop();
    else if (first === ':') {
      keys++;
      if (open.length > 0) assertKeysWithinLimits((open[open.length - 1] = (open.at(-1) ?? 0) + 1), limits);
      count(-1);
    } else if (first === '"' || first === "'") {
      count(1);
      end = endOfString(text, start);
      if (first === "'" && end <= text.length)
        replacement = doubleQuoted(text.slice(start + 1, end - 1), count);
    } else if (first > ' ' && first !== ',') {
      count(1);
      if (!matchesAt(WORD, text, start)) continue;
      end = WORD.lastIndex;
      const word = text.slice(start, end);
      if (matchesAt(BEFORE_COLON, text, end) || isInexact(word)) replacement = `"${word}"`;
    }
    if (replacement === undefined) continue;
    strict += text.slice(copied, start) + replacement;
    copied = end;
  }
  return strict + text.slice(copied);
}

// Listing the keys of an object takes far longer than listing as many values.
function assertKeysWithinLimits(keys: number, { maxBodyValues }: Limits): void {
  const most = Math.ceil(maxBodyValues / 50);
  if (keys <= most) return;
  throw new LimitExceeded(
    'maxBodyValues',
    most,
    `The limit maxBodyValues allows at most ${most} keys in one object`,
  );
}

function matchesAt(pattern: RegExp, text: string, position: number): boolean {
  pattern.lastIndex = position;
  return pattern.test(text);
}

/** Past the end of the text if the string is not closed. */
function endOfString(text: string, start: number): number {
  const quote = text.charAt(start);
  let position = start + 1;
  while (position < text.length && text.charAt(position) !== quote)
    position += text.charAt(position) === '\\' ? 2 : 1;
  return position + 1;
}

/** Each rewritten piece costs as much as a value. */
function doubleQuoted(content: string, count: (values: number) => void): string {
  for (ESCAPE_OR_QUOTE.lastIndex = 0; ESCAPE_OR_QUOTE.test(content);) count(1);
  return `"${content.replace(ESCAPE_OR_QUOTE, (part) => (part === '"' ? '\\"' : part === "\\'" ? "'" : part))}"`;
}

function isInexact(word: string): boolean {
  return Math.abs(Number(word)) > 2 ** 52 && NUMBER.test(word) && !fitsDouble(word);
}
