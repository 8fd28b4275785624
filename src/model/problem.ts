/** One entry of an error's `errors` list. The token is stable; programs may switch on it. */
export interface Problem {
  readonly token: string;
  readonly type?: string;
  readonly property?: string;
  readonly detail?: string;
  readonly [extra: string]: unknown;
}

/** A value that its attribute does not accept. The message completes "<Type>.<attribute> ...". */
export class InvalidValue extends Error {
  constructor(
    readonly token: string,
    expectation: string,
    readonly detail?: string,
  ) {
    // One body can hold a million faults, and nobody reads their stacks.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(expectation);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** A schema definition that cannot be served. */
export class InvalidModel extends Error {
  readonly problem: Problem;

  constructor(token: string, place: { type: string; property?: string }, reason: string) {
    super(`${place.type}${place.property === undefined ? '' : `.${place.property}`}: ${reason}`);
    this.problem = { ...place, token, detail: reason };
  }
}

/** Quotes a client's text for a message, cut short so that errors stay small. */
export function quote(value: unknown): string {
  const text = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 80 ? `${text.slice(0, 77).toWellFormed()}...` : text;
}
