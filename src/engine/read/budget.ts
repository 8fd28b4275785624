import { elementsOf, type Value } from '../../model/kinds';
import { LimitExceeded } from '../../operation/errors';
import { assertWithin, type Limits } from '../../operation/limits';
import type { ResultObject } from '../../operation/result';
import type { Query, Selection } from '../../operation/selection';
import { assertQueryWithinLimits } from './query-limits';

// An object with more fields counts as several, so that a flood of aliases is bounded too.
const FIELDS_PER_OBJECT = 50;
const FULL_FILTERS_PER_REQUEST = 10;
const SIZED_WITHOUT_MEMORY = 2000;

interface Size {
  objects: number;
  text: number;
}

/** What one request has read so far, against its limits. */
export class ReadBudget {
  /** The limit at which a list was cut, if one was. */
  cutAt: number | undefined;
  private loaded = 0;
  private conditions = 0;
  private sized = 0;
  private spentMs = 0;
  private readingSince: number | undefined;
  private readonly expanded: Size = { objects: 0, text: 0 };

  constructor(readonly limits: Limits) {}

  /** One more row than may still be loaded, so that a statement shows when it goes over. */
  get rowAllowance(): number {
    return this.limits.maxResponseObjects - this.loaded + 1;
  }

  assertInTime(): void {
    if (this.readingSince !== undefined)
      assertWithin(this.limits, 'maxQueryMilliseconds', this.spentMs + performance.now() - this.readingSince);
  }

  spendQuery(query: Query): void {
    this.assertInTime();
    this.conditions += assertQueryWithinLimits(query, this.limits);
    const most = FULL_FILTERS_PER_REQUEST * this.limits.maxFilterConditions;
    if (this.conditions <= most) return;
    throw new LimitExceeded(
      'maxFilterConditions',
      most,
      `All lists and filters of a request may have at most ${most} conditions together`,
    );
  }

  spendRows(count: number): void {
    this.loaded += count;
    assertWithin(this.limits, 'maxResponseObjects', this.loaded);
  }

  spendText(length: number): void {
    assertWithin(this.limits, 'maxResponseText', (this.expanded.text += length));
  }

  /** The database bounds each statement, and this bounds their sum. */
  async timed<T>(read: () => Promise<T>): Promise<T> {
    this.readingSince = performance.now();
    try {
      return await read();
    } finally {
      this.spentMs += performance.now() - this.readingSince;
      this.readingSince = undefined;
    }
  }

  /** Counts an object once for each place where it will appear, without building that response. */
  spendExpanded(objects: readonly ResultObject[], selection: Selection): void {
    this.addSizes(this.expanded, objects, selection, new Map());
  }

  private addSizes(
    total: Size,
    objects: readonly ResultObject[],
    selection: Selection,
    known: Map<ResultObject, Size>,
  ): void {
    const { maxResponseObjects, maxResponseText } = this.limits;
    for (const object of objects) {
      // Only in a large response can objects repeat often enough for their sizes to be worth keeping.
      const size = ++this.sized > SIZED_WITHOUT_MEMORY ? known.get(object) : undefined;
      const { objects: count, text } = size ?? this.sizeOf(object, selection, known);
      total.objects += count;
      total.text += text;
      if (total.objects <= maxResponseObjects && total.text <= maxResponseText) continue;
      assertWithin(this.limits, 'maxResponseObjects', total.objects);
      assertWithin(this.limits, 'maxResponseText', total.text);
    }
  }

  private sizeOf(object: ResultObject, selection: Selection, known: Map<ResultObject, Size>): Size {
    const fields = selection.fields.get(object.type) ?? [];
    const size = { objects: Math.ceil((fields.length || 1) / FIELDS_PER_OBJECT), text: 0 };
    for (const field of fields) {
      size.text += field.key.length;
      if (field.kind === 'value') size.text += lengthOf(object.values.get(field.attribute));
      if (field.kind === 'related')
        this.addSizes(size, object.related.get(field) ?? [], field.selection, known);
    }
    if (this.sized > SIZED_WITHOUT_MEMORY) known.set(object, size);
    return size;
  }
}

export function lengthOf(value: Value | undefined): number {
  if (typeof value === 'string') return value.length;
  return Array.isArray(value)
    ? elementsOf(value).reduce<number>((sum, element) => sum + String(element).length + 1, 0)
    : 0;
}
