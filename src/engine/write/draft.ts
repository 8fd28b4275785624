import { distinct, groupBy } from '../../model/collections';
import { isId } from '../../model/ids';
import type { Value } from '../../model/kinds';
import { isA, isPassword, type LocalAttribute, type Script, type TypeModel } from '../../model/model';
import { ALL_RIGHTS, type Permission, RIGHTS } from '../../model/permissions';
import { isPrivileged } from '../../operation/caller';
import { forbidden, type RequestError } from '../../operation/errors';
import { EVERYTHING, type Filter, idIn } from '../../operation/filter';
import type { Input } from '../../operation/operation';
import { type ObjectIdentity, type ResultObject, valueOf } from '../../operation/result';
import { findObjects } from '../read/find';
import { isReadLater } from '../read/projection';
import type { Fresh } from './journal';
import type { Transaction } from './transaction';

/** An object that a write involves, with what will change about it. Values are keyed by attribute name. */
export interface Draft extends ObjectIdentity {
  readonly isNew: boolean;
  /** The caller's rights before the write. */
  readonly rights: number;
  /** Attributes that the caller is not shown, and so may not write. */
  readonly hidden: readonly string[];
  /** Loaded for the attributes that the input names. */
  readonly stored: Map<string, Value>;
  readonly changes: Map<string, Value>;
  /** What was sent for Function attributes. */
  readonly functionInputs: Map<Script, unknown>;
  /** Unique values that are taken. They stay out of the row, while `onCreate` gets its chance to change them. */
  withheld?: string[];
  /** For each Notion in the input, the objects that it stands for now. */
  notions?: Map<string, readonly ResultObject[]>;
  newOwnerId?: string | null;
  /** The remote attributes through which its own input changed links. */
  changedLinks?: Set<string>;
  /** The entry of the write that is about this object. */
  origin?: Input;
}

function lacksRight({ id, type }: ObjectIdentity, permission: Permission): RequestError {
  const problem = { type: type.name, token: 'permission_missing', detail: permission, id };
  return forbidden(`The ${permission} right on ${type.name} ${id} is missing`, problem);
}

export function requireRight(
  object: ObjectIdentity & { readonly rights: number },
  permission: Permission,
): void {
  if (!(object.rights & RIGHTS[permission])) throw lacksRight(object, permission);
}

export function requireShown({ id, type, hidden }: Draft, property: string): void {
  if (!hidden.includes(property) || !type.attributes.has(property)) return;
  throw forbidden(`${type.name}.${property} of ${id} is hidden, and cannot be written`, {
    type: type.name,
    property,
    token: 'attribute_hidden',
    id,
  });
}

/** An object that this caller created in the running transaction, and so has all rights on. */
export function ownFresh({ journal, caller }: Transaction, id: string): Fresh | undefined {
  const fresh = journal.fresh.get(id);
  return fresh && (fresh.creator === caller || isPrivileged(caller)) ? fresh : undefined;
}

export function isModified(draft: Draft): boolean {
  return draft.changes.size > 0 || draft.newOwnerId !== undefined || draft.changedLinks !== undefined;
}

/** One draft for each object, however often the input mentions it. It holds readable objects only. */
export class Drafts {
  private readonly byId = new Map<string, Draft>();

  constructor(private readonly scope: Transaction) {}

  get all(): Draft[] {
    return [...this.byId.values()];
  }

  get(id: string): Draft | undefined {
    return this.byId.get(id);
  }

  create(type: TypeModel, id: string): Draft {
    return this.add({ id, type, rights: ALL_RIGHTS, hidden: [] }, true);
  }

  async load(type: TypeModel, ids: readonly string[]): Promise<void> {
    for (const id of ids) {
      const fresh = this.byId.has(id) ? undefined : ownFresh(this.scope, id);
      if (!fresh || !isA(fresh.type, type)) continue;
      const { stored } = this.add({ id, type: fresh.type, rights: ALL_RIGHTS, hidden: [] }, false);
      for (const [name, value] of fresh.values) stored.set(name, value);
    }
    const unknown = distinct(ids).filter((id) => isId(id) && !this.byId.has(id));
    if (unknown.length > 0) await this.find(type, idIn(type, unknown), []);
  }

  async find(type: TypeModel, filter: Filter, attributes: readonly LocalAttribute[]): Promise<Draft[]> {
    return (await findObjects(this.scope, type, filter, { attributes })).map((found) => {
      const draft = this.byId.get(found.id) ?? this.add(found, false);
      for (const attribute of attributes) draft.stored.set(attribute.name, valueOf(found, attribute) ?? null);
      return draft;
    });
  }

  /** Loads the current values of the named attributes, with one statement for each type. */
  async loadValues(wanted: readonly { draft: Draft; names: readonly string[] }[]): Promise<void> {
    const existing = wanted.filter(
      ({ draft, names }) => !draft.isNew && names.some((name) => !draft.stored.has(name)),
    );
    for (const [type, group] of groupBy(existing, ({ draft }) => draft.type)) {
      const attributes = distinct(group.flatMap(({ names }) => names))
        .flatMap((name) => type.attributes.get(name) ?? [])
        .filter((attribute) => attribute.category === 'local')
        .filter((attribute) => !isPassword(attribute) && !isReadLater(attribute));
      if (attributes.length > 0)
        await this.find(
          type,
          idIn(
            type,
            group.map(({ draft }) => draft.id),
          ),
          attributes,
        );
    }
    for (const { draft, names } of existing) for (const name of names) await this.loadNotion(draft, name);
  }

  private async loadNotion(draft: Draft, name: string): Promise<void> {
    const attribute = draft.type.attributes.get(name);
    if (attribute?.category !== 'local' || attribute.source.from !== 'notion') return;
    const { through, keys } = attribute.source;
    const held = { type: draft.type, attribute: through, ids: [draft.id] };
    (draft.notions ??= new Map()).set(
      name,
      await findObjects(this.scope, through.related, EVERYTHING, { attributes: keys, held }),
    );
  }

  private add(
    { id, type, rights, hidden }: Pick<Draft, 'id' | 'type' | 'rights' | 'hidden'>,
    isNew: boolean,
  ): Draft {
    const draft = {
      id,
      type,
      rights,
      hidden,
      isNew,
      stored: new Map(),
      changes: new Map(),
      functionInputs: new Map(),

      origin: undefined,
    };
    this.byId.set(id, draft);
    return draft;
  }
}
