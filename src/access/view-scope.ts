import { distinct, entryOf } from '../model/collections';
import type { Attribute, RemoteAttribute, TypeModel } from '../model/model';
import { renderedAttributes } from '../model/views';
import type { Gate } from './gate';

type OpenViews = (readonly [string, readonly Attribute[]])[];

interface Position {
  readonly type: TypeModel;
  /** The granted views under which REST would render objects at this position. */
  readonly ledBy: readonly string[];
  readonly nested: boolean;
  /** Which of the caller's grants for the type itself count as well. */
  readonly ownGrants: 'none' | 'list' | 'single';
}

/** Which attributes a caller's grants open at one position in a selection or filter. */
export class ViewScope {
  /** Equal for scopes that allow the same. */
  readonly key: string;
  private readonly openViews = new Map<TypeModel, OpenViews>();

  constructor(
    private readonly gate: Gate,
    private readonly position: Position,
  ) {
    const { type, ledBy, nested, ownGrants } = position;
    this.key = `${type.id} ${nested} ${ownGrants} ${(ledBy.length > 1 ? ledBy.toSorted() : ledBy).join()}`;
  }

  get type(): TypeModel {
    return this.position.type;
  }

  opensAnyView(member: TypeModel): boolean {
    return this.viewsOf(member).length > 0;
  }

  /** The views that show the attribute on objects of exactly the type `member`. */
  viewsShowing(member: TypeModel, { name }: Attribute): string[] {
    const showing = this.viewsOf(member).filter(([, attributes]) =>
      attributes.some((shown) => shown.name === name),
    );
    return distinct(showing.map(([view]) => view));
  }

  /** The scope of the objects that `member` holds in a remote attribute. */
  through(member: TypeModel, attribute: RemoteAttribute): ViewScope {
    return new ViewScope(this.gate, {
      type: attribute.related,
      ledBy: this.viewsShowing(member, attribute),
      nested: true,
      ownGrants: attribute.toMany ? 'list' : 'single',
    });
  }

  private viewsOf(member: TypeModel): OpenViews {
    return entryOf(this.openViews, member, () =>
      this.gate.remembered(`views ${member.id} ${this.key}`, () => this.findViews(member)),
    );
  }

  private findViews(member: TypeModel): OpenViews {
    const { type, ledBy, nested, ownGrants } = this.position;
    // A type's URL returns its subtypes too, so the grants of every type in between count.
    const urlTypes = ownGrants === 'none' ? [] : member.lineage.slice(0, member.lineage.indexOf(type) + 1);
    const granted = [...member.views].filter(([view]) =>
      urlTypes.some((urlType) => mayGet(this.gate, urlType, view, ownGrants === 'single')),
    );
    return [...ledBy.map((view) => [view, renderedAttributes(member, view, nested)] as const), ...granted];
  }
}

/** The plain grant of a type opens its `public` view. */
export function mayGet(gate: Gate, type: TypeModel, view: string, single: boolean): boolean {
  const endpoint = { kind: 'objects', type, single } as const;
  return gate.passes({ ...endpoint, view }, 'GET') || (view === 'public' && gate.passes(endpoint, 'GET'));
}
