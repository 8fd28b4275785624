import type { Attribute, TypeModel } from './model';

export const BUILT_IN_VIEW_NAMES = ['public', 'ui', 'custom', 'all'];

/** How many levels below the top REST renders in full. On the last one, arrays are `[]` and objects `{}`. */
export const DEFAULT_DEPTH = 3;

const TOP_LEVEL_ONLY = ['ui', 'custom', 'all'];
const SUMMARY = ['id', 'type', 'name'];

/** What an object shrinks to where its view is not rendered in full. */
export function summaryOf(type: TypeModel): Attribute[] {
  return SUMMARY.flatMap((name) => type.attributes.get(name) ?? []);
}

/** The attributes that REST renders for an object under a view. The gate holds GraphQL to the same. */
export function renderedAttributes(type: TypeModel, view: string, nested: boolean): readonly Attribute[] {
  if (!nested) return type.views.get(view) ?? [];
  return (TOP_LEVEL_ONLY.includes(view) ? undefined : type.views.get(view)) ?? summaryOf(type);
}
