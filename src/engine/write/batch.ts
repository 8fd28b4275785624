import { isId, newId } from '../../model/ids';
import {
  isA,
  type LocalAttribute,
  type NotionSource,
  type RemoteAttribute,
  type TypeModel,
} from '../../model/model';
import { InvalidValue, quote } from '../../model/problem';
import { invalidValue, type RequestError } from '../../operation/errors';
import type { Input } from '../../operation/operation';
import { type Draft, Drafts } from './draft';
import { blame } from './origin';
import { cachedStoredAttributesOf } from './stored-attributes';
import type { Transaction } from './transaction';

/** Input to apply to one object. */
export interface Visit {
  readonly draft: Draft;
  readonly input: Input;
  /** Keys that only say which object is meant. While unchanged, they need no right. */
  readonly identifying: readonly string[];
}

/** A mention of another object in a remote attribute. */
export interface Reference {
  readonly holder: Draft;
  readonly attribute: RemoteAttribute;
  readonly input: Input;
  /** An object that is being unlinked is only looked up. */
  readonly lookupOnly: boolean;
  /** Set where a Notion's value names the object, by attributes that need not be unique. */
  readonly notion?: LocalAttribute & { readonly source: NotionSource };
  draft?: Draft;
}

export interface LinkEdit {
  readonly holder: Draft;
  readonly attribute: RemoteAttribute;
  readonly mode: 'set' | 'add' | 'remove';
  readonly others: readonly { readonly draft?: Draft }[];
  /** Set when the link itself is what the client creates. It must not exist yet. */
  readonly linkId?: string;
  readonly origin?: Input;
}

/** Everything that one operation writes, gathered so that each step takes few statements. */
export class Batch {
  readonly drafts: Drafts;
  readonly linkEdits: LinkEdit[] = [];
  /** Ids that the client chose for new objects. */
  readonly chosenIds: Draft[] = [];
  private firstFault: RequestError | undefined;

  constructor(readonly transaction: Transaction) {
    this.drafts = new Drafts(transaction);
  }

  get hasFault(): boolean {
    return this.firstFault !== undefined;
  }

  /** Holds a fault in the input back until all rights are checked, so that it tells an outsider nothing. */
  reject(type: TypeModel, property: string, fault: InvalidValue, origin?: Input): void {
    if (!this.hasFault) this.rejectWith(blame(invalidValue(type.name, property, fault), origin));
  }

  rejectWith(error: RequestError): void {
    this.firstFault ??= error;
  }

  throwFirstFault(): void {
    if (this.firstFault) throw this.firstFault;
  }

  /** Starts a new object of the type, or of the subtype that its input names. */
  create(declared: TypeModel, input: Input): Visit {
    const type = this.typeToCreate(declared, input);
    const chosenId = this.chosenId(type, input);
    const draft = this.drafts.create(type, chosenId ?? newId());
    draft.origin = input;
    if (chosenId) this.chosenIds.push(draft);
    // An attribute without an entry counts as null.
    for (const { name, defaultValue } of cachedStoredAttributesOf(type))
      if (defaultValue !== null) draft.stored.set(name, defaultValue);
    return { draft, input, identifying: [] };
  }

  private typeToCreate(declared: TypeModel, input: Input): TypeModel {
    const typeName = input.type;
    const named = typeof typeName === 'string' ? this.transaction.model.types.get(typeName) : undefined;
    const type = named && isA(named, declared) ? named : declared;
    if (typeName !== undefined && typeName !== null && type !== named) {
      const expectation = `must be ${declared.name} or one of its subtypes, not ${quote(typeName)}`;
      this.reject(declared, 'type', new InvalidValue('must_be_of_type', expectation, declared.name), input);
    }
    if (type.definition.isAbstract) {
      this.reject(
        type,
        'type',
        new InvalidValue('is_abstract', `must name a subtype, as ${type.name} is abstract`),
        input,
      );
    }
    return type;
  }

  private chosenId(type: TypeModel, input: Input): string | undefined {
    const { id } = input;
    if (id === undefined || id === null) return undefined;
    if (isId(id) && !this.drafts.get(id)) return id;
    this.reject(type, 'id', isId(id) ? idTaken(id) : notAnId(), input);
    return undefined;
  }
}

function notAnId(): InvalidValue {
  return new InvalidValue('must_be_id', 'must be 32 lower-case hexadecimal digits');
}

export function idTaken(id: string): InvalidValue {
  return new InvalidValue('already_taken', 'is already taken', id);
}
