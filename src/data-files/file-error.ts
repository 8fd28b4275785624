import { type Problem, quote } from '../model/problem';
import { RequestError } from '../operation/errors';

export interface Place {
  /** As a spreadsheet counts them, the header included. In JSON, the position of the object. */
  readonly row: number;
  readonly column?: string;
}

/** A file that cannot be read as a whole. */
export function unreadable(message: string): RequestError {
  return new RequestError(400, message, [{ token: 'invalid_file' }]);
}

export function faultAt(place: Place, message: string, problem: Problem): RequestError {
  return placed(place, new RequestError(422, message, [problem]));
}

export function placed({ row, column }: Place, { status, message, problems }: RequestError): RequestError {
  const where = column === undefined ? `Row ${row}` : `Row ${row}, column ${quote(column)}`;
  return new RequestError(
    status,
    `${where}: ${message}`,
    problems.map((problem) => ({ ...problem, row, column })),
  );
}
