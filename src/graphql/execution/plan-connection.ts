import type { FieldNode } from 'graphql';
import type { TypeModel } from '../../model/model';
import { badRequest, LimitExceeded } from '../../operation/errors';
import type { ReadOperation } from '../../operation/operation';
import type { ReadResult, ResultObject } from '../../operation/result';
import type { Field, Selection } from '../../operation/selection';
import { uniformSelection } from '../../operation/selection';
import { namesOf } from '../schema/names';
import { type Arguments, countIn, queryOf } from './arguments';
import { Cursors } from './cursor';
import type { Document, FieldGroup } from './document';
import { type Data, renderObject } from './render';
import { mergedSelection, type Renderer, wrapperRenderer } from './wrapper';

// Each repeats the whole page, and aliases could ask for thousands.
const MAX_PER_OBJECT_FIELDS = 20;

export interface ConnectionPlan {
  readonly request: Pick<ReadOperation, 'query' | 'keyset' | 'selection' | 'count'>;
  render(result: ReadResult): Data;
}

type Edge = { readonly object: ResultObject; readonly cursor: () => string };

export function planConnection(
  document: Document,
  type: TypeModel,
  args: Arguments,
  group: FieldGroup,
): ConnectionPlan {
  const [first, last] = [countIn(args, 'first'), countIn(args, 'last')];
  if (first !== undefined && last !== undefined) {
    throw badRequest('Give either first or last, not both', { property: 'last', token: 'invalid_parameter' });
  }
  const query = { ...queryOf(type, args), limit: first ?? last };
  const cursors = new Cursors(query.order);
  const keyset = {
    after: cursors.decode(args.after, 'after'),
    before: cursors.decode(args.before, 'before'),
    fromEnd: last !== undefined,
  };
  const names = namesOf(type).types;
  const selections: Selection[] = [];
  // They load nothing, but count towards the size of the response.
  const edgeKeys: Field[] = [];
  let perObjectFields = 0;
  let isCounted = false;

  function shaped<T>(
    typeName: string,
    parents: readonly FieldNode[],
    rendererOf: (name: string, nodes: FieldGroup) => Renderer<T>,
  ): (source: T) => Data {
    return wrapperRenderer(document, typeName, parents, rendererOf, (name, key) => {
      if (typeName === names.edge) edgeKeys.push({ kind: 'typename', key });
      if ((typeName !== names.edge && name !== 'nodes') || ++perObjectFields <= MAX_PER_OBJECT_FIELDS) return;
      throw new LimitExceeded(
        'maxConnectionFields',
        MAX_PER_OBJECT_FIELDS,
        `A connection may select nodes and the fields of edges at most ${MAX_PER_OBJECT_FIELDS} times`,
      );
    });
  }

  function nodeRenderer(nodes: FieldGroup): Renderer<Edge> {
    const selection = document.selectionOf(type, nodes);
    selections.push(selection);
    return ({ object }) => renderObject(object, selection);
  }

  const edgesOf = ({ objects, positions }: ReadResult): Edge[] =>
    objects.map((object, index) => ({ object, cursor: () => cursors.encode(positions[index] ?? []) }));
  const pageInfo: Record<string, Renderer<ReadResult>> = {
    hasNextPage: ({ hasMore }) => (keyset.fromEnd ? keyset.before !== undefined : hasMore),
    hasPreviousPage: ({ hasMore }) => (keyset.fromEnd ? hasMore : keyset.after !== undefined),
    startCursor: ({ positions: [start] }) => (start ? cursors.encode(start) : null),
    endCursor: ({ positions }) => (positions.length > 0 ? cursors.encode(positions.at(-1) ?? []) : null),
  };

  const render = shaped<ReadResult>(names.connection, group, (name, nodes) => {
    if (name === 'pageInfo') return shaped('PageInfo', nodes, (key) => pageInfo[key] as Renderer<ReadResult>);
    if (name === 'totalCount') {
      isCounted = true;
      return ({ total }) => total;
    }
    const renderOne =
      name === 'nodes'
        ? nodeRenderer(nodes)
        : shaped<Edge>(names.edge, nodes, (key, inner) =>
            key === 'node' ? nodeRenderer(inner) : ({ cursor }) => cursor(),
          );
    return (result) => edgesOf(result).map(renderOne);
  });
  return {
    request: {
      query,
      keyset,
      selection: mergedSelection(type, [...selections, uniformSelection(type, edgeKeys)]),
      count: isCounted ? 'exact' : undefined,
    },
    render,
  };
}
