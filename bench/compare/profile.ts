import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FUNCTIONS_SHOWN = 15;

/** Writes a V8 CPU profile of Schemagate during the work, and prints the functions with most time of their own. */
export async function profile({ out }, { child }, name, work) {
  const tell = (message) => (child.send(message), once(child, 'message'));
  const file = join(out, `${name}.cpuprofile`);
  mkdirSync(out, { recursive: true });
  await tell({});
  await work();
  await tell({ saveAs: file });

  const { nodes, samples } = JSON.parse(readFileSync(file, 'utf8'));
  const hits = new Map();
  for (const { callFrame, hitCount = 0 } of nodes) {
    const place = `${callFrame.functionName} ${callFrame.url.replace(/.*\/(node_modules|dist)\//, '')}`;
    hits.set(place, (hits.get(place) ?? 0) + hitCount);
  }
  console.error(file);
  for (const [place, count] of [...hits].sort((a, b) => b[1] - a[1]).slice(0, FUNCTIONS_SHOWN))
    console.error(`${((100 * count) / samples.length).toFixed(1).padStart(6)}% ${place}`);
}
