import { entryOf } from '../../model/collections';
import { newId } from '../../model/ids';
import { type End, opposite } from '../../model/model';

export interface Link {
  readonly id: string;
  readonly source: string;
  readonly target: string;
  /** For a new link, the end whose input asked for it. */
  readonly askedAt?: End;
}

/** The links of one relationship that a write can touch, as they will be after it. */
export class LinkSet {
  readonly added = new Set<Link>();
  readonly removed = new Set<Link>();
  private readonly byEnd = {
    source: new Map<string, Map<string, Link>>(),
    target: new Map<string, Map<string, Link>>(),
  };

  constructor(existing: readonly Link[]) {
    for (const link of existing) this.index(link);
  }

  /** The links of the object that stands at `end`. */
  of(end: End, id: string): Link[] {
    return [...this.partners(end, id).values()];
  }

  between(end: End, id: string, otherId: string): Link | undefined {
    return this.partners(end, id).get(otherId);
  }

  add(end: End, id: string, otherId: string, linkId = newId()): void {
    const link =
      end === 'source'
        ? { id: linkId, source: id, target: otherId, askedAt: end }
        : { id: linkId, source: otherId, target: id, askedAt: end };
    this.index(link);
    this.added.add(link);
  }

  remove(link: Link): void {
    for (const end of ['source', 'target'] as const)
      this.partners(end, link[end]).delete(link[opposite(end)]);
    if (!this.added.delete(link)) this.removed.add(link);
  }

  private index(link: Link): void {
    for (const end of ['source', 'target'] as const)
      this.partners(end, link[end]).set(link[opposite(end)], link);
  }

  private partners(end: End, id: string): Map<string, Link> {
    return entryOf(this.byEnd[end], id, () => new Map());
  }
}
