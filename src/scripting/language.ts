import { getLineInfo, parse, type Token } from 'acorn';
import { LRUCache } from 'lru-cache';
import { entryOf } from '../model/collections';
import { type Expression, parseStructrScript, syntaxError } from './structr-script/parser';

export type Program =
  | { readonly language: 'javascript'; readonly code: string }
  | { readonly language: 'structrScript'; readonly expression: Expression };

const FUNCTION_HEAD = '(function ()';

const programs = new LRUCache<string, Program>({
  maxSize: 10_000_000,
  sizeCalculation: (_program, source) => source.length + 1,
});

/** Source in braces is the body of a JavaScript function. Throws `InvalidValue` with line and column. */
export function programOf(source: string): Program {
  return entryOf(programs, source, () => {
    // Blanks in place of an old `${...}` wrapper keep the columns right.
    const bare = source.replace(/^(\s*)\$\{(.*)\}(\s*)$/s, '$1  $2 $3');
    const engine = /^\s*(\w+)\s*\{/.exec(bare)?.[1];
    if (engine)
      throw syntaxError(1, 1, `${engine} is not supported; write JavaScript in braces, or StructrScript`);
    if (!bare.trimStart().startsWith('{'))
      return { language: 'structrScript', expression: parseStructrScript(bare) };
    return { language: 'javascript', code: checkedJavaScript(`${FUNCTION_HEAD}${bare}\n)`) };
  });
}

function checkedJavaScript(code: string): string {
  try {
    parse(code, { ecmaVersion: 2023, onToken: (token) => refuseAwait(code, token) });
    return code;
  } catch (error) {
    const { message, loc = { line: 1, column: FUNCTION_HEAD.length } } = error as SyntaxError & {
      loc?: { line: number; column: number };
    };
    const lines = code.split('\n');
    // An error at the wrapper's closing parenthesis lies at the end of the source.
    const [line, column] =
      loc.line < lines.length ? [loc.line, loc.column] : [lines.length - 1, lines.at(-2)?.length ?? 0];
    throw syntaxError(
      line,
      column + 1 - (line === 1 ? FUNCTION_HEAD.length : 0),
      message.replace(/ \(\d+:\d+\)$/, ''),
    );
  }
}

// Nothing resumes a script, so what follows an `await` would silently never run.
function refuseAwait(code: string, { start, end }: Token): void {
  const isKeyword = code.slice(start, end) === 'await' && code[start - 1] !== '.' && code[end] !== ':';
  if (isKeyword)
    throw Object.assign(new SyntaxError('scripts are synchronous, so leave out await'), {
      loc: getLineInfo(code, start),
    });
}
