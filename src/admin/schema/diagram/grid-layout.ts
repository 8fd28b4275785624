export interface Cell {
  readonly x: number;
  readonly y: number;
}

const TRIES_PER_ITEM = 3000;
const MAX_TRIES = 600_000;

/**
 * Puts items into a grid of a screen's shape, with linked ones close together, by simulated annealing. Layers
 * would make a large schema a thin strip. The same input gives the same result.
 */
export function placeOnGrid(
  count: number,
  links: readonly (readonly [number, number])[],
  size: Cell,
): Cell[] {
  const columns = Math.ceil(Math.sqrt((count * 1.15 * 1.7 * size.y) / size.x));
  const cells = Array.from({ length: columns * Math.ceil((count * 1.15) / columns) }, (_unused, index) => {
    const column = index % columns;
    // Every other column is shifted, so that fewer lines run straight through a box.
    return { x: column * size.x, y: (Math.floor(index / columns) + (column % 2) / 2) * size.y };
  });
  // Item i stands in cells[i]. Those past the last item are the free ones.
  const neighbours = cells.map((): number[] => []);
  for (const [one, other] of links) {
    neighbours[one]?.push(other);
    neighbours[other]?.push(one);
  }
  function strainOf(item: number): number {
    const { x, y } = cells[item] as Cell;
    let strain = 0;
    for (const neighbour of neighbours[item] ?? []) {
      const other = cells[neighbour] as Cell;
      strain += Math.sqrt((x - other.x) ** 2 + (y - other.y) ** 2);
    }
    return strain;
  }
  const swap = (a: number, b: number): void =>
    void ([cells[a], cells[b]] = [cells[b] as Cell, cells[a] as Cell]);

  let seed = 1;
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const tries = Math.min(count * TRIES_PER_ITEM, MAX_TRIES);
  for (let done = 0; done < tries; done++) {
    const temperature = 2 * size.x * 0.02 ** (done / tries);
    const [a, b] = [Math.floor(random() * count), Math.floor(random() * cells.length)];
    const before = strainOf(a) + strainOf(b);
    swap(a, b);
    if (random() > Math.exp((before - strainOf(a) - strainOf(b)) / temperature)) swap(a, b);
  }
  return cells.slice(0, count);
}
