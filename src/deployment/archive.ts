import { createWriteStream, readdirSync } from 'node:fs';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Session } from '../engine/session';
import type { Problem } from '../model/problem';
import { RequestError } from '../operation/errors';
import type { Limits } from '../operation/limits';
import { exportApplication } from './export-application';
import { importApplication, type ImportOptions, type ImportResult } from './import-application';
import { APPLICATION_ENTRIES, CONF_FILES, DATA_FOLDER } from './layout';
import { ARCHIVE, unzip, zip } from './zip';

/** The export as a zip file. */
export async function exportArchive(session: Session, options: { data?: boolean }): Promise<Readable> {
  const scratch = await makeScratch();
  try {
    const folder = join(scratch, 'application');
    await exportApplication(session, folder, options);
    const archive = join(scratch, 'application.zip');
    await pipeline(zip(folder), createWriteStream(archive));
    return (await open(archive)).createReadStream();
  } finally {
    // The open file outlives its name, so nothing stays behind however the download ends.
    await remove(scratch);
  }
}

export async function importArchive(
  content: AsyncIterable<Buffer>,
  limits: Limits,
  options: ImportOptions,
  inSession: (work: (session: Session) => Promise<ImportResult>) => Promise<ImportResult>,
): Promise<ImportResult> {
  const scratch = await makeScratch();
  try {
    const archive = join(scratch, 'application.zip');
    await pipeline(content, createWriteStream(archive));
    await unzip(archive, join(scratch, 'application'), limits);
    const folder = applicationIn(join(scratch, 'application'));
    return await inSession((session) => importApplication(session, folder, options)).catch(
      (error: unknown) => {
        throw withoutPath(error, folder);
      },
    );
  } finally {
    await remove(scratch);
  }
}

// Only its owner can read it, which matters for an export with password hashes.
function makeScratch(): Promise<string> {
  return mkdtemp(join(tmpdir(), 'schemagate-archive-'));
}

function remove(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true });
}

/** Zipping a folder puts the folder itself at the top. The sample application's is even called `schema`. */
function applicationIn(folder: string): string {
  const [only, another] = readdirSync(folder, { withFileTypes: true }).filter(
    ({ name }) => !name.startsWith('.'),
  );
  if (!only?.isDirectory() || another) return folder;
  const known = [...APPLICATION_ENTRIES, DATA_FOLDER];
  const inner = readdirSync(join(folder, only.name));
  const isWrapper =
    !known.includes(only.name) ||
    (only.name === 'schema' && inner.some((name) => [...CONF_FILES, 'schema'].includes(name)));
  return isWrapper ? join(folder, only.name) : folder;
}

/** The temporary folder means nothing to the sender. */
function withoutPath(error: unknown, folder: string): unknown {
  if (!(error instanceof RequestError) || !error.message.includes(folder)) return error;
  const hide = (text: string): string => text.replaceAll(`${folder}/`, '').replaceAll(folder, ARCHIVE);
  const problems = error.problems.map(
    (problem) =>
      Object.fromEntries(
        Object.entries(problem).map(([key, value]) => [key, typeof value === 'string' ? hide(value) : value]),
      ) as Problem,
  );
  return new RequestError(error.status, hide(error.message), problems);
}
