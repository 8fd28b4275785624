import { parse, type Token } from 'acorn';
import { distinct } from '../model/collections';
import { findFunction, findPredicate } from './functions';
import type { Program } from './language';
import type { Expression } from './structr-script/parser';

/** The functions that a script calls by name and the table lacks. */
export function unknownCallsIn(program: Program): string[] {
  return distinct(
    program.language === 'javascript' ? inJavaScript(program.code) : inStructrScript(program.expression),
  );
}

function inJavaScript(code: string): string[] {
  const tokens: Token[] = [];
  parse(code, { ecmaVersion: 2023, onToken: tokens });
  const words = tokens.map(({ start, end }) => code.slice(start, end));
  return words.flatMap((word, index) => {
    if ((word !== '$' && word !== 'Structr') || words[index - 1] === '.') return [];
    const [, predicate, name] =
      /^\. (predicate \. )?(\w+) \(/.exec(words.slice(index + 1, index + 6).join(' ')) ?? [];
    return name === undefined || (predicate ? findPredicate : findFunction)(name) ? [] : [name];
  });
}

function inStructrScript(expression: Expression): string[] {
  switch (expression.kind) {
    case 'literal':
      return [];
    case 'group':
      return expression.items.flatMap(inStructrScript);
    case 'default':
      return inStructrScript(expression.of);
    case 'index':
      return [expression.of, expression.index].flatMap(inStructrScript);
    case 'member':
      return [expression.of, ...(expression.args ?? [])].flatMap(inStructrScript);
    case 'name': {
      const { name, args } = expression;
      const isUnknown = args && !findFunction(name) && !findPredicate(name);
      return [...(isUnknown ? [name] : []), ...(args ?? []).flatMap(inStructrScript)];
    }
  }
}
