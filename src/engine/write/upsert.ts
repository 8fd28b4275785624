import { isA, type TypeModel, type UniqueKey } from '../../model/model';
import { InvalidValue, quote } from '../../model/problem';
import { badRequest } from '../../operation/errors';
import type { SaveEntry } from '../../operation/operation';
import type { Batch, Visit } from './batch';
import type { Draft } from './draft';
import type { ReferenceResolver } from './references';

export interface Upsert {
  /** `id`, or the attributes of one unique key. Without it, any unique key will do. */
  readonly by: readonly string[] | undefined;
  /** Throws unless the caller's grants let an entry create an object. */
  admitCreation(entry: SaveEntry): void;
}

export function goesById(by: Upsert['by']): boolean {
  return by?.join() === 'id';
}

/** Decides, entry by entry, which object each one means. Objects that the caller cannot read match nothing. */
export class Matcher {
  private constructor(
    private readonly batch: Batch,
    private readonly resolver: ReferenceResolver,
    private readonly type: TypeModel,
    private readonly keys: readonly UniqueKey[],
    private readonly upsert: Upsert,
  ) {}

  static async load(
    batch: Batch,
    resolver: ReferenceResolver,
    type: TypeModel,
    entries: readonly SaveEntry[],
    upsert: Upsert,
  ): Promise<Matcher> {
    const keys = keysNamedBy(type, upsert.by);
    const inputs = entries.filter(({ id }) => id === undefined).map(({ input }) => input);
    await resolver.loadHolders(type, keys, inputs);
    return new Matcher(batch, resolver, type, keys, upsert);
  }

  /** Undefined for an id that is missing, unless the upsert is by id. */
  match(entry: SaveEntry): Draft | Visit | undefined {
    const { batch, type } = this;
    const { id, input } = entry;
    if (id !== undefined && (batch.drafts.get(id) || !goesById(this.upsert.by))) return batch.drafts.get(id);
    const [draft, another] = this.resolver
      .holdersOf(type, this.keys, input)
      .filter((one) => isA(one.type, type));
    if (another) {
      const fault = new InvalidValue(
        'ambiguous_reference',
        `must mean one ${type.name}, but its unique values match several`,
      );
      batch.reject(type, 'id', fault, input);
    }
    if (draft) return draft;
    this.upsert.admitCreation(entry);
    const visit = batch.create(type, input);
    this.resolver.register(visit);
    return visit;
  }
}

function keysNamedBy(type: TypeModel, names: readonly string[] | undefined): readonly UniqueKey[] {
  if (!names) return type.uniqueKeys;
  if (goesById(names)) return [];
  const key = type.uniqueKeys.find(
    ({ attributes }) =>
      attributes.length === names.length && attributes.every(({ name }) => names.includes(name)),
  );
  if (key) return [key];
  throw badRequest(
    `An upsert goes by id or by a unique key of ${type.name}, and ${quote(names.join())} is neither`,
    {
      type: type.name,
      property: 'by',
      token: 'invalid_parameter',
    },
  );
}
