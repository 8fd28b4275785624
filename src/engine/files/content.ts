import { createHash } from 'node:crypto';
import { conflict, notFound } from '../../operation/errors';
import type { Reader } from '../../store/connection';
import { sql } from '../../store/sql';
import type { Transaction } from '../write/transaction';

/** Every chunk but the last has this size, so a position says which chunk holds it. Stored files rely on it. */
const CHUNK_BYTES = 256 * 1024;

export type ContentSource = AsyncIterable<Buffer> | Iterable<Buffer>;

/** What a file holds at one moment. */
export interface ContentVersion {
  readonly size: number;
  /** SHA-256, in hexadecimal digits. */
  readonly checksum: string;
}

/** From `start` up to but not including `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Replaces a file's content, and sets its size and checksum. It checks no rights. */
export async function writeContent(
  { reader }: Transaction,
  fileId: string,
  source: ContentSource,
): Promise<void> {
  await reader.run(sql`DELETE FROM sg_file_chunk WHERE file_id = ${fileId}`);
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of inChunks(source)) {
    await reader.run(
      sql`INSERT INTO sg_file_chunk (file_id, ordinal, bytes) VALUES (${fileId}, ${size / CHUNK_BYTES}, ${chunk})`,
    );
    hash.update(chunk);
    size += chunk.length;
  }
  await reader.run(
    sql`UPDATE sg_file SET size = ${size}, checksum = ${hash.digest('hex')} WHERE id = ${fileId}`,
  );
}

/** A file's whole content. It checks no rights. */
export async function* readContent(reader: Reader, fileId: string): AsyncIterable<Buffer> {
  const { size, checksum } = await versionOf(reader, fileId);
  yield* readRange(reader, fileId, checksum, { start: 0, end: size });
}

export async function versionOf(reader: Reader, fileId: string): Promise<ContentVersion> {
  const [row] = await reader.all<{ size: number | string; checksum: string }>(
    sql`SELECT size, checksum FROM sg_file WHERE id = ${fileId} AND checksum IS NOT NULL`,
  );
  if (!row) throw notFound('File', fileId);
  return { size: Number(row.size), checksum: row.checksum };
}

/**
 * Takes one statement for each chunk, so a slow consumer holds no connection. If the content changes meanwhile,
 * it throws, and never mixes two versions.
 */
export async function* readRange(
  reader: Reader,
  fileId: string,
  checksum: string,
  { start, end }: ByteRange,
): AsyncIterable<Buffer> {
  for (let ordinal = Math.floor(start / CHUNK_BYTES); ordinal * CHUNK_BYTES < end; ordinal++) {
    const [row] = await reader.all<{ bytes: Buffer }>(sql`
      SELECT c.bytes FROM sg_file_chunk c JOIN sg_file f ON f.id = c.file_id
      WHERE c.file_id = ${fileId} AND c.ordinal = ${ordinal} AND f.checksum = ${checksum}`);
    if (!row) throw conflict(`File ${fileId} changed while it was read`, [{ token: 'content_changed' }]);
    const offset = ordinal * CHUNK_BYTES;
    yield row.bytes.subarray(Math.max(start - offset, 0), end - offset);
  }
}

async function* inChunks(source: ContentSource): AsyncIterable<Buffer> {
  let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let filled = 0;
  for await (const piece of source) {
    for (let taken = 0; taken < piece.length;) {
      const copied = piece.copy(chunk, filled, taken);
      taken += copied;
      filled += copied;
      if (filled < CHUNK_BYTES) continue;
      yield chunk;
      [chunk, filled] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}
