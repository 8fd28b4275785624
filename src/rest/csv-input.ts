import { setImmediate as nextTurn } from 'node:timers/promises';
import { type FindByKey, resolveLinkEnds } from '../data-files/link-ends';
import { locateError } from '../data-files/locate-error';
import { openTable } from '../data-files/open-table';
import { parseReadOptions, type ReadOptions } from '../data-files/read-options';
import { type Entry, isColumnOf, RowReader } from '../data-files/row-reader';
import type { Table } from '../data-files/table';
import type { Session } from '../engine/session';
import { chunksOf } from '../model/collections';
import { assertWithin, VALUES_PER_CONTAINER } from '../operation/limits';
import type { Input } from '../operation/operation';
import { uniformSelection, WHOLE_LIST } from '../operation/selection';
import type { RestResponse } from './envelope';
import type { RestRequest } from './rest-request';
import type { Target } from './target';

const CHUNK_BYTES = 64 * 1024;
const LINKS_PER_LOOKUP = 500;
const LINE_ENDS = Buffer.from('\n\r');

export function sendsCsv(request: RestRequest): boolean {
  return /^text\/(csv|tab-separated-values)\s*(;|$)/i.test(request.header('content-type') ?? '');
}

/** Reading that many rows only to refuse them would take seconds. */
function assertLinesWithinLimits({ exchange, session }: RestRequest): void {
  const { body } = exchange.request;
  if (!Buffer.isBuffer(body)) return;
  for (const end of LINE_ENDS) {
    let values = 0;
    for (let at = body.indexOf(end); at >= 0; at = body.indexOf(end, at + 1))
      assertWithin(session.limits, 'maxBodyValues', (values += VALUES_PER_CONTAINER));
  }
}

/** Hands the rows of a CSV body to `write` as if they had come as JSON, and names the row if it refuses one. */
export async function writeCsvRows(
  request: RestRequest,
  target: Target,
  write: (inputs: readonly Input[]) => Promise<RestResponse>,
): Promise<RestResponse> {
  const { type } = target;
  assertLinesWithinLimits(request);
  const { table, options } = await openCsvBody(request, target);
  const reader = new RowReader(table, type, options);
  const entries: Entry[] = [];
  let values = 0;
  for await (const some of reader.entries()) {
    for (const entry of some) {
      values += VALUES_PER_CONTAINER + Object.keys(entry.input).length;
      assertWithin(request.session.limits, 'maxBodyValues', values);
      entries.push(entry);
    }
  }
  if (type.relationship) {
    for (const some of chunksOf(entries, LINKS_PER_LOOKUP))
      await resolveLinkEnds(type.relationship, some, reader, finderOf(request.session));
  }
  const response = await write(entries.map(({ input }) => input)).catch((error: unknown) => {
    throw locateError(error, entries, reader);
  });
  if (table.notes.size === 0) return response;
  return {
    ...response,
    body: `${response.body.slice(0, -1)},"info":${JSON.stringify({ notes: [...table.notes] })}}`,
  };
}

export async function openCsvBody(
  request: RestRequest,
  { type, parameters }: Target,
): Promise<{ table: Table; options: ReadOptions }> {
  const charset = /;\s*charset="?([^\s;"]+)/i.exec(request.header('content-type') ?? '')?.slice(1) ?? [];
  const options = parseReadOptions(
    (name) => [...(name === 'encoding' ? charset : []), ...parameters.all(name)],
    (name, value) => (value === undefined ? `_${name}` : `_${name}=${value}`),
  );
  const bytes = (): AsyncIterable<Buffer> => chunksOfBody(request.exchange.request.body);
  const table = await openTable({ bytes, format: 'csv', options }, isColumnOf(type, options));
  return { table, options };
}

/** Other requests get a turn between the chunks. */
async function* chunksOfBody(body: unknown): AsyncGenerator<Buffer> {
  if (!Buffer.isBuffer(body)) return;
  for (let start = 0; start < body.length; start += CHUNK_BYTES) {
    yield body.subarray(start, start + CHUNK_BYTES);
    await nextTurn();
  }
}

/** An ordinary read, so it needs a grant for a view that shows the key. */
function finderOf(session: Session): FindByKey {
  return async (type, filter, attribute) => {
    const { objects } = await session.read({
      kind: 'read',
      endpoint: { kind: 'objects', type, single: false },
      verb: 'GET',
      type,
      query: { ...WHOLE_LIST, filter, limit: LINKS_PER_LOOKUP },
      selection: uniformSelection(type, [{ kind: 'value', key: attribute.name, attribute }]),
      shape: 'anyView',
    });
    return objects;
  };
}
