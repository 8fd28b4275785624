import { Graph, layout } from '@dagrejs/dagre';
import type { Edge, Node } from '@xyflow/react';
import type { Positions } from '../../api/queries';
import type { LocalAttribute, Relationship, Schema, Type } from '../../api/schema';
import { placeOnGrid } from './grid-layout';

export type TypeNode = Node<{ type: Type }, 'type'> & { width: number; height: number };

/** Without a relationship, it leads from a subtype to its parent. `lane` sets apart the edges of one pair of types. */
export type SchemaEdge = Edge<{ relationship?: Relationship; lane: number }, 'schema'>;

const WIDTH = 196;
// As in the style sheet. Sizes are worked out and not measured, so that the layout is known before drawing.
const [HEAD, ROW, PADDING] = [36, 20, 12];
const MAX_ROWS = 6;
const GAP = 70;
const MAX_IN_LAYERS = 24;

export function rowsOf({ localAttributes }: Type): { shown: readonly LocalAttribute[]; more: number } {
  const shown = localAttributes.length > MAX_ROWS ? localAttributes.slice(0, MAX_ROWS - 1) : localAttributes;
  return { shown, more: localAttributes.length - shown.length };
}

/** Built-in types appear once the schema builds on them. */
export function drawnTypesOf({ types, relationships }: Schema, withBuiltIn: boolean): Type[] {
  const used = new Set([
    ...relationships.filter(({ isBuiltIn }) => !isBuiltIn).flatMap(({ source, target }) => [source, target]),
    ...types.filter(({ isBuiltIn }) => !isBuiltIn).map(({ parent }) => parent),
  ]);
  return types.filter(
    ({ name, isBuiltIn, localAttributes }) =>
      withBuiltIn ||
      !isBuiltIn ||
      used.has(name) ||
      localAttributes.some((attribute) => !attribute.isBuiltIn),
  );
}

export function graphOf(
  schema: Schema,
  withBuiltIn: boolean,
  saved: Positions,
): { nodes: TypeNode[]; edges: SchemaEdge[] } {
  const types = drawnTypesOf(schema, withBuiltIn);
  const ids = new Map(types.map(({ name, id }) => [name, id]));
  const lanes = new Map<string, SchemaEdge[]>();
  function connect(id: string, from: string, to: string | null, relationship?: Relationship): void {
    const [source, target] = [ids.get(from), ids.get(to ?? '')];
    if (!source || !target) return;
    const pair = [source, target].sort().join();
    const edge: SchemaEdge = { id, type: 'schema', source, target, data: { relationship, lane: 0 } };
    lanes.set(pair, [...(lanes.get(pair) ?? []), edge]);
  }
  for (const one of schema.relationships) connect(one.id, one.source, one.target, one);
  for (const { id, name, parent } of types) connect(`parent-${id}`, name, parent);
  const edges = [...lanes.values()].flatMap((group) =>
    group.map((edge, index) => {
      const lane = edge.source === edge.target ? index : index - (group.length - 1) / 2;
      return { ...edge, data: { ...edge.data, lane } };
    }),
  );

  const nodes = types.map((type): TypeNode => {
    const rows = Math.max(1, Math.min(MAX_ROWS, type.localAttributes.length));
    const position = saved[type.id] ?? { x: 0, y: 0 };
    return {
      id: type.id,
      type: 'type',
      data: { type },
      ariaLabel: type.name,
      position,
      width: WIDTH,
      height: HEAD + rows * ROW + PADDING,
    };
  });
  const placed = nodes.filter(({ id }) => saved[id]);
  const origin =
    placed.length === 0
      ? { x: 0, y: 0 }
      : {
          x: Math.min(...placed.map(({ position }) => position.x)),
          y: Math.max(...placed.map(({ position, height }) => position.y + height)) + GAP,
        };
  arrange(
    nodes.filter(({ id }) => !saved[id]),
    edges,
    origin,
  );
  return { nodes, edges };
}

/** Lays out each connected group by itself, and packs the groups into rows of about a screen's shape. */
function arrange(
  nodes: readonly TypeNode[],
  edges: readonly SchemaEdge[],
  origin: { x: number; y: number },
): void {
  const blocks = groupsOf(nodes, edges)
    .map((group) => ({ group, ...(group.length > MAX_IN_LAYERS ? inGrid : inLayers)(group, edges) }))
    .sort((a, b) => b.group.length - a.group.length || b.height - a.height);
  const area = blocks.reduce((sum, { width, height }) => sum + (width + GAP) * (height + GAP), 0);
  const rowWidth = Math.max(
    Math.sqrt(area * 1.8),
    3 * (WIDTH + GAP),
    ...blocks.map(({ width, height }) => Math.max(width, height * 1.6)),
  );
  let [x, y, rowHeight] = [0, 0, 0];
  for (const { group, width, height } of blocks) {
    if (x > 0 && x + width > rowWidth) [x, y, rowHeight] = [0, y + rowHeight + GAP, 0];
    for (const node of group)
      node.position = { x: origin.x + x + node.position.x, y: origin.y + y + node.position.y };
    x += width + GAP;
    rowHeight = Math.max(rowHeight, height);
  }
}

function groupsOf(nodes: readonly TypeNode[], edges: readonly SchemaEdge[]): TypeNode[][] {
  const groups = new Map(nodes.map((node) => [node.id, [node]]));
  for (const { source, target } of edges) {
    const [one, other] = [groups.get(source), groups.get(target)];
    if (!one || !other || one === other) continue;
    one.push(...other);
    for (const { id } of other) groups.set(id, one);
  }
  return [...new Set(groups.values())];
}

function inGrid(group: readonly TypeNode[], edges: readonly SchemaEdge[]): { width: number; height: number } {
  const indexes = new Map(group.map(({ id }, index) => [id, index]));
  const links = edges.flatMap(({ source, target }) => {
    const [one, other] = [indexes.get(source), indexes.get(target)];
    return one === undefined || other === undefined ? [] : [[one, other] as const];
  });
  const tallest = Math.max(...group.map(({ height }) => height));
  const cells = placeOnGrid(group.length, links, { x: WIDTH + 120, y: tallest + GAP });
  for (const [index, node] of group.entries()) {
    const { x = 0, y = 0 } = cells[index] ?? {};
    node.position = { x, y: y + (tallest - node.height) / 2 };
  }
  return {
    width: Math.max(...cells.map(({ x }) => x)) + WIDTH,
    height: Math.max(...cells.map(({ y }) => y)) + tallest,
  };
}

/** Of left-to-right and top-down, it takes the one that fills a screen better. */
function inLayers(
  group: readonly TypeNode[],
  edges: readonly SchemaEdge[],
): { width: number; height: number } {
  const [across, down] = (['LR', 'TB'] as const).map((rankdir) => {
    const graph = new Graph().setDefaultEdgeLabel(() => ({}));
    graph.setGraph({ rankdir, nodesep: 56, ranksep: rankdir === 'LR' ? 170 : 100 });
    for (const { id, width, height } of group) graph.setNode(id, { width, height });
    for (const { source, target, data } of edges) {
      if (source === target || !graph.hasNode(source) || !graph.hasNode(target)) continue;
      // Parents and containers come first.
      const isReversed = !data?.relationship || data.relationship.cardinality === 'MANY_TO_ONE';
      graph.setEdge(isReversed ? target : source, isReversed ? source : target);
    }
    layout(graph);
    const { width, height } = graph.graph() as { width: number; height: number };
    return { graph, width, height, span: Math.max(width / 1.5, height) };
  }) as [Arrangement, Arrangement];
  const best = across.span <= Math.max(down.span, 600) ? across : down;
  for (const node of group) {
    const { x, y } = best.graph.node(node.id) as { x: number; y: number };
    node.position = { x: x - node.width / 2, y: y - node.height / 2 };
  }
  return { width: best.width, height: best.height };
}

interface Arrangement {
  readonly graph: Graph;
  readonly width: number;
  readonly height: number;
  readonly span: number;
}
