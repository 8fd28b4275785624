import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isRecord } from '../model/collections';
import { invalidDeployment } from './fields';

/** With sorted keys, so that the same content gives the same text. */
export function stableJson(value: unknown, indent = 0): string {
  const sorted = (_key: string, part: unknown): unknown =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  return JSON.stringify(value, sorted, indent);
}

/** Where an export writes its files. */
export class TargetFolder {
  constructor(private readonly root: string) {}

  within(name: string): TargetFolder {
    return new TargetFolder(this.locate(name));
  }

  /** It never overwrites, so two names that a file system takes for one are an error. */
  write(path: string, content: string | Buffer): void {
    // An import takes the first byte order mark for the file's own.
    const bytes = typeof content === 'string' ? content.replace(/^\uFEFF/, '$&$&') : content;
    writeFileSync(this.prepare(path), bytes, { flag: 'wx' });
  }

  json(path: string, value: unknown): void {
    this.write(path, `${stableJson(value, 2)}\n`);
  }

  stream(path: string, content: AsyncIterable<Buffer | string>, mode = 0o666): Promise<void> {
    return pipeline(content, createWriteStream(this.prepare(path), { flags: 'wx', mode }));
  }

  private prepare(path: string): string {
    const file = this.locate(path);
    mkdirSync(dirname(file), { recursive: true });
    return file;
  }

  private locate(path: string): string {
    if (path.split(/[/\\]/).includes('..'))
      throw invalidDeployment(path, 'this path leads out of the folder');
    return join(this.root, path);
  }
}
