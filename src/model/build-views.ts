import type { OpenType } from './build-types';
import type { ViewDefinition } from './definition';
import { type Attribute, isPassword } from './model';
import { assertName, pascalCase, splitNames } from './names';
import { InvalidModel, quote } from './problem';

/** Gives a type its views. Defining a built-in or inherited view adds attributes and never removes one. */
export function addViews(
  type: OpenType,
  builtIn: readonly ViewDefinition[],
  defined: readonly ViewDefinition[],
): void {
  const names = new Map<string, string[]>();
  const extend = (view: string, more: readonly string[]): void => {
    names.set(view, [...new Set([...(names.get(view) ?? []), ...more])]);
  };
  const readable = [...type.attributes.values()].filter((attribute) => !isPassword(attribute));

  for (const [view, attributes] of type.lineage[1]?.views ?? []) extend(view, attributes.map(nameOf));
  for (const view of builtIn) extend(view.name, view.attributes);
  extend('custom', readable.filter((attribute) => !attribute.builtIn).map(nameOf));
  extend('all', [...(names.get('ui') ?? []), ...readable.map(nameOf)]);

  for (const [index, view] of defined.entries()) {
    assertView(type, view, defined.slice(0, index));
    extend(view.name, view.attributes);
    names.set(view.name, sorted(names.get(view.name) ?? [], view.sortOrder));
  }
  for (const [view, attributes] of names) {
    type.views.set(
      view,
      attributes.flatMap((name) => type.attributes.get(name) ?? []),
    );
  }
}

function nameOf(attribute: Attribute): string {
  return attribute.name;
}

function assertView(type: OpenType, view: ViewDefinition, earlier: readonly ViewDefinition[]): void {
  assertName('view', view.name, { type: type.name });
  if (earlier.some(({ name }) => name === view.name)) {
    throw new InvalidModel('already_taken', { type: type.name }, `the view ${view.name} is defined twice`);
  }
  for (const name of view.attributes) {
    const attribute = type.attributes.get(name);
    const place = { type: type.name, property: name };
    if (!attribute) {
      throw new InvalidModel(
        'unknown_property',
        place,
        `the view ${view.name} lists ${quote(name)}, which is no attribute of the type`,
      );
    }
    if (isPassword(attribute)) {
      throw new InvalidModel(
        'is_write_only_property',
        place,
        `a password cannot be in the view ${view.name}`,
      );
    }
  }
}

function sorted(names: readonly string[], sortOrder: string | null): string[] {
  if (sortOrder === 'alphabetic') return names.toSorted();
  return [...new Set([...splitNames(sortOrder).filter((name) => names.includes(name)), ...names])];
}

/** Signatures capitalise view names, so two spellings of one name would share a grant. */
export function distinctViewNames(types: Iterable<OpenType>): Set<string> {
  const spellings = new Map<string, string>();
  for (const type of types) {
    for (const name of type.views.keys()) {
      const taken = spellings.get(pascalCase(name)) ?? name;
      if (taken !== name) {
        const reason = `the views ${taken} and ${name} would share the signature _${pascalCase(name)}`;
        throw new InvalidModel('already_taken', { type: type.name }, reason);
      }
      spellings.set(pascalCase(name), name);
    }
  }
  return new Set(spellings.values());
}
