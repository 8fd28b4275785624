import { findObjects } from '../engine/read/find';
import type { BulkWrite } from '../engine/write/bulk-write';
import { createLinks } from '../engine/write/link-objects';
import { saveObjects } from '../engine/write/save-objects';
import { chunksOf, distinct, isRecord } from '../model/collections';
import { overlap } from '../model/flows';
import { isId } from '../model/ids';
import { type RemoteAttribute, remoteAttributesOf, type TypeModel } from '../model/model';
import { idIn } from '../operation/filter';
import { type FindByKey, findReferenced, resolveLinkEnds } from './link-ends';
import { locateError } from './locate-error';
import type { Entry, RowReader } from './row-reader';

// Larger batches outlive the young generation of the heap, which costs both time and memory.
const BATCH_SIZE = 250;

/** The links of a saved row to objects that later rows may create. */
interface LateLink extends Entry {
  readonly id: string;
  readonly attribute: RemoteAttribute;
}

/** Writes the rows of one file, batch by batch, in a transaction that is open. */
export class Loader {
  private readonly selfLinks: readonly RemoteAttribute[];
  private readonly waiting: LateLink[] = [];
  /** The rows whose hooks have yet to run. They wait for as long as links do. */
  private unsettled: Entry[] = [];
  private readonly find: FindByKey = (type, filter, key) =>
    findObjects(this.write.transaction, type, filter, { attributes: [key] });

  constructor(
    private readonly write: BulkWrite,
    private readonly type: TypeModel,
    private readonly reader: RowReader,
  ) {
    const links = distinct(type.family.flatMap(remoteAttributesOf));
    this.selfLinks = links.filter(({ related }) => overlap(related, type));
  }

  /** Returns the number of rows. */
  async load(onProgress: (rows: number) => void): Promise<number> {
    let count = 0;
    // Batches of one size repeat their statements, which are then prepared once.
    let batch: Entry[] = [];
    for await (const entries of this.reader.entries()) {
      for (const entry of entries) {
        if (batch.push(entry) < BATCH_SIZE) continue;
        await this.loadBatch(batch);
        batch = [];
      }
      onProgress((count += entries.length));
    }
    await this.loadBatch(batch);
    for (const links of chunksOf(this.waiting.splice(0), BATCH_SIZE)) await this.link(links);
    await this.settle();
    return count;
  }

  private async loadBatch(entries: readonly Entry[]): Promise<void> {
    const { type, write } = this;
    const { relationship } = type;
    if (relationship) await resolveLinkEnds(relationship, entries, this.reader, this.find);
    const heldBack = await this.holdBackLateLinks(entries);
    const operation = { type, entries };
    const { objects } = await this.locating(entries, () =>
      relationship
        ? createLinks(write.transaction, relationship, operation)
        : saveObjects(write.transaction, operation),
    );
    const late = objects.flatMap(({ id }, index) =>
      (heldBack.get(index) ?? []).map((link) => ({ ...link, id })),
    );
    const stillMissing = await this.lackingTargets(late);
    await this.link(late.filter((link) => !stillMissing.has(link)));
    for (const link of stillMissing) this.waiting.push(link);
    if (write.isUnsettled) this.unsettled.push(...entries);
    if (this.waiting.length === 0) await this.settle();
  }

  /** Takes the links whose other end does not exist yet out of the input. Returns them by position. */
  private async holdBackLateLinks(entries: readonly Entry[]): Promise<Map<number, Omit<LateLink, 'id'>[]>> {
    const links = this.selfLinks.flatMap((attribute) =>
      entries.flatMap(({ row, input }, index) =>
        input[attribute.name]
          ? [{ row, attribute, index, input: { [attribute.name]: input[attribute.name] } }]
          : [],
      ),
    );
    const heldBack = new Map<number, Omit<LateLink, 'id'>[]>();
    for (const { index, ...link } of await this.lackingTargets(links)) {
      const entry = entries[index];
      if (entry) entry.input[link.attribute.name] = undefined;
      heldBack.set(index, [...(heldBack.get(index) ?? []), link]);
    }
    return heldBack;
  }

  private async lackingTargets<T extends Omit<LateLink, 'id'>>(links: readonly T[]): Promise<Set<T>> {
    const lacking = new Set<T>();
    for (const attribute of this.selfLinks) {
      const { name, related } = attribute;
      const group = links.filter((link) => link.attribute === attribute);
      const referencesOf = ({ input }: T): unknown[] => [input[name]].flat();
      const idOf = (reference: unknown): unknown => (isRecord(reference) ? reference.id : reference);
      const references = group.flatMap(referencesOf);
      const byKey = await findReferenced(related, references, this.find);
      const ids = references.map(idOf).filter(isId);
      const found =
        ids.length === 0 ? [] : await findObjects(this.write.transaction, related, idIn(related, ids));
      const existing = new Set<unknown>(found.map(({ id }) => id));
      for (const link of group)
        if (!referencesOf(link).every((one) => byKey.has(one) || existing.has(idOf(one)))) lacking.add(link);
    }
    return lacking;
  }

  private async link(links: readonly LateLink[]): Promise<void> {
    if (links.length === 0) return;
    // Adding keeps what other rows have linked from their side meanwhile.
    const entries = links.map(({ id, row, attribute: { name }, input }) => ({
      id,
      row,
      input: Array.isArray(input[name]) ? { [name]: { add: input[name] } } : input,
    }));
    await this.locating(entries, () => saveObjects(this.write.transaction, { type: this.type, entries }));
  }

  private async settle(): Promise<void> {
    await this.locating(this.unsettled, () => this.write.settle());
    this.unsettled = [];
  }

  private locating<T>(entries: readonly Entry[], work: () => Promise<T>): Promise<T> {
    return work().catch((error: unknown) => {
      throw locateError(error, entries, this.reader);
    });
  }
}
