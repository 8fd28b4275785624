import { originOf } from '../engine/write/origin';
import { RequestError } from '../operation/errors';
import { placed } from './file-error';
import type { Entry, RowReader } from './row-reader';

/** Adds the row and the column to a refusal by the engine, if one of the entries caused it. */
export function locateError(error: unknown, entries: readonly Entry[], reader: RowReader): unknown {
  if (!(error instanceof RequestError)) return error;
  const [problem] = error.problems;
  const origin = originOf(error);
  // A missing object or right is reported with the object's id.
  const id = problem?.id ?? problem?.detail;
  const entry = entries.find(({ input }) =>
    origin ? input === origin : id !== undefined && input.id === id,
  );
  return entry ? placed(reader.placeOf(entry.row, problem?.property), error) : error;
}
