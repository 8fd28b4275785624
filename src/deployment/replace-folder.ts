import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeText } from '../data-files/encoding';
import { invalidDeployment } from './fields';
import { CONF_FILES, SCHEMA_FILE } from './layout';
import { TargetFolder } from './target-folder';

const STAGING_PREFIX = '.export-';

/**
 * Replaces the paths that the format owns, in which `*` stands for any name, and leaves all else alone. They change
 * only once all is written. `write` gets a function for an empty folder, as a transaction may have to start over.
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
    for (const [index, stale] of owned
      .flatMap((pattern) => matchesOf(realpathSync(path), pattern.split('/')))
      .entries()) {
      renameSync(stale, join(staging, String(index)));
      if (readdirSync(dirname(stale)).length === 0) rmdirSync(dirname(stale));
    }
    moveInto(path, written);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** It does not pass through symbolic links, so nothing outside the folder is removed. */
function matchesOf(path: string, [step, ...rest]: readonly string[]): string[] {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (step === undefined) return found ? [path] : [];
  if (!found?.isDirectory()) return [];
  return (step === '*' ? readdirSync(path) : [step]).flatMap((name) => matchesOf(join(path, name), rest));
}

function moveInto(target: string, source: string): void {
  for (const name of readdirSync(source)) {
    const [from, to] = [join(source, name), join(target, name)];
    if (lstatSync(to, { throwIfNoEntry: false })?.isDirectory()) moveInto(to, from);
    else renameSync(from, to);
  }
}

function assertMayReplace(path: string): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory()) throw invalidDeployment(path, 'this is not a folder');
  const says = (file: string, mark: RegExp): boolean =>
    existsSync(join(path, file)) && mark.test(decodeText(readFileSync(join(path, file))));
  const isExport =
    CONF_FILES.some((file) => says(file, /schemagate-format|structr-version/)) ||
    (says(SCHEMA_FILE, /"definitions"/) && says(SCHEMA_FILE, /"isBuiltinType"|structr\.org/));
  // A new repository is as good as empty.
  if (isExport || readdirSync(path).every((name) => /^(\.|readme|licen[cs]e)/i.test(name))) return;
  throw invalidDeployment(path, 'this folder holds other files and no export; choose an empty one');
}
