import { notionFormatOf } from './build-computed';
import { buildModel } from './build-model';
import { distinct } from './collections';
import {
  type AttributeDefinition,
  isComputedKind,
  type RelationshipDefinition,
  type SchemaDefinition,
  type ViewDefinition,
} from './definition';
import { typesDownstream } from './flows';
import { type Attribute, type Model, objectTypesOf, type TypeModel } from './model';
import { splitNames } from './names';

/**
 * Builds the model for an edited definition. Lists of attribute names that the edit left alone still mean
 * the attributes they meant before: a renamed one gets its new name, and a removed one drops out.
 */
export function buildEditedModel(before: Model, edited: SchemaDefinition): Model {
  if (onlyAdds(before.definition, edited)) return buildModel(edited, before.trusted);
  const attributes = followNotions(before, edited);
  const withoutViews = buildModel({ ...edited, attributes, views: [] });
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
      const holders = typesDownstream(before.flows, earlier).filter((type) => type.attributes.has(name));
      if (holders.length === 0) return [name];
      return holders.flatMap((holder) => {
        const newType = withoutViews.typesById.get(holder.id);
        return (newType && successorOf(holder.attributes.get(name), newType)?.name) ?? [];
      });
    });
    return { ...relationship, hiddenAttributes: distinct(hiddenAttributes) };
  }

  return buildModel(
    {
      ...edited,
      attributes,
      views: edited.views.map(follow),
      relationships: edited.relationships.map(followHidden),
    },
    before.trusted,
  );
}

/** Then every name still means what it did. */
function onlyAdds(before: SchemaDefinition, edited: SchemaDefinition): boolean {
  return (['types', 'attributes', 'relationships', 'views'] as const).every((list) => {
    const kept = new Set<unknown>(edited[list]);
    return before[list].every((part) => kept.has(part));
  });
}

/** A name whose attribute is gone stays, so that the change is refused rather than the Notion lost. */
function followNotions(before: Model, edited: SchemaDefinition): readonly AttributeDefinition[] {
  const stored = edited.attributes.filter(({ kind }) => !isComputedKind(kind));
  if (stored.length === edited.attributes.length) return edited.attributes;
  const plain = buildModel({ ...edited, attributes: stored, views: [] });
  const earlier = new Map(
    objectTypesOf(before).flatMap((type) =>
      [...type.attributes.values()].map((one) => [one.id, one] as const),
    ),
  );
  return edited.attributes.map((definition) => {
    const old = earlier.get(definition.id);
    const type = plain.typesById.get(definition.typeId);
    if (
      !type ||
      old?.category !== 'local' ||
      !('through' in old.source) ||
      old.definition.format !== definition.format
    )
      return definition;
    const through = successorOf(old.source.through, type);
    if (through?.category !== 'remote') return definition;
    const { keys, creates } = notionFormatOf(definition);
    const { related } = old.source.through;
    const names = [
      through.name,
      ...keys.map((key) => successorOf(related.attributes.get(key), through.related)?.name ?? key),
    ];
    return names.join() === [old.source.through.name, ...keys].join()
      ? definition
      : { ...definition, format: [...names, ...(creates ? ['true'] : [])].join(', ') };
  });
}

/** The attribute of a changed type that continues an earlier one. */
export function successorOf(attribute: Attribute | undefined, type: TypeModel): Attribute | undefined {
  if (attribute === undefined) return undefined;
  if (attribute.name === 'name') return type.attributes.get('name');
  const namesake = type.attributes.get(attribute.name);
  return namesake?.id === attribute.id
    ? namesake
    : [...type.attributes.values()].find(({ id }) => id === attribute.id);
}
