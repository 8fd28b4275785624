import { distinct, groupBy } from '../../model/collections';
import type { TypeModel } from '../../model/model';
import { DEFAULT_DEPTH } from '../../model/views';
import { idIn } from '../../operation/filter';
import { isMap, mapLeaves, ObjectRef } from '../../operation/script-value';
import { type Selection, WHOLE_LIST } from '../../operation/selection';
import { ReadBudget } from '../read/budget';
import { readObjects } from '../read/read-objects';
import type { ReadScope } from '../read/scope';
import { Renderer, type RenderOptions } from './renderer';

/**
 * A script's result as JSON text. The objects in it are read again with the caller's rights: one that is not
 * readable drops out of a list, and is null anywhere else.
 */
export async function renderValue(
  scope: ReadScope,
  value: unknown,
  selectionFor: (type: TypeModel) => Selection,
  options: Partial<RenderOptions> = {},
): Promise<string> {
  const { model, request } = scope;
  const refs: ObjectRef[] = [];
  mapLeaves(value, (leaf) => leaf instanceof ObjectRef && refs.push(leaf));
  const budget = new ReadBudget(request.limits);
  const renderer = new Renderer(
    { model, limits: request.limits, isShownByAnyView: () => false },
    { depth: DEFAULT_DEPTH, withNulls: true, ...options },
  );
  const readable = new Map<string, () => string>();
  for (const [type, group] of groupBy(refs, (ref) => ref.type)) {
    const ids = distinct(group.map(({ id }) => id));
    const selection = selectionFor(type);
    const query = { ...WHOLE_LIST, filter: idIn(type, ids), limit: ids.length };
    for (const object of (await readObjects(scope, { type, query, selection, shape: 'rendered' }, budget))
      .objects) {
      readable.set(object.id, () => renderer.object(object, selection));
    }
  }

  function render(part: unknown): string {
    if (part instanceof ObjectRef) return readable.get(part.id)?.() ?? 'null';
    if (Array.isArray(part))
      return `[${part
        .filter((item) => !(item instanceof ObjectRef) || readable.has(item.id))
        .map(render)
        .join(',')}]`;
    if (isMap(part))
      return `{${Object.entries(part)
        .map(([key, item]) => `${JSON.stringify(key)}:${render(item)}`)
        .join(',')}}`;
    return renderer.plain(part);
  }
  return render(value);
}
