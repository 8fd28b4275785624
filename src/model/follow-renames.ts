import { buildModel } from './build-model';
import type { SchemaDefinition, ViewDefinition } from './definition';
import type { Attribute, Model, TypeModel } from './model';
import { splitNames } from './names';

/**
 * Builds the model for an edited definition. Lists of attribute names that the edit left alone still mean
 * the attributes they meant before: a renamed one gets its new name, and a removed one drops out.
 */
export function buildEditedModel(before: Model, edited: SchemaDefinition): Model {
  const withoutViews = buildModel({ ...edited, views: [] });
  const earlierViews = new Map(before.definition.views.map((view) => [view.id, view]));

  function follow(view: ViewDefinition): ViewDefinition {
    const earlier = earlierViews.get(view.id);
    const oldType = earlier && before.typesById.get(earlier.typeId);
    const newType = withoutViews.typesById.get(view.typeId);
    if (!earlier || !oldType || !newType) return view;
    const renamed = (names: readonly string[]): string[] =>
      names.flatMap((name) => successorOf(oldType.attributes.get(name), newType)?.name ?? []);
    const followsOrder =
      view.sortOrder === earlier.sortOrder && ![null, 'alphabetic'].includes(view.sortOrder);
    return {
      ...view,
      attributes: view.attributes === earlier.attributes ? renamed(view.attributes) : view.attributes,
      sortOrder: followsOrder ? renamed(splitNames(view.sortOrder)).join(', ') : view.sortOrder,
    };
  }

  return buildModel({ ...edited, views: edited.views.map(follow) });
}

/** The attribute of a changed type that continues an earlier one. */
export function successorOf(attribute: Attribute | undefined, type: TypeModel): Attribute | undefined {
  if (attribute === undefined) return undefined;
  if (attribute.name === 'name') return type.attributes.get('name');
  return [...type.attributes.values()].find(({ id }) => id === attribute.id);
}
