import { MAX_MEASURES, tooManyMeasures } from '../../engine/read/aggregate';
import { distinct } from '../../model/collections';
import { localAttribute, type TypeModel } from '../../model/model';
import type { AggregateFunction, Group, Measure } from '../../operation/aggregate';
import type { AggregateOperation } from '../../operation/operation';
import { type Order, type RelatedField, WHOLE_LIST } from '../../operation/selection';
import { aggregateNamesOf, namesOf } from '../schema/names';
import { type Arguments, queryOf } from './arguments';
import type { Document, FieldGroup } from './document';
import { type Data, renderObject, serialize } from './render';
import { type Renderer, wrapperRenderer } from './wrapper';

export interface AggregatePlan {
  readonly request: Pick<AggregateOperation, 'query' | 'measures' | 'keyObjects'>;
  readonly render: (group: Group) => Data;
}

export function planAggregate(
  document: Document,
  type: TypeModel,
  args: Arguments,
  group: FieldGroup,
): AggregatePlan {
  const keyNames = distinct((args.groupBy ?? []) as string[]);
  const names = aggregateNamesOf(type);
  const measures: Measure[] = [];
  const keyObjects: RelatedField[] = [];
  let selected = 0;
  // Each is repeated for every group.
  function countField(): void {
    if (++selected > MAX_MEASURES) throw tooManyMeasures();
  }

  function keyRenderer(name: string, nodes: FieldGroup): Renderer<Group> {
    const [index, attribute] = [keyNames.indexOf(name), type.attributes.get(name)];
    if (index < 0 || !attribute) return () => null;
    if (attribute.category === 'local') return ({ keys }) => serialize(keys[index], attribute.kind);
    const selection = document.selectionOf(attribute.related, nodes);
    const field = { kind: 'related', key: name, attribute, query: WHOLE_LIST, selection } as const;
    keyObjects.push(field);
    return ({ related }) => {
      const object = related.get(field);
      return object ? renderObject(object, selection) : null;
    };
  }

  function measureRenderer(measured: AggregateFunction, name: string): Renderer<Group> {
    const attribute = localAttribute(type, name);
    const index = measures.push({ function: measured, attribute }) - 1;
    return ({ values }) => (measured === 'avg' ? values[index] : serialize(values[index], attribute.kind));
  }

  const render = wrapperRenderer<Group>(
    document,
    namesOf(type).types.aggregate,
    group,
    (name, nodes) => {
      if (name === 'count') return ({ count }) => count;
      if (name === 'key') return wrapperRenderer(document, names.key, nodes, keyRenderer, countField);
      const measured = name as AggregateFunction;
      return wrapperRenderer(
        document,
        names[measured],
        nodes,
        (inner) => measureRenderer(measured, inner),
        countField,
      );
    },
    countField,
  );
  const order = keyNames.map((name): Order => {
    const attribute = type.attributes.get(name);
    return attribute?.category === 'remote'
      ? { path: [attribute], attribute: localAttribute(attribute.related, 'id'), descending: false }
      : { path: [], attribute: localAttribute(type, name), descending: false };
  });
  return { request: { query: { ...queryOf(type, args), order }, measures, keyObjects }, render };
}
