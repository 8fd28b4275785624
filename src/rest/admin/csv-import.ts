import { meaningsOf } from '../../data-files/columns';
import type { ReadOptions } from '../../data-files/read-options';
import { RowReader, targetOf } from '../../data-files/row-reader';
import type { Table } from '../../data-files/table';
import type { TypeModel } from '../../model/model';
import { badRequest, RequestError } from '../../operation/errors';
import { openCsvBody, sendsCsv } from '../csv-input';
import { envelopeOf, type RestResponse } from '../envelope';
import { RestRequest } from '../rest-request';
import { methodNotAllowed, parseRoute } from '../route';
import { admitTarget } from '../target';
import { patchCollection, postObjects } from '../write-objects';
import type { AdminRequest } from './admin-request';

const PREVIEW_ROWS = 20;

/** `csv/<Type>` is the collection's own CSV input, open to cookie sign-in. `csv/<Type>/preview` stores nothing. */
export async function answerCsv({ rest }: AdminRequest): Promise<RestResponse> {
  const { exchange, session, verb, query } = rest;
  const [, typeName = '', ...tail] = rest.segments;
  const isPreview = tail.join('/') === 'preview';
  const route = parseRoute(session, verb, [typeName]);
  if (route.kind !== 'objects' || route.id !== undefined || (tail.length > 0 && !isPreview))
    throw badRequest('Expected the name of a type after csv/, and then at most /preview');
  const mayPatch = !isPreview && route.type.storage !== 'links';
  if (verb !== 'POST' && !(verb === 'PATCH' && mayPatch))
    throw methodNotAllowed(verb, mayPatch ? ['POST', 'PATCH'] : ['POST']);
  if (!sendsCsv(rest))
    throw new RequestError(415, 'Send the file as Content-Type: text/csv', [{ token: 'invalid_body' }]);

  const request = new RestRequest(exchange, verb, [route.type.name], query);
  const target = admitTarget(request, route);
  if (!isPreview) return (verb === 'POST' ? postObjects : patchCollection)(request, target);
  target.parameters.assertNoQuery();
  const { table, options } = await openCsvBody(request, target);
  return envelopeOf(await previewOf(table, route.type, options));
}

async function previewOf(table: Table, type: TypeModel, options: ReadOptions): Promise<object> {
  const rows: { number: number; cells: readonly unknown[]; values?: object }[] = [];
  let rowCount = 0;
  let error: object | null = null;
  try {
    for await (const some of table.rows()) {
      rowCount += some.length;
      for (const { number, values } of some.slice(0, PREVIEW_ROWS - rows.length))
        rows.push({ number, cells: values });
    }
    let index = 0;
    for await (const entries of new RowReader(table, type, options).entries()) {
      for (const { input } of entries) {
        const row = rows[index++];
        if (row) row.values = plain(input);
      }
    }
  } catch (fault) {
    if (!(fault instanceof RequestError)) throw fault;
    error = { message: fault.message, errors: fault.problems };
  }
  const columns = (table.header?.columns ?? []).map((name) => columnOf(name, type, options));
  return { delimiter: table.delimiter, columns, rows, rowCount, notes: [...table.notes], error };
}

function columnOf(name: string, type: TypeModel, options: ReadOptions): object {
  const target = targetOf(name, options);
  const [meaning] = target === undefined ? [] : type.family.flatMap((member) => meaningsOf(member, target));
  return {
    name,
    isIgnored: target === undefined,
    attribute: meaning?.property ?? null,
    key: meaning?.holds === 'link' ? (meaning.key?.name ?? 'id') : null,
  };
}

function plain(input: object): object {
  return JSON.parse(
    JSON.stringify(input, (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
  ) as object;
}
