import {
  BaseEdge,
  EdgeLabelRenderer,
  type EdgeProps,
  type InternalNode,
  useInternalNode,
} from '@xyflow/react';
import { KeyRound } from 'lucide-react';
import type { CSSProperties, ReactNode } from 'react';
import { Link } from 'wouter';
import type { Relationship } from '../../api/schema';
import type { SchemaEdge } from './graph';
import { useLighting } from './spotlight';

interface Point {
  readonly x: number;
  readonly y: number;
}

/** A point on the border of a box, and the direction that leads away from the box. */
interface Port extends Point {
  readonly dx: number;
  readonly dy: number;
}

interface Box extends Point {
  readonly rx: number;
  readonly ry: number;
}

const LANE = 30;

function boxOf({ internals: { positionAbsolute: at }, width = 0, height = 0 }: InternalNode): Box {
  return { x: at.x + width / 2, y: at.y + height / 2, rx: width / 2, ry: height / 2 };
}

/** On the side that faces the other box, and shifted towards it so that lines to different boxes fan out. */
function portOf(box: Box, other: Box, lane: number): Port {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const within = (offset: number, radius: number): number =>
    Math.max(8 - radius, Math.min(radius - 8, offset));
  if (
    (Math.abs(dx) - box.rx - other.rx) * 0.6 >= Math.min(Math.abs(dy) - box.ry - other.ry, 400) &&
    Math.abs(dx) > box.rx + other.rx
  ) {
    const side = Math.sign(dx) || 1;
    return { x: box.x + side * box.rx, y: box.y + within(dy / 6 + lane * LANE, box.ry), dx: side, dy: 0 };
  }
  const side = Math.sign(dy) || 1;
  return { x: box.x + within(dx / 5 + lane * LANE * 3, box.rx), y: box.y + side * box.ry, dx: 0, dy: side };
}

function routeOf(
  source: Box,
  target: Box,
  lane: number,
  isLoop: boolean,
): { from: Port; to: Port; reach: number } {
  const onTop = (box: Box, shift: number): Port => ({ x: box.x + shift, y: box.y - box.ry, dx: 0, dy: -1 });
  const onLeft = (box: Box): Port => ({ x: box.x - box.rx, y: box.y + lane * LANE, dx: -1, dy: 0 });
  if (isLoop)
    return { from: onTop(source, -60 - lane * 12), to: onTop(source, 60 + lane * 12), reach: 50 + lane * 32 };
  // A long straight line would run through the boxes between, and seem to join those.
  const [dx, dy] = [Math.abs(target.x - source.x), Math.abs(target.y - source.y)];
  if (dx < 20 && dy - source.ry - target.ry > 240)
    return { from: onLeft(source), to: onLeft(target), reach: 80 + lane * 2 * LANE };
  if (dy < 20 && dx - source.rx - target.rx > 400)
    return { from: onTop(source, 40), to: onTop(target, 40), reach: 90 + lane * LANE };
  const [from, to] = [portOf(source, target, lane), portOf(target, source, lane)];
  return { from, to, reach: Math.max(24, Math.abs(from.dx ? to.x - from.x : to.y - from.y) / 2) };
}

const ahead = ({ x, y, dx, dy }: Port, distance: number, aside = 0): Point => ({
  x: x + dx * distance + Math.abs(dy) * aside,
  y: y + dy * distance - Math.abs(dx) * aside,
});
const pair = ({ x, y }: Point): string => `${x},${y}`;
const placedAt = ({ x, y }: Point): CSSProperties => ({
  transform: `translate(-50%, -50%) translate(${x}px, ${y}px)`,
});

function flowOf({ source, target, permissionPropagation }: Relationship): string | undefined {
  return {
    NONE: undefined,
    SOURCE_TO_TARGET: `Passes rights from ${source} to ${target}`,
    TARGET_TO_SOURCE: `Passes rights from ${target} to ${source}`,
    ALWAYS: 'Passes rights both ways',
  }[permissionPropagation];
}

export function SchemaLine({ id, source, target, data }: EdgeProps<SchemaEdge>): ReactNode {
  const [sourceNode, targetNode] = [useInternalNode(source), useInternalNode(target)];
  const lighting = useLighting(id);
  if (!sourceNode || !targetNode || !data) return null;
  const { relationship, lane } = data;
  const { from, to, reach } = routeOf(boxOf(sourceNode), boxOf(targetNode), lane, source === target);
  const [first, second] = [ahead(from, reach), ahead(to, reach)];
  const middle = {
    x: (from.x + 3 * first.x + 3 * second.x + to.x) / 8,
    y: (from.y + 3 * first.y + 3 * second.y + to.y) / 8,
  };
  const flow = relationship && flowOf(relationship);
  const look = `${relationship ? (flow ? 'passes-rights' : '') : 'inherits'} ${lighting}`;
  const [sources, targets] = (relationship?.cardinality.split('_TO_') ?? []).map((end) =>
    end === 'ONE' ? '1' : '∗',
  );
  const label = { className: `line-label nodrag nopan ${look}`, style: placedAt(middle) };
  return (
    <g className={`schema-line ${look}`}>
      <BaseEdge path={`M${pair(from)} C${pair(first)} ${pair(second)} ${pair(ahead(to, 8))}`} />
      <polygon points={[to, ahead(to, 10, 5), ahead(to, 10, -5)].map(pair).join(' ')} />
      <text {...ahead(from, 12, 10)}>{sources}</text>
      <text {...ahead(to, 18, 11)}>{targets}</text>
      {relationship && (
        <EdgeLabelRenderer>
          {relationship.isBuiltIn ? (
            <span {...label} title="Built in">
              {relationship.relationshipType}
            </span>
          ) : (
            <Link {...label} to={`/schema/relationships/${id}`} aria-label={relationship.name} title={flow}>
              {flow && <KeyRound size={11} />}
              {relationship.relationshipType}
            </Link>
          )}
        </EdgeLabelRenderer>
      )}
    </g>
  );
}
