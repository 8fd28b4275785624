import { READ_OPTION_NAMES } from '../data-files/read-options';
import { entryOf } from '../model/collections';
import { isSortable, type TypeModel } from '../model/model';
import { quote } from '../model/problem';
import { badRequest, type RequestError } from '../operation/errors';
import { allOf, type Filter } from '../operation/filter';
import type { Order, Query } from '../operation/selection';
import { resolvePath, searchFilter } from './search';

const PAGING = ['sort', 'order', 'page', 'pageSize'];
// As Structr 3 spelled them. An attribute of the same name wins.
const WITHOUT_UNDERSCORE = [...PAGING, 'loose', 'inexact'];
const OPTIONS = [
  'outputNestingDepth',
  'disableSoftLimit',
  'forceResultCount',
  'serializeNulls',
  'allowDataLoss',
  'by',
];
// Structr's tuning knobs, which change no result here.
const WITHOUT_EFFECT = [
  'locale',
  'edit',
  'batchSize',
  'debugLoggingEnabled',
  'parallelizeJsonOutput',
  'outputReductionDepth',
];
const RESERVED = [...WITHOUT_UNDERSCORE, ...OPTIONS, ...WITHOUT_EFFECT, ...READ_OPTION_NAMES];
const LARGEST_NUMBER = 2 ** 31 - 1;

/** The query string of a request for objects of one type. */
export class Parameters {
  private readonly options = new Map<string, string[]>();
  private readonly searches: [key: string, text: string][] = [];

  constructor(
    query: string,
    private readonly type: TypeModel,
  ) {
    for (const [key, value] of new URLSearchParams(query)) {
      const isBare = WITHOUT_UNDERSCORE.includes(key) && !type.attributes.has(key);
      const option = isBare ? key : RESERVED.find((name) => `_${name}` === key);
      if (option) entryOf(this.options, option, () => []).push(value);
      else this.searches.push([key, value]);
    }
  }

  has(option: string): boolean {
    return this.options.has(option);
  }

  all(option: string): readonly string[] {
    return this.options.get(option) ?? [];
  }

  flag(option: string): boolean | undefined {
    const text = this.options.get(option)?.at(-1);
    if (text === undefined) return undefined;
    if (text === 'true' || text === '1') return true;
    if (text === 'false' || text === '0') return false;
    throw invalid(option, 'true or false', text);
  }

  /** In Structr, such an option is on by being there. Here it is too, unless its value says no. */
  isOn(option: string): boolean {
    const text = this.options.get(option)?.at(-1);
    return text !== undefined && !/^(false|0)$/i.test(text);
  }

  number(option: string, least: number, most = LARGEST_NUMBER): number | undefined {
    const text = this.options.get(option)?.at(-1);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw invalid(option, `a whole number from ${least} to ${most}`, text);
  }

  filter(): Filter {
    const loose = this.flag('loose') ?? this.flag('inexact') ?? false;
    return allOf(this.searches.map(([key, text]) => searchFilter(this.type, key, text, loose)));
  }

  order(): Order[] {
    const directions = this.options.get('order') ?? [];
    const stray = directions.find((direction) => !/^(asc|desc)$/i.test(direction));
    if (stray !== undefined) throw invalid('order', 'asc or desc', stray);
    return (this.options.get('sort') ?? []).map((key, index) => ({
      ...this.sortKey(key),
      descending: directions[index]?.toLowerCase() === 'desc',
    }));
  }

  paging(): { page: number; size: number } | undefined {
    const [size, page] = [this.number('pageSize', 0), this.number('page', 1) ?? 1];
    return size === undefined ? undefined : { page, size };
  }

  query(): Query {
    const paging = this.paging();
    const offset = paging ? Math.min((paging.page - 1) * paging.size, Number.MAX_SAFE_INTEGER) : 0;
    return { filter: this.filter(), order: this.order(), offset, limit: paging?.size };
  }

  /** Ignoring one of these would let a write reach more than the client meant. */
  assertNoPaging(): void {
    const given = PAGING.find((option) => this.has(option));
    if (given) throw misplaced(`_${given}`);
  }

  /** They say how to read a CSV body. */
  assertNoReadOptions(): void {
    const given = READ_OPTION_NAMES.find((option) => this.has(option));
    if (given) throw misplaced(`_${given}`);
  }

  assertNoQuery(): void {
    this.assertNoPaging();
    if (this.searches[0]) throw misplaced(this.searches[0][0]);
  }

  private sortKey(key: string): Omit<Order, 'descending'> {
    const problem = { type: this.type.name, property: key, token: 'invalid_sort_key' };
    const resolved = resolvePath(this.type, key);
    if (!resolved) throw badRequest(`Unknown sort key ${key}`, problem);
    const { path, attribute } = resolved;
    if (isSortable(attribute) && !path.some(({ toMany }) => toMany)) {
      return { path, attribute };
    }
    throw badRequest(
      `The sort key ${key} must lead to a single value, such as name or project.name, that the database can compare`,
      problem,
    );
  }
}

function invalid(option: string, expected: string, text: string): RequestError {
  return badRequest(`The parameter _${option} must be ${expected}, not ${quote(text)}`, {
    property: `_${option}`,
    token: 'invalid_parameter',
  });
}

function misplaced(key: string): RequestError {
  return badRequest(`The parameter ${quote(key)} has no meaning for this request`, {
    property: key,
    token: 'invalid_parameter',
  });
}
