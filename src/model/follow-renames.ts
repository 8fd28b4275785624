import { buildModel } from './build-model';
import { distinct } from './collections';
import type { RelationshipDefinition, SchemaDefinition, ViewDefinition } from './definition';
import { typesDownstream } from './flows';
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

  function followHidden(relationship: RelationshipDefinition): RelationshipDefinition {
    const earlier = before.relationships.find(({ id }) => id === relationship.id);
    if (earlier?.definition.hiddenAttributes.join() !== relationship.hiddenAttributes.join())
      return relationship;
    // One name can stand for attributes of several types. Each stays hidden under whatever name it has now.
    const hiddenAttributes = relationship.hiddenAttributes.flatMap((name) => {
      const holders = typesDownstream(before.flows, earlier).filter(({ attributes }) => attributes.has(name));
      if (holders.length === 0) return [name];
      return holders.flatMap(({ id, attributes }) => {
        const newType = withoutViews.typesById.get(id);
        return (newType && successorOf(attributes.get(name), newType)?.name) ?? [];
      });
    });
    return { ...relationship, hiddenAttributes: distinct(hiddenAttributes) };
  }

  return buildModel({
    ...edited,
    views: edited.views.map(follow),
    relationships: edited.relationships.map(followHidden),
  });
}

/** The attribute of a changed type that continues an earlier one. */
export function successorOf(attribute: Attribute | undefined, type: TypeModel): Attribute | undefined {
  if (attribute === undefined) return undefined;
  if (attribute.name === 'name') return type.attributes.get('name');
  return [...type.attributes.values()].find(({ id }) => id === attribute.id);
}
