import { isId } from '../model/ids';

/** A piece of SQL with its parameters. Values get into one only as parameters. */
export class Sql {
  constructor(
    readonly text: string,
    readonly params: readonly unknown[] = [],
  ) {}
}

/** Splices in other pieces of SQL and binds every other value. */
export function sql(strings: TemplateStringsArray, ...values: readonly unknown[]): Sql {
  let text = strings[0] ?? '';
  const params: unknown[] = [];
  for (let index = 0; index < values.length; index++)
    text += append(values[index], params) + (strings[index + 1] ?? '');
  return new Sql(text, params);
}

export function join(parts: readonly unknown[], separator = ', '): Sql {
  let text = '';
  const params: unknown[] = [];
  for (let index = 0; index < parts.length; index++)
    text += (index > 0 ? separator : '') + append(parts[index], params);
  return new Sql(text, params);
}

function append(value: unknown, params: unknown[]): string {
  if (!(value instanceof Sql)) {
    params.push(value);
    return '?';
  }
  for (const param of value.params) params.push(param);
  return value.text;
}

const NAME = /^[a-z][a-z0-9_.]*$/;

export const NOTHING = new Sql('');
export const TRUE = new Sql('TRUE');
export const FALSE = new Sql('FALSE');

/** A table, column or alias. These are made from ids, never from a name that a user chose. */
export function name(first: string, second?: string): Sql {
  const text = second === undefined ? first : `${first}.${second}`;
  if (!NAME.test(first) || (second !== undefined && !NAME.test(second)))
    throw new Error(`Not an SQL name: ${text}`);
  return new Sql(text);
}

/** An id written into the SQL, for the conditions of partial indexes and the queries that use them. */
export function idLiteral(id: string): Sql {
  if (!isId(id)) throw new Error('Not an id');
  return new Sql(`'${id}'`);
}

export function integerLiteral(value: number): Sql {
  if (!Number.isSafeInteger(value)) throw new Error(`Not an integer: ${value}`);
  return new Sql(String(value));
}

export function and(conditions: readonly Sql[]): Sql {
  return conditions.includes(FALSE)
    ? FALSE
    : balanced(
        conditions.filter((part) => part !== TRUE),
        'AND',
        TRUE,
      );
}

export function or(conditions: readonly Sql[]): Sql {
  return conditions.includes(TRUE)
    ? TRUE
    : balanced(
        conditions.filter((part) => part !== FALSE),
        'OR',
        FALSE,
      );
}

// SQLite limits the depth of an expression, and reads a flat chain as a deep one.
function balanced(conditions: readonly Sql[], operator: string, empty: Sql): Sql {
  if (conditions.length <= 1) return conditions[0] ?? empty;
  const middle = Math.ceil(conditions.length / 2);
  const halves = [conditions.slice(0, middle), conditions.slice(middle)];
  const parts = conditions.length <= 8 ? conditions : halves.map((half) => balanced(half, operator, empty));
  return sql`(${join(parts, ` ${operator} `)})`;
}
