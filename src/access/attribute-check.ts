import { addIfNew, entryOf } from '../model/collections';
import type { Attribute, RemoteAttribute, TypeModel } from '../model/model';
import { BUILT_IN_VIEW_NAMES } from '../model/views';
import { type Filter, matchesById, partsOf } from '../operation/filter';
import type { Order, Query, Selection } from '../operation/selection';
import type { Gate } from './gate';
import type { ViewScope } from './view-scope';

/** Refuses to select, filter or sort by an attribute that no granted view shows. */
export class AttributeCheck {
  private readonly seen = new Map<object, Set<string>>();

  constructor(private readonly gate: Gate) {}

  selection(selection: Selection, scope: ViewScope): void {
    const passed = this.gate.remembered(`selections ${scope.key}`, () => new WeakSet<Selection>());
    if (passed.has(selection) || !this.isFirstVisit(selection, scope)) return;
    for (const [member, fields] of selection.fields) {
      for (const field of fields) {
        if (!('attribute' in field)) continue;
        this.assertShown(field.attribute, member, scope);
        if (field.kind !== 'related') continue;
        const inner = scope.through(member, field.attribute);
        this.query(field.query, inner);
        this.selection(field.selection, inner);
      }
    }
    passed.add(selection);
  }

  query({ filter, order }: Pick<Query, 'filter' | 'order'>, scope: ViewScope): void {
    this.filter(filter, scope);
    for (const key of order) this.order(key, key.path, scope);
  }

  private filter(filter: Filter, scope: ViewScope): void {
    if (!this.isFirstVisit(filter, scope)) return;
    if (filter.kind === 'linked') {
      if (matchesById(filter.filter)) return;
      for (const inner of this.enter(filter.attribute, scope)) this.filter(filter.filter, inner);
    } else if ('attribute' in filter) {
      for (const member of scope.type.family) this.assertShown(filter.attribute, member, scope);
    } else {
      for (const part of partsOf(filter)) this.filter(part, scope);
    }
  }

  private order(order: Order, [step, ...rest]: readonly RemoteAttribute[], scope: ViewScope): void {
    if (step) for (const inner of this.enter(step, scope)) this.order(order, rest, inner);
    else for (const member of scope.type.family) this.assertShown(order.attribute, member, scope);
  }

  private enter(attribute: RemoteAttribute, scope: ViewScope): Iterable<ViewScope> {
    const scopes = scope.type.family.map((member) => {
      this.assertShown(attribute, member, scope);
      return scope.through(member, attribute);
    });
    return new Map(scopes.map((inner) => [inner.key, inner])).values();
  }

  private assertShown(attribute: Attribute, member: TypeModel, scope: ViewScope): void {
    if (attribute.name === 'id' || scope.viewsShowing(member, attribute).length > 0) return;
    const type = scope.type.attributes.has(attribute.name) ? scope.type : member;
    const endpoint = {
      kind: 'objects',
      type,
      single: false,
      view: narrowestViewWith(attribute, type),
    } as const;
    this.gate.deny(endpoint, 'GET', { type: type.name, property: attribute.name });
  }

  private isFirstVisit(part: object, scope: ViewScope): boolean {
    const keys = entryOf(this.seen, part, () => new Set());
    return addIfNew(keys, scope.key);
  }
}

/** The view whose grant a denial suggests. Undefined stands for `public`, which the plain grant opens. */
function narrowestViewWith({ name }: Attribute, type: TypeModel): string | undefined {
  const named = [...type.views.keys()].filter((view) => !BUILT_IN_VIEW_NAMES.includes(view));
  const view = ['public', ...named, ...BUILT_IN_VIEW_NAMES].find((candidate) =>
    type.views.get(candidate)?.some((attribute) => attribute.name === name),
  );
  return view === 'public' ? undefined : (view ?? 'all');
}
