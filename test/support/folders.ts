import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

export const OWN_CONF = { 'deployment.conf': 'schemagate-format = 1\n' };

/** Returns a function that makes folders, which go when the tests of the file are over. */
export function scratchFolders() {
  const root = mkdtempSync(join(tmpdir(), 'schemagate-'));
  afterAll(() => rmSync(root, { recursive: true }));
  return (files = {}) => writeFiles(mkdtempSync(join(root, 'folder-')), files);
}

/** A string or buffer is written as it is, and anything else as JSON. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, path), isRaw ? content : JSON.stringify(content));
  }
  return folder;
}

/** Each file by its path, with one character for each byte. */
export function contentOf(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'latin1')]));
}

export function deploy({ admin }, source, options = {}) {
  return admin.post('/maintenance/deploy', { mode: 'import', source, ...options });
}

/** The lines of the report of an import that has to succeed. */
export async function imported({ admin }, source, options = {}) {
  const { entries } = await admin.must('POST', '/maintenance/deploy', { mode: 'import', source, ...options });
  return entries.map(({ outcome, subject, text }) => `${outcome} ${subject}: ${text}`);
}

export async function exported({ admin }, target, options = {}) {
  await admin.must('POST', '/maintenance/deploy', { mode: 'export', target, ...options });
  return contentOf(target);
}
