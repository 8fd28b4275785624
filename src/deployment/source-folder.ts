import { isUtf8 } from 'node:buffer';
import { createReadStream, existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { decodeText, markedEncoding } from '../data-files/encoding';
import { parseJson } from '../http/json';
import type { Limits } from '../operation/limits';
import { Fields, invalidDeployment } from './fields';

/** A folder that is imported. No path, whether in a list or a symbolic link, leads out of it. */
export class SourceFolder {
  private constructor(
    private readonly root: string,
    private readonly limits: Limits,
    private readonly prefix = '',
    private readonly opened = new Set<string>(),
    /** The files that were not Unicode, so that their encoding is a guess. */
    readonly guessed = new Set<string>(),
  ) {}

  static open(path: string, limits: Limits): SourceFolder {
    if (!existsSync(path) || !statSync(path).isDirectory())
      throw invalidDeployment(path, 'this is not a folder');
    return new SourceFolder(realpathSync(path), limits);
  }

  /** The same folder, with paths that start in one of its subfolders. */
  within(name: string): SourceFolder {
    return new SourceFolder(this.root, this.limits, `${this.placeOf(name)}/`, this.opened, this.guessed);
  }

  /** The path as errors and the report name it. */
  placeOf(path: string): string {
    return this.prefix + path;
  }

  has(path: string): boolean {
    return this.locate(path) !== undefined;
  }

  isFolder(path: string): boolean {
    const found = this.locate(path);
    return found !== undefined && statSync(found).isDirectory();
  }

  bytes(path: string): Buffer {
    return readFileSync(this.fileAt(path));
  }

  stream(path: string): AsyncIterable<Buffer> {
    return createReadStream(this.fileAt(path));
  }

  text(path: string): string {
    const bytes = this.bytes(path);
    if (!markedEncoding(bytes) && !isUtf8(bytes)) this.guessed.add(this.placeOf(path));
    return decodeText(bytes);
  }

  json(path: string): unknown {
    // A file holds all objects of a type, and is no request body.
    return parseJson(this.text(path), { ...this.limits, maxBodyValues: Infinity }, this.placeOf(path));
  }

  /** Undefined if there is no such file, which is not the same as an empty list. */
  list(path: string): Fields[] | undefined {
    return this.has(path) ? Fields.listOf(this.json(path), this.placeOf(path)) : undefined;
  }

  namesIn(path: string): string[] {
    return this.isFolder(path) ? readdirSync(this.locate(path) as string).sort() : [];
  }

  /** The file itself, or all files below a folder. */
  filesAt(path: string, above: readonly string[] = []): string[] {
    const found = this.locate(path);
    if (found === undefined) return [];
    if (!this.isFolder(path)) return [path];
    if (above.includes(found)) throw invalidDeployment(this.placeOf(path), 'this link leads in a circle');
    return this.namesIn(path).flatMap((name) => this.filesAt(`${path}/${name}`, [...above, found]));
  }

  wasRead(path: string): boolean {
    return this.opened.has(this.placeOf(path));
  }

  private fileAt(path: string): string {
    const found = this.locate(path);
    if (found === undefined || !statSync(found).isFile())
      throw invalidDeployment(this.placeOf(path), 'there is no such file');
    this.opened.add(this.placeOf(path));
    return found;
  }

  private locate(path: string): string | undefined {
    const place = this.placeOf(path);
    const outside = (): never => {
      throw invalidDeployment(place, 'this path leads out of the folder');
    };
    if (place.split(/[/\\]/).includes('..') || /^[/\\]|\0/.test(path)) outside();
    const given = join(this.root, place);
    if (!existsSync(given)) return undefined;
    const real = realpathSync(given);
    return real === this.root || real.startsWith(this.root + sep) ? real : outside();
  }
}
