import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export function packageVersion(): string {
  // The code runs from src/ in tests, and from dist/src/ otherwise.
  const inSources = join(__dirname, '../../package.json');
  const path = existsSync(inSources) ? inSources : join(__dirname, '../../../package.json');
  return (JSON.parse(readFileSync(path, 'utf8')) as { version: string }).version;
}
