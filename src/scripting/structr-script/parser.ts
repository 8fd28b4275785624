import { InvalidValue, quote } from '../../model/problem';

export type Expression = { readonly line: number } & (
  | { readonly kind: 'literal'; readonly value: string | number | boolean | null }
  | { readonly kind: 'group'; readonly items: readonly Expression[] }
  /** A keyword, type or parameter; with arguments, a function. */
  | { readonly kind: 'name'; readonly name: string; readonly args?: readonly Expression[] }
  /** An attribute or entry; with arguments, a method. */
  | {
      readonly kind: 'member';
      readonly of: Expression;
      readonly name: string;
      readonly args?: readonly Expression[];
    }
  | { readonly kind: 'index'; readonly of: Expression; readonly index: Expression }
  | { readonly kind: 'default'; readonly of: Expression; readonly fallback: string | number }
);

const MAX_NESTING = 100;
const SPACE = /\s*/y;
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?(?![\p{L}\p{N}_-])/uy;
const NAME = /[\p{L}\p{N}_][\p{L}\p{N}_-]*/uy;
const FALLBACK = /[^\s,()[\]]*/y;
const LITERALS: Readonly<Record<string, boolean | null>> = { true: true, false: false, null: null };
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

export function syntaxError(line: number, column: number, reason: string): InvalidValue {
  return new InvalidValue('syntax_error', `syntax error in line ${line}, column ${column}: ${reason}`);
}

/** Throws `InvalidValue` with line and column. Empty source is null. */
export function parseStructrScript(source: string): Expression {
  return new Parser(source).script();
}

class Parser {
  private position = 0;
  private line = 1;
  private lineStart = 0;

  constructor(private readonly source: string) {}

  script(): Expression {
    const expression =
      this.peek() === '' ? ({ kind: 'literal', value: null, line: 1 } as const) : this.expression(0);
    // Structr would run the first expression and drop the rest without a word.
    if (this.peek() !== '')
      this.fail('the end; to run several expressions, put them in parentheses with commas');
    return expression;
  }

  private expression(depth: number): Expression {
    let expression = this.primary(depth);
    for (let level = depth; ; level++) {
      const { line } = this;
      if (level > MAX_NESTING) this.fail(`at most ${MAX_NESTING} levels of nesting`);
      if (this.take('[')) {
        expression = { kind: 'index', of: expression, index: this.expression(level + 1), line };
        if (!this.take(']')) this.fail('"]"');
      } else if (this.take('.')) {
        const name = this.match(NAME) ?? this.fail('a name');
        expression = {
          kind: 'member',
          of: expression,
          name,
          args: this.take('(') ? this.list(level) : undefined,
          line,
        };
      } else if (this.take('!')) {
        const text = this.match(FALLBACK) ?? '';
        expression = {
          kind: 'default',
          of: expression,
          fallback: /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text,
          line,
        };
      } else {
        return expression;
      }
    }
  }

  private primary(depth: number): Expression {
    const first = this.peek();
    const { line } = this;
    if (depth > MAX_NESTING) this.fail(`at most ${MAX_NESTING} levels of nesting`);
    if (first === '"' || first === "'") return { kind: 'literal', value: this.text(first), line };
    if (this.take('(')) return { kind: 'group', items: this.list(depth), line };
    const number = this.match(NUMBER);
    if (number !== undefined) return { kind: 'literal', value: Number(number), line };
    const name = this.match(NAME) ?? this.fail('a value, a name or "("');
    if (Object.hasOwn(LITERALS, name)) return { kind: 'literal', value: LITERALS[name] ?? null, line };
    return { kind: 'name', name, args: this.take('(') ? this.list(depth) : undefined, line };
  }

  private list(depth: number): Expression[] {
    const items: Expression[] = [];
    if (this.take(')')) return items;
    do items.push(this.expression(depth + 1));
    while (this.take(','));
    return this.take(')') ? items : this.fail('"," or ")"');
  }

  private text(closing: string): string {
    let end = this.position + 1;
    while (end < this.source.length && this.source[end] !== closing) end += this.source[end] === '\\' ? 2 : 1;
    if (end >= this.source.length) this.fail(`a closing ${closing} for this text`);
    const raw = this.source.slice(this.position + 1, end);
    this.advance(end + 1);
    return raw.replace(/\\(u[0-9a-fA-F]{4}|.)/gs, (_whole, escaped: string) =>
      escaped.length > 1
        ? String.fromCharCode(parseInt(escaped.slice(1), 16))
        : (ESCAPES[escaped] ?? escaped),
    );
  }

  private peek(): string {
    this.match(SPACE);
    return this.source.charAt(this.position);
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.advance(this.position + 1);
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const [text] = pattern.exec(this.source) ?? [];
    if (text !== undefined) this.advance(pattern.lastIndex);
    return text;
  }

  private advance(end: number): void {
    for (; this.position < end; this.position++) {
      if (this.source[this.position] === '\n')
        [this.line, this.lineStart] = [this.line + 1, this.position + 1];
    }
  }

  private fail(expected: string): never {
    const found = this.position < this.source.length ? quote(this.source.charAt(this.position)) : 'the end';
    throw syntaxError(this.line, this.position - this.lineStart + 1, `expected ${expected}, found ${found}`);
  }
}
