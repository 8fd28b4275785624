import { entryOf } from '../../model/collections';
import { assertWithin, type Limits } from '../../operation/limits';
import type { ResultObject } from '../../operation/result';
import type { Selection } from '../../operation/selection';

// An object with more fields counts as several, so that a flood of aliases is bounded too.
const FIELDS_PER_OBJECT = 50;

/** What one request has read so far, against its limits. */
export class ReadBudget {
  /** The limit at which a list was cut, if one was. */
  cutAt: number | undefined;
  private loaded = 0;
  private expanded = 0;

  constructor(readonly limits: Limits) {}

  /** One more row than may still be loaded, so that a statement shows when it goes over. */
  get rowAllowance(): number {
    return this.limits.maxResponseObjects - this.loaded + 1;
  }

  spendRows(count: number): void {
    this.loaded += count;
    assertWithin(this.limits, 'maxResponseObjects', this.loaded);
  }

  /** Counts an object once for each place where it will appear, without building that response. */
  spendExpanded(objects: readonly ResultObject[], selection: Selection): void {
    const sizes = new Map<ResultObject, number>();
    function sizeOf(list: readonly ResultObject[], { fields }: Selection): number {
      let total = 0;
      for (const object of list) {
        total += entryOf(sizes, object, () => {
          let size = Math.ceil((fields.get(object.type)?.length || 1) / FIELDS_PER_OBJECT);
          for (const [field, related] of object.related) size += sizeOf(related, field.selection);
          return size;
        });
      }
      return total;
    }
    this.expanded += sizeOf(objects, selection);
    assertWithin(this.limits, 'maxResponseObjects', this.expanded);
  }
}
