import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newId } from '../../model/ids';
import { assertWithin, type Limits } from '../../operation/limits';

const READ_BYTES = 256 * 1024;

/**
 * Holds an upload on disk until it is complete. So no transaction waits for a client, and one that is repeated can
 * read the upload again.
 */
export class Spool {
  private size = 0;

  private constructor(
    private readonly handle: FileHandle,
    private readonly limits: Limits,
  ) {}

  static async use<T>(limits: Limits, work: (spool: Spool) => Promise<T>): Promise<T> {
    const path = join(tmpdir(), `schemagate-upload-${newId()}`);
    const handle = await open(path, 'wx+', 0o600);
    try {
      // Without a name, the file goes with its handle, even if the process is killed.
      await unlink(path);
      return await work(new Spool(handle, limits));
    } finally {
      await handle.close();
    }
  }

  async fill(source: AsyncIterable<Buffer>): Promise<void> {
    for await (const piece of source) {
      this.size += piece.length;
      assertWithin(this.limits, 'maxFileBytes', this.size);
      await this.handle.appendFile(piece);
    }
  }

  async *read(): AsyncIterable<Buffer> {
    for (let position = 0; position < this.size;) {
      const { buffer, bytesRead } = await this.handle.read(
        Buffer.allocUnsafe(READ_BYTES),
        0,
        READ_BYTES,
        position,
      );
      if (bytesRead === 0) throw new Error('The temporary file of an upload is incomplete');
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
}
