import { ReadBudget } from '../engine/read/budget';
import { fillComputed } from '../engine/read/computed';
import { findObjects } from '../engine/read/find';
import { isReadLater } from '../engine/read/projection';
import type { ReadScope } from '../engine/read/scope';
import { ownFresh } from '../engine/write/draft';
import { isTransaction } from '../engine/write/transaction';
import { isPassword, type LocalAttribute, type RemoteAttribute } from '../model/model';
import type { Caller } from '../operation/caller';
import { EVERYTHING, idIn } from '../operation/filter';
import { assertWithin } from '../operation/limits';
import { type ObjectIdentity, type ResultObject, valueOf } from '../operation/result';
import { ObjectRef, toScriptValue } from '../operation/script-value';

const LARGEST_BATCH = 256;

/** Reads objects for scripts, and keeps them until the next write. A loop over a list reads ahead in batches. */
export class ObjectCache {
  private readonly byCaller = new Map<Caller['kind'], Map<string, ResultObject | undefined>>();
  private readonly places = new Map<string, { list: readonly ObjectIdentity[]; index: number }>();
  private writes = 0;
  private batchSize = 1;

  /** Hands out a list, which a script will probably go through in order. */
  refsTo(list: readonly ObjectIdentity[]): ObjectRef[] {
    const refs = list.map((object) => new ObjectRef(object));
    refs.forEach(({ id }, index) => this.places.set(id, { list: refs, index }));
    return [...refs];
  }

  /** Undefined if the caller cannot read it. */
  async load(scope: ReadScope, { id, type }: ObjectIdentity): Promise<ResultObject | undefined> {
    const writes = isTransaction(scope) ? scope.reader.writes : this.writes;
    if (writes !== this.writes) {
      this.byCaller.clear();
      [this.writes, this.batchSize] = [writes, 1];
    }
    const known = this.byCaller.get(scope.caller.kind) ?? new Map<string, ResultObject | undefined>();
    this.byCaller.set(scope.caller.kind, known);
    if (known.has(id)) return known.get(id);

    const { list = [], index = 0 } = this.places.get(id) ?? {};
    const ids = [
      id,
      ...list
        .slice(index + 1, index + this.batchSize)
        .flatMap((other) => (other.type === type ? other.id : [])),
    ];
    this.batchSize = Math.min(2 * this.batchSize, LARGEST_BATCH);
    const attributes = [...type.attributes.values()]
      .filter((attribute) => attribute.category === 'local')
      .filter(isReadWithRow);
    for (const one of ids) known.set(one, undefined);
    for (const object of await findObjects(scope, type, idIn(type, ids), { attributes }))
      known.set(object.id, object);
    return known.get(id);
  }

  /** Null for a password, a hidden attribute and an unreadable object. */
  async value(scope: ReadScope, ref: ObjectIdentity, attribute: LocalAttribute): Promise<unknown> {
    const fresh = isTransaction(scope) ? ownFresh(scope, ref.id)?.values.get(attribute.name) : undefined;
    if (fresh !== undefined) return toScriptValue(fresh, attribute.kind);
    const object = isPassword(attribute) ? undefined : await this.load(scope, ref);
    if (!object) return null;
    if (isReadWithRow(attribute)) return toScriptValue(valueOf(object, attribute), attribute.kind);
    if (isReadLater(attribute))
      await fillComputed(scope, attribute, [object], new ReadBudget(scope.request.limits));
    const [holder] = isReadLater(attribute)
      ? [object]
      : await findObjects(scope, ref.type, idIn(ref.type, [ref.id]), { attributes: [attribute] });
    return toScriptValue(holder && valueOf(holder, attribute), attribute.kind);
  }

  /** The readable objects that a holder, which must show the attribute, holds in it. */
  async related(
    scope: ReadScope,
    { id, type }: ObjectIdentity,
    attribute: RemoteAttribute,
  ): Promise<unknown> {
    const found = await findObjects(scope, attribute.related, EVERYTHING, {
      held: { type, ids: [id], attribute },
    });
    assertWithin(scope.request.limits, 'maxResponseObjects', found.length);
    const refs = this.refsTo(found.sort((a, b) => (a.id < b.id ? -1 : 1)));
    return attribute.toMany ? refs : (refs[0] ?? null);
  }
}

// The others cost a subquery or a decryption, and are read only when a script asks for them.
function isReadWithRow({ source, kind }: LocalAttribute): boolean {
  return (
    !kind.isSecret && (source.from === 'column' || source.from === 'constant' || source.from === 'typeName')
  );
}
