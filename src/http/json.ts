import { fitsDouble } from '../model/kinds/numeric';
import { badRequest } from '../operation/errors';
import { assertWithin, type Limits } from '../operation/limits';

const UTF8 = new TextDecoder('utf-8', { fatal: true });
const WORD = /[\w$.+-]+/y;
const BEFORE_COLON = /\s*:/y;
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
  let depth = 0;
  for (let start = 0, end: number; start < text.length; start = end) {
    const first = text.charAt(start);
    let replacement: string | undefined;
    end = start + 1;
    if (first === '{' || first === '[') assertWithin(limits, 'maxJsonDepth', ++depth);
    else if (first === '}' || first === ']') depth--;
    else if (first === '"' || first === "'") {
      end = endOfString(text, start);
      if (first === "'" && end <= text.length) replacement = doubleQuoted(text.slice(start + 1, end - 1));
    } else if (first > ' ' && first !== ',' && first !== ':' && matchesAt(WORD, text, start)) {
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

function doubleQuoted(content: string): string {
  return `"${content.replace(/\\.|"/gs, (part) => (part === '"' ? '\\"' : part === "\\'" ? "'" : part))}"`;
}

function isInexact(word: string): boolean {
  return Math.abs(Number(word)) > 2 ** 52 && NUMBER.test(word) && !fitsDouble(word);
}
