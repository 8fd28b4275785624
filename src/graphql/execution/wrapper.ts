import type { FieldNode } from 'graphql';
import type { TypeModel } from '../../model/model';
import type { Selection } from '../../operation/selection';
import type { Document, FieldGroup } from './document';
import { type Data, emptyData } from './render';

// The objects around stored ones: connections, aggregates and events.

export type Renderer<T> = (source: T) => unknown;

export function wrapperRenderer<T>(
  document: Document,
  typeName: string,
  parents: readonly FieldNode[],
  rendererOf: (name: string, nodes: FieldGroup) => Renderer<T>,
  onField: (name: string, key: string) => void = () => undefined,
): (source: T) => Data {
  const members = [...document.groupsIn(parents)].map(([key, nodes]): [string, Renderer<T>] => {
    const name = nodes[0].name.value;
    onField(name, key);
    return [key, name === '__typename' ? () => typeName : rendererOf(name, nodes)];
  });
  return (source) => {
    const data = emptyData();
    for (const [key, render] of members) data[key] = render(source);
    return data;
  };
}

/** What to read for an object that several fields show. */
export function mergedSelection(type: TypeModel, selections: readonly Selection[]): Selection {
  const fieldsOf = (member: TypeModel) => selections.flatMap(({ fields }) => fields.get(member) ?? []);
  return { type, fields: new Map(type.family.map((member) => [member, fieldsOf(member)])) };
}
