import { groupBy } from '../../model/collections';
import type { Attribute, TypeModel } from '../../model/model';
import { renderedAttributes, summaryOf } from '../../model/views';
import type { Draft } from './draft';
import { listOf, objectOf, orNull, type Schema } from './specification';
import { described, formatNote, outputValue } from './value-schemas';

/**
 * An object as a URL of its type renders it. That URL returns the subtypes too, so their attributes are among the
 * properties. Only `id` and `type` can be required, as object rights may hide any other.
 */
export function viewSchema(draft: Draft, type: TypeModel, view = 'public', label = type.name): Schema {
  return draft.component('schemas', view === 'public' ? label : `${label}.${view}`, () => {
    const members = membersOf(draft, type);
    const shown = members.map((member) => renderedAttributes(member, view, false));
    const required = ['id', 'type'].filter(
      (key) => shown.length > 0 && shown.every((attributes) => attributes.some((one) => one.name === key)),
    );
    const properties = propertiesOf(draft, members, shown.flat(), view);
    return described(
      objectOf(properties, required),
      label === type.name ? type.definition.description : null,
    );
  });
}

/** What a URL that ends in a local attribute answers with. */
export function attributeSchema(draft: Draft, type: TypeModel, attribute: Attribute): Schema {
  return objectOf(propertiesOf(draft, membersOf(draft, type), [attribute], 'public'));
}

/** At the nesting depth it is `{}`, so nothing is required. */
function nestedSchema(draft: Draft, type: TypeModel, view: string): Schema {
  const members = membersOf(draft, type);
  const shown = members.flatMap((member) => renderedAttributes(member, view, true));
  const isSummary = members.every((member) => {
    const [rendered, summary] = [renderedAttributes(member, view, true), summaryOf(member)];
    return rendered.length === summary.length && summary.every((one) => rendered.includes(one));
  });
  const label = draft.labelOf(type, shown);
  const name = isSummary ? `${label}-summary` : `${label}.${view}-nested`;
  return draft.component('schemas', name, () => objectOf(propertiesOf(draft, members, shown, view)));
}

function propertiesOf(
  draft: Draft,
  members: readonly TypeModel[],
  attributes: readonly Attribute[],
  view: string,
): Record<string, Schema> {
  function schemaOf(attribute: Attribute): Schema {
    const { name } = attribute;
    if (attribute.category === 'remote') {
      const nested = nestedSchema(draft, attribute.related, view);
      return attribute.toMany ? listOf(nested) : orNull(nested);
    }
    if (name === 'id') return draft.id;
    if (name === 'type') return { type: 'string', enum: members.map((member) => member.name) };
    const { kind, definition } = attribute;
    const value = outputValue(kind, draft.model.definition.settings);
    return described(value, definition.description, kind.element === 'Date' ? formatNote(kind) : undefined);
  }

  // Two subtypes may each have an attribute of one name.
  const entries = [...groupBy(new Set(attributes), ({ name }) => name)].map(([name, namesakes]) => {
    const [first = {}, ...others] = new Map(
      namesakes.map(schemaOf).map((schema) => [JSON.stringify(schema), schema]),
    ).values();
    return [name, others.length === 0 ? first : { anyOf: [first, ...others] }] as const;
  });
  return Object.fromEntries(entries);
}

/** The types that an object under this one's URL can have. */
export function membersOf({ gate }: Draft, type: TypeModel): TypeModel[] {
  const members = type.family.filter(
    ({ definition, adminOnly }) => !definition.isAbstract && (gate.isOpenToAll || !adminOnly),
  );
  return members.length > 0 ? members : [type];
}
