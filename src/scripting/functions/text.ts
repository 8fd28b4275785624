import { RE2JS, RE2JSException } from 're2js';
import type { Run } from '../run';
import { isNothing, ScriptError, textOf } from '../values';
import { define } from './script-function';

// These run on the server's own thread, where nothing could interrupt them.
const MAX_TEXT = 1_000_000;
const MAX_PATTERN = 1000;

const UNACCENTED: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ł: 'l',
  þ: 'th',
};

function bounded(value: unknown, most = MAX_TEXT): string {
  const text = textOf(value);
  if (text.length > most) throw new ScriptError(`this function takes at most ${most} characters`);
  return text;
}

function replaceAll(run: Run, text: string, pattern: string, replacement: string): string {
  const parts: string[] = [];
  let copied = 0;
  try {
    for (const matcher = RE2JS.compile(pattern).matcher(text); matcher.find(); copied = matcher.end()) {
      const filled = replacement.replace(/\\(.)|\$(\d)/gs, (_whole, escaped?: string, group?: string) => {
        const part = escaped ?? matcher.group(Number(group)) ?? '';
        run.countMemory(part);
        return part;
      });
      parts.push(text.slice(copied, matcher.start()), filled);
      run.countMemory(filled);
      run.assertTimeLeft();
    }
  } catch (error) {
    throw error instanceof RE2JSException ? new ScriptError(error.message) : error;
  }
  return parts.join('') + text.slice(copied);
}

export function joined(run: Run, values: readonly unknown[]): string {
  const texts = values.flat().map(textOf);
  // Counted first: a list can hold one long text many times.
  for (const text of texts) run.countMemory(text);
  return texts.join('');
}

function changing(change: (text: string) => string) {
  return (_run: Run, text: unknown) => (isNothing(text) ? null : change(bounded(text)));
}

export const TEXT = [
  define(
    'concat(...values)',
    'Joins values as text. Lists are flattened and nulls skipped.',
    (run, ...values) => joined(run, values),
  ),
  define(
    'join(list, separator)',
    'The items as text, with the separator between them.',
    (run, list, separator) =>
      joined(
        run,
        [list]
          .flat()
          .filter((item) => !isNothing(item))
          .flatMap((item) => [separator, item])
          .slice(1),
      ),
  ),
  define(
    'upper(text)',
    'The text in upper case. Null stays null.',
    changing((text) => text.toUpperCase()),
  ),
  define(
    'lower(text)',
    'The text in lower case. Null stays null.',
    changing((text) => text.toLowerCase()),
  ),
  define(
    'trim(text)',
    'The text without white space at its ends. Null stays null.',
    changing((text) => text.trim()),
  ),
  define(
    'split(text, characters?)',
    'Cuts at each of the characters; the default is comma, semicolon and white space. Empty parts are dropped.',
    (_run, text, characters) => {
      const escaped = [...bounded(characters, MAX_PATTERN)].map(
        (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
      );
      return bounded(text)
        .split(isNothing(characters) ? /[,;\s]/ : new RegExp(`[${escaped.join('')}]`, 'u'))
        .filter((part) => part !== '');
    },
  ),
  define(
    'str_replace(text, pattern, replacement)',
    'Replaces every match of an RE2 pattern. `$1` stands for a group.',
    (run, text, pattern, replacement) =>
      isNothing(text)
        ? null
        : replaceAll(run, bounded(text), bounded(pattern, MAX_PATTERN), bounded(replacement)),
  ),
  define('clean(text)', 'A lower-case ASCII slug.', (_run, text) =>
    bounded(text)
      .toLowerCase()
      .normalize('NFKD')
      .replace(/[^\0-\x7f]/gu, (character) => UNACCENTED[character] ?? (/\p{M}/u.test(character) ? '' : '-'))
      .split(/[^a-z0-9]+/)
      .filter(Boolean)
      .join('-'),
  ),
];
