import { derivedId, newId } from '../../model/ids';
import { type Fields, invalidDeployment } from '../fields';

interface Stored {
  readonly id: string;
  readonly key: string;
}

/**
 * Finds the stored part that an imported one continues: the one with its id, or else its namesake. A rename
 * therefore keeps the data, and an export without ids can be imported twice.
 */
export class PartIds {
  private readonly storedKinds = new Map<string, string>();
  private readonly byKey: Map<string, string>;
  private readonly taken = new Set<string>();

  /** `named` holds the ids that the import names anywhere. A key starts with the kind of its part. */
  constructor(
    stored: readonly Stored[],
    private readonly named: ReadonlySet<string>,
  ) {
    for (const { id, key } of stored) this.storedKinds.set(id, kindIn(key));
    this.byKey = new Map(stored.filter(({ id }) => !named.has(id)).map(({ id, key }) => [key, id]));
  }

  idFor(key: string, given: string | undefined, { place }: Fields): string {
    if (given && (this.storedKinds.get(given) ?? kindIn(key)) !== kindIn(key))
      throw invalidDeployment(place, `the id ${given} belongs to another kind of part`);
    const id =
      given && this.storedKinds.has(given) ? given : (this.byKey.get(key) ?? given ?? this.madeUp(key));
    if (this.taken.has(id))
      throw invalidDeployment(place, `the id ${id} is used twice; remove it from the copy`);
    this.taken.add(id);
    return id;
  }

  // The same on every server, and in the order of the file, which is the order of attributes in `custom` and `all`.
  private madeUp(key: string): string {
    const id = this.taken.size.toString(16).padStart(6, '0') + derivedId('imported', key).slice(6);
    return this.storedKinds.has(id) || this.named.has(id) ? newId() : id;
  }
}

export function keyOf(kind: string, ...path: readonly (string | null)[]): string {
  return [kind, ...path].join('/');
}

function kindIn(key: string): string {
  return key.split('/')[0] ?? '';
}
