import type { ViewDefinition } from '../model/definition';
import { successorOf } from '../model/follow-renames';
import type { Attribute, Method, Model, TypeModel } from '../model/model';
import { upperFirst } from '../model/names';
import { InvalidModel } from '../model/problem';
import { BUILT_IN_VIEW_NAMES, renderedAttributes } from '../model/views';
import { parseSignature, viewSegment } from './signature';

/**
 * The signature that names the same endpoint after a schema change. It is undefined if that endpoint is gone,
 * so that whatever takes the name next starts out closed.
 */
export function followSignature(signature: string, before: Model, after: Model): string | undefined {
  const { segments, type, attribute, method, view } = parseSignature(before, signature);
  const newType = type ? after.typesById.get(type.id) : after.node;
  if (!newType) return undefined;
  const newAttribute = successorOf(attribute, newType);
  const newMethod = method && followMethod(method, type ? newType.methods : after.globalMethods);
  if ((attribute && !newAttribute) || (method && !newMethod)) return undefined;
  const newView =
    view &&
    followView(
      signature,
      view,
      [before, method ? before.node : holderOf(type ?? before.node, attribute)],
      [after, method ? after.node : holderOf(newType, newAttribute)],
    );
  if (view && !newView) return undefined;
  if (!type && !method && !view) return signature;

  const canonical = {
    type: newType.name,
    attribute: upperFirst(newAttribute?.name ?? ''),
    method: upperFirst(newMethod?.name ?? ''),
    view: viewSegment(newView ?? ''),
  };
  // A looser spelling stays as it was written for as long as it means the same.
  const reread = parseSignature(after, signature);
  if (
    (reread.type ?? after.node) === newType &&
    reread.attribute === newAttribute &&
    reread.method === newMethod &&
    reread.view === newView
  )
    return signature;
  return segments.map(({ text, role }) => (role === 'other' ? text : canonical[role])).join('/');
}

/** Where an override comes or goes, the name stays. */
function followMethod(method: Method, methods: ReadonlyMap<string, Method>): Method | undefined {
  const namesake = methods.get(method.name);
  const isOverride = namesake && namesake.declaredBy?.id !== method.declaredBy?.id;
  return isOverride ? namesake : [...methods.values()].find(({ id }) => id === method.id);
}

function holderOf(type: TypeModel, attribute: Attribute | undefined): TypeModel {
  return attribute?.category === 'remote' ? attribute.related : type;
}

type Holder = readonly [Model, TypeModel];

function followView(
  signature: string,
  view: string,
  [before, type]: Holder,
  [after, newType]: Holder,
): string | undefined {
  if (BUILT_IN_VIEW_NAMES.includes(view)) return view;
  const own = definitionsOf(before, type.views.has(view) ? type.lineage.toReversed() : type.family, view);
  if (own.length === 0) return view;
  const names = own.flatMap(({ id }) => after.definition.views.find((other) => other.id === id)?.name ?? []);
  if (names.every((name) => name === view)) return names[0];
  const followed = type.views.has(view) || !names.includes(view) ? (names[0] as string) : view;

  // Subtypes and nested objects are rendered under the same name, and may have another view of the new one.
  const earlierNames = new Map(before.definition.views.map(({ id, name }) => [id, name]));
  const stranger = definitionsOf(after, typesRendered(newType, followed), followed).find(
    ({ id }) => (earlierNames.get(id) ?? view) !== view,
  );
  if (!stranger && !BUILT_IN_VIEW_NAMES.includes(followed)) return followed;
  const place = { type: after.typesById.get(stranger?.typeId ?? '')?.name ?? newType.name };
  const reason = `the grant ${signature} would follow the renamed view and open the view ${followed} too; change or delete that grant first`;
  throw new InvalidModel('grant_would_widen', place, reason);
}

function definitionsOf({ definition }: Model, types: readonly TypeModel[], view: string): ViewDefinition[] {
  const named = definition.views.filter(({ name }) => name === view);
  return types.flatMap(({ id }) => named.filter(({ typeId }) => typeId === id));
}

function typesRendered(root: TypeModel, view: string): TypeModel[] {
  const reached = new Set(root.family);
  for (const type of reached) {
    for (const attribute of renderedAttributes(type, view, false)) {
      if (attribute.category === 'remote') for (const member of attribute.related.family) reached.add(member);
    }
  }
  return [...reached].flatMap(({ lineage }) => lineage);
}
