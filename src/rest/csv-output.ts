import { stringify } from 'csv-stringify/sync';
import { guardText } from '../data-files/formula-guard';
import { lengthOf } from '../engine/read/budget';
import type { Session } from '../engine/session';
import { distinct, entryOf } from '../model/collections';
import { elementsOf, type Scalar, type ValueKind } from '../model/kinds';
import { LimitExceeded } from '../operation/errors';
import { assertWithin } from '../operation/limits';
import { type ResultObject, valueOf } from '../operation/result';
import { distinctFieldsOf, type Field, type Selection, uniformSelection } from '../operation/selection';
import type { RestResponse } from './envelope';
import type { RestRequest } from './rest-request';

/** Whether the Accept header ranks CSV above JSON. Of two equal ones, the first counts. */
export function acceptsCsv(request: RestRequest): boolean {
  const accepted = request.header('accept') ?? '';
  if (!/csv/i.test(accepted)) return false;
  const ranges = [...accepted.matchAll(/(?:^|,)\s*(text\/csv|application\/json)\b([^,]*)/gi)];
  const [best] = ranges
    .map(([, type = '', rest = '']) => ({ type, quality: Number(/;\s*q=([\d.]+)/i.exec(rest)?.[1] ?? 1) }))
    .sort((a, b) => b.quality - a.quality);
  return best?.type.toLowerCase() === 'text/csv' && best.quality > 0;
}

/** A cell holds only the ids of related objects, so nothing else of them is read. */
export function flatSelection({ type, fields }: Selection): Selection {
  const shared = new Map<Field, Field>();
  const flat = (field: Field): Field =>
    field.kind === 'related'
      ? entryOf(shared, field, () => ({ ...field, selection: uniformSelection(field.attribute.related, []) }))
      : field;
  return { type, fields: new Map([...fields].map(([member, list]) => [member, list.map(flat)])) };
}

export function csvResponse(
  { cutAt, limits }: Session,
  objects: readonly ResultObject[],
  selection: Selection,
): RestResponse {
  // CSV has no place to say that it is incomplete.
  if (cutAt !== undefined) {
    const message = `A list has more than ${cutAt} objects, the limit maxListSize. Page with _pageSize and _page, or send _disableSoftLimit`;
    throw new LimitExceeded('maxListSize', cutAt, message);
  }
  const columns = distinct(distinctFieldsOf(selection).map(({ key }) => key));
  let textLength = 0;
  const rows = objects.map((object) => {
    const cells = new Map(
      selection.fields.get(object.type)?.map((field) => [field.key, cellOf(object, field)]),
    );
    for (const cell of cells.values()) textLength += lengthOf(cell);
    assertWithin(limits, 'maxResponseText', textLength);
    return columns.map((column) => cells.get(column) ?? null);
  });
  const body = stringify([columns.map(guardText), ...rows], {
    // Without the mark, Excel does not read UTF-8.
    bom: true,
    record_delimiter: 'windows',
    // Some spreadsheets split at semicolons or tabs, and a formula could start behind one. Empty text is "".
    quoted_match: /[;\t\r\n]|^\s|\s$|^$/,
  });
  return { status: 200, body, contentType: 'text/csv; charset=utf-8' };
}

/** Null for no value, and for one that the caller is not shown. */
function cellOf(object: ResultObject, field: Field): string | null {
  if (field.kind === 'related') {
    const ids = object.related.get(field)?.map(({ id }) => id) ?? [];
    return field.attribute.toMany && ids.length > 0 ? JSON.stringify(ids) : (ids[0] ?? null);
  }
  if (field.kind !== 'value') return null;
  const { kind } = field.attribute;
  const value = valueOf(object, field.attribute) ?? null;
  if (value === null) return null;
  if (kind.isArray) {
    const items = elementsOf(value).map((item) => plainOf(item, kind));
    return `[${items.map((item) => (typeof item === 'string' ? JSON.stringify(item) : String(item))).join(',')}]`;
  }
  const plain = plainOf(value as Scalar, kind);
  return typeof plain === 'string' ? guardText(plain) : String(plain);
}

/** Dates are written in full, as an attribute's own format may leave out the time. */
function plainOf(value: Scalar, { element }: ValueKind): Scalar {
  return element === 'Date' ? new Date(Number(value)).toISOString() : value;
}
