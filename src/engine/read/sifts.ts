import { LRUCache } from 'lru-cache';
import { entryOf } from '../../model/collections';
import { isStored, type TypeModel } from '../../model/model';
import { type Filter, partsOf } from '../../operation/filter';
import type { Query } from '../../operation/selection';
import { indexedAttributesOf } from '../../store/layout';
import { TRUE } from '../../store/sql';
import type { Planner } from './planner';

const MAX_ROWS = 1000;
// A sift finds its page if one row in so many passes.
const ROWS_TESTED_PER_ROW = 16;
const MIN_WINDOW = 256;
const MAX_PAUSE = 256;
const MAX_FILTER_PARTS = 20;

export interface Sift {
  readonly kind: 'sift';
  readonly window: number;
  readonly report?: (wasEnough: boolean) => void;
}

/** How a kind of list has fared. Each miss doubles the pause before the next try. */
interface History {
  pause: number;
  skips: number;
}

/**
 * Whether a filtered page is worth looking for among the first rows of its order. That needs no plan for the filter's
 * values, which costs PostgreSQL more than the page does, and which SQLite cannot make.
 */
export class Sifts {
  private readonly histories = new LRUCache<string, History>({ max: 2000 });

  /** `rows` is how far down the list the reader goes. */
  choose(planner: Planner, type: TypeModel, { filter, order }: Query, rows: number): Sift | undefined {
    const tested = rows <= MAX_ROWS ? storedAttributeIdsIn(filter) : undefined;
    if (!tested || !followsIndex(planner, type, order)) return undefined;
    const key = `${type.id} ${order[0]?.attribute.id} ${order[0]?.descending} ${tested.join()}`;
    const history = entryOf(this.histories, key, () => ({ pause: 1, skips: 0 }));
    if (history.skips > 0) return void history.skips--;
    return {
      kind: 'sift',
      window: Math.max(MIN_WINDOW, 2 ** Math.ceil(Math.log2(ROWS_TESTED_PER_ROW * rows))),
      report(wasEnough) {
        if (!wasEnough) history.skips = history.pause;
        history.pause = wasEnough ? Math.ceil(history.pause / 2) : Math.min(MAX_PAUSE, 2 * history.pause);
      },
    };
  }
}

/** Undefined unless the filter is short, and tests nothing but the row's own columns. */
function storedAttributeIdsIn(filter: Filter): string[] | undefined {
  const parts = [filter];
  const ids: string[] = [];
  for (const part of parts) {
    if (!('attribute' in part)) parts.push(...partsOf(part).slice(0, MAX_FILTER_PARTS));
    else if (isStored(part.attribute)) ids.push(part.attribute.id);
    else return undefined;
    if (parts.length > MAX_FILTER_PARTS) return undefined;
  }
  return ids;
}

function followsIndex(planner: Planner, type: TypeModel, [first, second]: Query['order']): boolean {
  if (!first) return true;
  const { attribute, path } = first;
  return (
    !second &&
    path.length === 0 &&
    isStored(attribute) &&
    indexedAttributesOf(type).includes(attribute) &&
    planner.rights.shows(planner.row(type), attribute.name) === TRUE
  );
}
