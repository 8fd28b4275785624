import { successorOf } from '../model/follow-renames';
import type { Model, TypeModel } from '../model/model';
import { upperFirst } from '../model/names';
import { BUILT_IN_VIEW_NAMES } from '../model/views';
import { parseSignature, viewSegment } from './signature';

/**
 * The signature that names the same endpoint after a schema change. It is undefined if that endpoint is gone,
 * so that whatever takes the name next starts out closed.
 */
export function followSignature(signature: string, before: Model, after: Model): string | undefined {
  const { segments, type, attribute, view } = parseSignature(before, signature);
  if (!type) return signature;
  const newType = after.typesById.get(type.id);
  if (!newType) return undefined;
  const newAttribute = successorOf(attribute, newType);
  const viewHolder = attribute?.category === 'remote' ? attribute.related : type;
  const newView = view === undefined ? undefined : followView(view, viewHolder, before, after);
  if ((attribute && !newAttribute) || (view && !newView)) return undefined;

  const canonical = {
    type: newType.name,
    attribute: upperFirst(newAttribute?.name ?? ''),
    view: viewSegment(newView ?? ''),
  };
  // A looser spelling stays as it was written for as long as it means the same.
  const reread = parseSignature(after, signature);
  if (reread.type === newType && reread.attribute === newAttribute && reread.view === newView)
    return signature;
  return segments.map(({ text, role }) => (role === 'other' ? text : canonical[role])).join('/');
}

function followView(view: string, type: TypeModel, before: Model, after: Model): string | undefined {
  if (BUILT_IN_VIEW_NAMES.includes(view)) return view;
  const holders = type.views.has(view) ? type.lineage.toReversed() : type.family;
  const definitions = holders.flatMap((holder) =>
    before.definition.views.filter(({ typeId, name }) => typeId === holder.id && name === view),
  );
  if (definitions.length === 0) return view;
  return definitions.flatMap(({ id }) => after.definition.views.filter((other) => other.id === id))[0]?.name;
}
