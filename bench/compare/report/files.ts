import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chartOf } from './chart';
import { markdownOf } from './markdown';

const DOCS = join(__dirname, '../../../docs');
const GENERATED = /(?<=<!-- bench -->\n).*(?=<!-- \/bench -->)/s;

function readParts(folder) {
  const file = join(folder, 'results.json');
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
}

/** Replaces one part of the results, and keeps the others. */
export function savePart(folder, name, part) {
  const parts = { ...readParts(folder), [name]: part };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'results.json'), JSON.stringify(parts, null, 2));
  writeFileSync(join(folder, 'results.md'), markdownOf(parts));
  if (parts.throughput) writeFileSync(join(folder, 'performance.svg'), chartOf(parts.throughput.results));
}

export function publish(folder) {
  const parts = readParts(folder);
  if (!parts.throughput) throw new Error(`${folder} holds no results of the part throughput`);
  const file = join(DOCS, 'performance.md');
  const page = readFileSync(file, 'utf8');
  if (!GENERATED.test(page)) throw new Error(`${file} lacks the lines <!-- bench --> and <!-- /bench -->`);
  const chart = '![Requests a second for each server and workload](performance.svg)';
  writeFileSync(join(DOCS, 'performance.svg'), chartOf(parts.throughput.results));
  writeFileSync(
    file,
    page.replace(GENERATED, () => `\n${chart}\n\n${markdownOf(parts)}\n`),
  );
}
