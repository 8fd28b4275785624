import { normalLocale } from '../../engine/mail/locales';
import { entryOf } from '../../model/collections';
import { InvalidValue, quote } from '../../model/problem';
import { isMap, ObjectRef } from '../../operation/script-value';
import { programOf } from '../language';
import type { Run, RunFamily } from '../run';
import { isNothing, ScriptError, textOf } from '../values';
import { applicationObjects, localesFor } from './application-objects';
import { define } from './script-function';

const HTML_TAG =
  /<\/[a-z][a-z0-9]*>|<\w+\s+[\w-]+\s*=|<(a|b|i|p|br|hr|h[1-6]|img|div|span|[ou]l|li|t[dhr]|table|em|strong|body|html|!doctype)[\s/>]/i;

/** Text that stands as it is, and the script that follows it. */
interface Piece {
  readonly text: string;
  readonly source?: string;
}

/** For each template that was filled in as plain text, the same with its values escaped. */
const escapedTwins = new WeakMap<RunFamily, Map<string, string>>();

/** A template without tags is filled in as plain text. If it is then sent as HTML, its values must still stay text. */
export function asHtml({ family }: Run, text: string): string {
  return escapedTwins.get(family)?.get(text) ?? text;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function piecesOf(template: string, label: string): Piece[] {
  const pieces: Piece[] = [];
  let rest = template;
  for (let start = rest.indexOf('${'); start >= 0; start = rest.indexOf('${')) {
    const source = leadingScript(rest.slice(start + 2), label);
    pieces.push({ text: rest.slice(0, start), source });
    rest = rest.slice(start + source.length + 3);
  }
  return [...pieces, { text: rest }];
}

/** Braces also occur in strings and blocks. The script ends at the first one before which it is complete. */
function leadingScript(text: string, label: string): string {
  for (let end = text.indexOf('}'); end >= 0; end = text.indexOf('}', end + 1)) {
    try {
      programOf(text.slice(0, end));
      return text.slice(0, end);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
    }
  }
  throw new ScriptError(`${label} holds no valid script at ${quote(`\${${text.slice(0, 40)}`)}`);
}

async function findTemplate(run: Run, name: string, locale: unknown): Promise<string> {
  const found = await applicationObjects(run, run.scope.model.mailTemplate, { name }, ['locale', 'text']);
  const locales = localesFor(run, locale);
  const [text] = [...locales, ''].flatMap((wanted) =>
    found.flatMap(({ texts }) => (normalLocale(texts.locale) === wanted ? (texts.text ?? []) : [])),
  );
  if (text !== undefined) return text;
  throw new ScriptError(`there is no mail template ${quote(name)} for the locale ${quote(locales[0])}`);
}

/** One pass: what a script returns is never searched for further scripts. */
async function fill(
  run: Run,
  pieces: readonly Piece[],
  label: string,
  subject: unknown,
): Promise<{ text: string; html: string }> {
  const self = subject instanceof ObjectRef ? subject : undefined;
  const filled = { text: '', html: '' };
  for (const { text, source } of pieces) {
    const value =
      source === undefined
        ? ''
        : textOf(await run.embed({ source, label }, self, isMap(subject) ? subject : {}));
    run.countMemory(text + value);
    filled.text += text + value;
    filled.html += text + escapeHtml(value);
  }
  return filled;
}

export const TEMPLATES = [
  define(
    'template(name, locale?, subject?, format?)',
    "A mail template, filled in with an object as `this` or with a map's entries. In HTML, values are escaped. `format` is `html` or `text`, and else follows from the template's tags.",
    async (run, name, locale, subject, format) => {
      if (!isNothing(format) && format !== 'html' && format !== 'text')
        throw new ScriptError(`the format must be html or text, not ${quote(textOf(format))}`);
      const label = `the mail template ${quote(textOf(name))}`;
      const pieces = piecesOf(await findTemplate(run, textOf(name), locale), label);
      const { text, html } = await fill(run, pieces, label, subject);
      if (!isNothing(format)) return format === 'html' ? html : text;
      if (pieces.some((piece) => HTML_TAG.test(piece.text))) return html;
      entryOf(escapedTwins, run.family, () => new Map()).set(text, html);
      return text;
    },
  ),
];
