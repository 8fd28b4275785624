import type { InvalidValue, Problem } from '../model/problem';

/** A refusal that the client is told about. Any other error is a fault of the server. */
export class RequestError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly problems: readonly Problem[] = [],
  ) {
    super(message);
  }
}

export class GateDenial extends RequestError {
  constructor(
    readonly signature: string,
    readonly verb: string,
    attribute?: { readonly type: string; readonly property: string },
  ) {
    super(401, 'Access denied', [{ token: 'grant_missing', signature, verb, ...attribute }]);
  }
}

export class LimitExceeded extends RequestError {
  constructor(limit: string, value: number, message: string, status = 400) {
    super(status, message, [{ token: 'limit_exceeded', limit, detail: String(value) }]);
  }
}

/** A limit that waiting gets past. */
export class RateExceeded extends LimitExceeded {
  constructor(
    limit: string,
    value: number,
    message: string,
    readonly retryAfterSeconds: number,
  ) {
    super(limit, value, `${message}; try again in ${retryAfterSeconds} s`, 429);
  }
}

export class TooManyAttempts extends RequestError {
  constructor(readonly retryAfterSeconds: number) {
    super(429, `Too many failed sign-ins; try again in ${retryAfterSeconds} s`, [
      { token: 'too_many_attempts' },
    ]);
  }
}

/** The schema changed under a request. It is run again unless it has already written something. */
export class StaleModel extends RequestError {
  constructor() {
    super(409, 'The schema changed while this request ran; send it again', [{ token: 'schema_changed' }]);
  }
}

/** The same request may work in a moment. */
export class Unavailable extends RequestError {
  constructor(message: string, token: string, cause?: unknown) {
    super(503, message, [{ token }]);
    this.cause = cause;
  }
}

/** The connection broke while the database was committing. Such a request is never run again by the server. */
export class OutcomeUnknown extends Unavailable {
  constructor() {
    super(
      'The database became unavailable; the write was stored either whole or not at all',
      'outcome_unknown',
    );
  }
}

/** Whether it tells of the server's state rather than of the request. No script may catch such an error. */
export function isServerFault({ status }: RequestError): boolean {
  return status === 503 || status === 507;
}

export function databaseBusy(): RequestError {
  return new Unavailable('Another writer keeps the database locked', 'database_busy');
}

export function shuttingDown(): RequestError {
  return new Unavailable('The server is shutting down', 'shutting_down');
}

export function diskFull(): RequestError {
  return new RequestError(507, 'The disk is full, and nothing of this request was stored', [
    { token: 'disk_full' },
  ]);
}

export function badRequest(message: string, problem?: Problem): RequestError {
  return new RequestError(400, message, problem && [problem]);
}

export function unauthenticated(message: string, token: string): RequestError {
  return new RequestError(401, message, [{ token }]);
}

export function forbidden(message: string, problem: Problem): RequestError {
  return new RequestError(403, message, [problem]);
}

/** Also the answer for an object that the caller may not read. */
export function notFound(type: string, id: string): RequestError {
  return new RequestError(404, `${type} ${id} not found`, [{ type, token: 'object_not_found', detail: id }]);
}

export function conflict(message: string, problems: readonly Problem[]): RequestError {
  return new RequestError(409, message, problems);
}

export function unprocessable(message: string, problem: Problem): RequestError {
  return new RequestError(422, message, [problem]);
}

export function problemOf(type: string, property: string, { token, detail }: InvalidValue): Problem {
  return { type, property, token, ...(detail === undefined ? {} : { detail }) };
}

export function invalidValue(type: string, property: string, error: InvalidValue): RequestError {
  return unprocessable(`${type}.${property} ${error.message}`, problemOf(type, property, error));
}
