import { isUtf8 } from 'node:buffer';
import { createWriteStream, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import {
  type Entry,
  getFileNameLowLevel,
  openPromise,
  type ZipFile as Source,
  validateFileName,
} from 'yauzl';
import { ZipFile } from 'yazl';
import { quote } from '../model/problem';
import { RequestError } from '../operation/errors';
import { assertWithin, type Limits } from '../operation/limits';
import { invalidDeployment } from './fields';

export const ARCHIVE = 'The archive';

const MAX_ENTRIES = 100_000;
const MAX_DEPTH = 100;
const [FILE_TYPE, SYMBOLIC_LINK] = [0o170000, 0o120000];

export function zip(folder: string): Readable {
  const archive = new ZipFile();
  const output = archive.outputStream as Readable;
  archive.on('error', (error: Error) => output.destroy(error));
  for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    const [file, name] = [join(folder, path), path.replaceAll(sep, '/')];
    if (statSync(file).isDirectory()) archive.addEmptyDirectory(name);
    else archive.addFile(file, name);
  }
  archive.end();
  return output;
}

/** Writes plain files below a new folder, and nothing else. Together they count as one upload. */
export async function unzip(path: string, folder: string, limits: Limits): Promise<void> {
  mkdirSync(folder);
  let archive: Source | undefined;
  let place = ARCHIVE;
  try {
    archive = await openPromise(path, { decodeStrings: false, autoClose: false });
    if (archive.entryCount > MAX_ENTRIES) throw new Error(`it has more than ${MAX_ENTRIES} entries`);
    let bytes = 0;
    for await (const entry of archive.eachEntry()) {
      const name = nameOf(entry);
      place = `${ARCHIVE}, entry ${quote(name)}`;
      assertPlain(entry, name);
      // The reader refuses an entry that is longer than it claims.
      assertWithin(limits, 'maxFileBytes', (bytes += entry.uncompressedSize));
      if (name.startsWith('__MACOSX/')) continue;
      const target = join(folder, name);
      mkdirSync(name.endsWith('/') ? target : dirname(target), { recursive: true });
      if (!name.endsWith('/')) await extract(archive, entry, target);
    }
  } catch (error) {
    if (error instanceof RequestError) throw error;
    const { syscall, code, message } = error as NodeJS.ErrnoException;
    if (!archive) throw invalidDeployment(place, 'this is not a zip file, or not all of one');
    throw invalidDeployment(place, syscall ? `it cannot be unpacked (${code})` : message);
  } finally {
    archive?.close();
  }
}

// macOS writes UTF-8 without saying so.
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: Entry): string {
  if (isUtf8(fileNameRaw)) return fileNameRaw.toString().replaceAll('\\', '/');
  return getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
}

function assertPlain(entry: Entry, name: string): void {
  if (validateFileName(name) !== null || name.includes('\0'))
    throw new Error('this path leads out of the folder');
  if (name.split('/').length > MAX_DEPTH) throw new Error(`it lies more than ${MAX_DEPTH} folders deep`);
  if (((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK)
    throw new Error('symbolic links are not unpacked');
  if (entry.isEncrypted()) throw new Error('it is encrypted');
}

async function extract(archive: Source, entry: Entry, target: string): Promise<void> {
  let checksum = 0;
  async function* summed(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const piece of pieces) {
      checksum = crc32(piece, checksum);
      yield piece;
    }
  }
  await pipeline(
    await archive.openReadStreamPromise(entry),
    summed,
    createWriteStream(target, { flags: 'wx' }),
  );
  if (checksum !== entry.crc32) throw new Error('it is damaged');
}
