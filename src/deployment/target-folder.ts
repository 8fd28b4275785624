import {
  createWriteStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isRecord } from '../model/collections';
import { invalidDeployment } from './fields';
import { CONF_FILES, SCHEMA_FILE } from './layout';

const STAGING_PREFIX = '.export-';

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
  write(path: string, content: string | Buffer, mode = 0o666): void {
    writeFileSync(this.prepare(path), content, { flag: 'wx', mode });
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

/**
 * Replaces the entries that the format owns, and leaves others such as `.git` alone. They change only once all is
 * written. `write` gets a function for an empty folder, as a transaction may have to start over.
 */
export async function replaceFolder(
  path: string,
  owned: readonly string[],
  write: (start: () => TargetFolder) => Promise<void>,
): Promise<void> {
  assertMayReplace(path);
  mkdirSync(path, { recursive: true });
  const staging = mkdtempSync(join(path, STAGING_PREFIX));
  try {
    let written = '';
    await write(() => new TargetFolder((written = mkdtempSync(join(staging, 'try-')))));
    const fresh = readdirSync(written);
    for (const name of new Set([...owned, ...fresh])) {
      if (existsSync(join(path, name))) renameSync(join(path, name), join(staging, name));
      if (fresh.includes(name)) renameSync(join(written, name), join(path, name));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

function assertMayReplace(path: string): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory()) throw invalidDeployment(path, 'this is not a folder');
  const isExport = [...CONF_FILES, SCHEMA_FILE].some((name) => existsSync(join(path, name)));
  // A new repository is as good as empty.
  if (isExport || readdirSync(path).every((name) => /^(\.|readme|licen[cs]e)/i.test(name))) return;
  throw invalidDeployment(path, 'this folder holds other files and no export; choose an empty one');
}
