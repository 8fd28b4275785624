import { notFound } from '../operation/errors';

/** One list of a definition while it is edited. Parts that are not touched stay the same objects. */
export class PartList<T extends { readonly id: string }> {
  private readonly byId: Map<string, T>;

  constructor(
    readonly label: string,
    parts: readonly T[],
  ) {
    this.byId = new Map(parts.map((part) => [part.id, part]));
  }

  /** By id, which is the order in which they are loaded. */
  get all(): T[] {
    return [...this.byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  find(id: string): T | undefined {
    return this.byId.get(id);
  }

  require(id: string): T {
    const part = this.byId.get(id);
    if (!part) throw notFound(this.label, id);
    return part;
  }

  put(part: T): string {
    this.byId.set(part.id, part);
    return part.id;
  }

  delete(id: string): void {
    this.byId.delete(this.require(id).id);
  }

  deleteWhere(matches: (part: T) => boolean): void {
    for (const part of this.all.filter(matches)) this.byId.delete(part.id);
  }
}
