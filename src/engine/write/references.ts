import { distinct, entryOf, groupBy } from '../../model/collections';
import { startsAt } from '../../model/flows';
import { isId } from '../../model/ids';
import { isA, type NotionSource, type TypeModel, type UniqueKey } from '../../model/model';
import { InvalidValue, quote } from '../../model/problem';
import { RequestError } from '../../operation/errors';
import type { Input } from '../../operation/operation';
import { findObject } from '../read/find';
import { parseValue } from './assign';
import type { Batch, Reference, Visit } from './batch';
import type { Draft } from './draft';
import { candidatesFilter, fingerprintOf, type KeyValues } from './unique-keys';

// What REST shows of a nested object, so that a response can be sent back as it is.
const SUMMARY_KEYS = ['id', 'type', 'name'];

interface Lookup {
  readonly key: UniqueKey;
  readonly values: KeyValues;
}

/**
 * Finds the objects that remote attributes mention, by id or by a unique key, among the readable ones. Where
 * there is none and the relationship allows it, one is created.
 */
export class ReferenceResolver {
  private readonly known = new Map<UniqueKey, Map<string, Set<Draft>>>();
  private readonly notionKeys = new Map<NotionSource, UniqueKey>();

  constructor(private readonly batch: Batch) {}

  /** Lets later references find an object by the unique values that it is being given. */
  register({ draft, input }: Visit): void {
    for (const { key, values } of this.lookupsIn(input, draft.type, draft.type.uniqueKeys))
      this.remember(key, values, draft);
  }

  /** Finds the objects that have the values which these inputs give for these keys. */
  loadHolders(type: TypeModel, keys: readonly UniqueKey[], inputs: readonly Input[]): Promise<void> {
    return this.loadByKeys(inputs.flatMap((input) => this.lookupsIn(input, type, keys)));
  }

  /** Among those that were loaded or registered. */
  holdersOf(type: TypeModel, keys: readonly UniqueKey[], input: Input): Draft[] {
    return this.knownBy(this.lookupsIn(input, type, keys));
  }

  /** Returns the input that the references carry for the objects themselves. */
  async resolve(references: readonly Reference[]): Promise<Visit[]> {
    const byId = references.filter(({ input }) => input.id !== undefined && input.id !== null);
    for (const [type, group] of groupBy(byId, ({ attribute }) => attribute.related)) {
      await this.batch.drafts.load(type, group.map(({ input }) => input.id).filter(isId));
    }
    const withId = new Set(byId);
    const lookups = new Map(
      references.filter((one) => !withId.has(one)).map((one) => [one, this.lookupsOf(one)]),
    );
    await this.loadByKeys([...lookups.values()].flat());

    const visits: Visit[] = [];
    for (const reference of references) {
      const keys = lookups.get(reference);
      const visit = keys ? this.byKeys(reference, keys) : await this.byId(reference);
      reference.draft = visit?.draft;
      if (visit && !reference.lookupOnly && (keys || Object.keys(visit.input).length > 1)) visits.push(visit);
    }
    return visits;
  }

  private async byId({ holder, attribute, input }: Reference): Promise<Visit | undefined> {
    const { transaction, drafts } = this.batch;
    const { id } = input;
    const draft = isId(id) ? drafts.get(id) : undefined;
    if (draft && isA(draft.type, attribute.related)) return { draft, input, identifying: SUMMARY_KEYS };
    if (this.batch.hasFault) return undefined;

    const other = draft ?? (isId(id) ? await findObject(transaction, transaction.model.node, id) : undefined);
    const { name } = attribute.related;
    const fault = other
      ? new InvalidValue('must_be_of_type', `must be of type ${name}, not ${other.type.name}`, name)
      : new InvalidValue(
          'object_not_found',
          `must be the id of a ${name}, and ${quote(id)} is not`,
          isId(id) ? id : undefined,
        );
    this.batch.reject(holder.type, attribute.name, fault, holder.origin);
    return undefined;
  }

  private byKeys(reference: Reference, lookups: readonly Lookup[]): Visit | undefined {
    const { holder, attribute, input, notion } = reference;
    const [draft, another] = this.knownBy(lookups).filter(({ type }) => isA(type, attribute.related));
    if (draft && !another) {
      const keyNames = lookups.flatMap(({ key }) => key.attributes.map(({ name }) => name));
      const visit = {
        draft,
        input: { ...input, id: undefined },
        identifying: [...SUMMARY_KEYS, ...keyNames],
      };
      if (!reference.lookupOnly) this.register(visit);
      if (draft.isNew && (input.type ?? draft.type.name) !== draft.type.name) {
        this.batch.reject(
          draft.type,
          'type',
          new InvalidValue(
            'must_be_of_type',
            'must be the same wherever the object is mentioned',
            draft.type.name,
          ),
        );
      }
      return visit;
    }
    const mayCreate = notion
      ? notion.source.creates
      : startsAt(attribute.relationship.definition.autocreation, attribute.end);
    if (!draft && !reference.lookupOnly && mayCreate) {
      const visit = this.batch.create(attribute.related, input);
      this.register(visit);
      for (const { key, values } of lookups) this.remember(key, values, visit.draft);
      return visit;
    }
    if (notion) {
      const problem = { type: holder.type.name, property: notion.name, token: 'object_not_found' };
      this.batch.rejectWith(
        new RequestError(
          404,
          `${problem.type}.${notion.name} must match exactly one ${attribute.related.name}`,
          [problem],
        ),
      );
      return undefined;
    }
    const { name } = attribute.related;
    const fault = another
      ? new InvalidValue('ambiguous_reference', `must mean one ${name}, but its unique values match several`)
      : new InvalidValue('object_not_found', `must give the id or a unique attribute of an existing ${name}`);
    this.batch.reject(holder.type, attribute.name, fault, holder.origin);
    return undefined;
  }

  private knownBy(lookups: readonly Lookup[]): Draft[] {
    return distinct(
      lookups.flatMap(({ key, values }) => [...(this.known.get(key)?.get(fingerprintOf(values)) ?? [])]),
    );
  }

  private lookupsOf({ attribute: { related }, input, notion }: Reference): Lookup[] {
    if (notion) {
      const key = entryOf(this.notionKeys, notion.source, () => ({
        type: related,
        attributes: notion.source.keys,
        compound: true,
      }));
      return this.lookupsIn(input, related, [key]);
    }
    const named = related.family.find(({ name }) => name === input.type) ?? related;
    return this.lookupsIn(input, named, distinct(named.family.flatMap(({ uniqueKeys }) => uniqueKeys)));
  }

  private lookupsIn(input: Input, type: TypeModel, keys: readonly UniqueKey[]): Lookup[] {
    const complete = keys.filter(({ attributes }) =>
      attributes.every(({ name }) => input[name] !== undefined),
    );
    return complete
      .map((key) => ({ key, values: this.valuesOf(key, type, input) }))
      .filter(({ values }) => values.some((value) => value !== null));
  }

  private valuesOf({ attributes }: UniqueKey, type: TypeModel, input: Input): KeyValues {
    return attributes.map((attribute) => {
      try {
        return parseValue(attribute, input[attribute.name]);
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        this.batch.reject(type, attribute.name, error, input);
        return null;
      }
    });
  }

  private async loadByKeys(lookups: readonly Lookup[]): Promise<void> {
    for (const [key, group] of groupBy(lookups, (lookup) => lookup.key)) {
      const filter = candidatesFilter(
        key,
        group.map(({ values }) => values),
      );
      for (const draft of await this.batch.drafts.find(key.type, filter, key.attributes)) {
        this.remember(
          key,
          key.attributes.map(({ name }) => draft.stored.get(name) ?? null),
          draft,
        );
      }
    }
  }

  private remember(key: UniqueKey, values: KeyValues, draft: Draft): void {
    entryOf(
      entryOf(this.known, key, () => new Map()),
      fingerprintOf(values),
      () => new Set(),
    ).add(draft);
  }
}
