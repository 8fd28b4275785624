import { localAttribute, type TypeModel } from '../../model/model';
import { notFound } from '../../operation/errors';
import { idIn } from '../../operation/filter';
import { type ResultObject, valueOf } from '../../operation/result';
import { findObjects } from '../read/find';
import type { ReadScope } from '../read/scope';
import { type ByteRange, type ContentVersion, readRange, versionOf } from './content';

const LABELS = ['name', 'contentType'] as const;

/** A file that the caller may read, as it was at one moment. */
export interface OpenFile extends ContentVersion {
  /** The id, if the name is hidden. */
  readonly name: string;
  readonly contentType: string | undefined;
  read(range?: ByteRange): AsyncIterable<Buffer>;
}

/** A readable file, with the values that `labelOf` needs. */
export async function requireFile(scope: ReadScope, type: TypeModel, id: string): Promise<ResultObject> {
  const attributes = LABELS.map((label) => localAttribute(scope.model.file, label));
  const [file] = await findObjects(scope, type, idIn(type, [id]), { attributes });
  if (!file) throw notFound(type.name, id);
  return file;
}

export function labelOf(
  { model }: ReadScope,
  file: ResultObject,
  label: (typeof LABELS)[number],
): string | undefined {
  return (valueOf(file, localAttribute(model.file, label)) as string | null | undefined) ?? undefined;
}

export async function openFile(scope: ReadScope, type: TypeModel, id: string): Promise<OpenFile> {
  const file = await requireFile(scope, type, id);
  const { size, checksum } = await versionOf(scope.reader, id);
  return {
    name: labelOf(scope, file, 'name') ?? id,
    contentType: labelOf(scope, file, 'contentType'),
    size,
    checksum,
    read: (range = { start: 0, end: size }) => readRange(scope.reader, id, checksum, range),
  };
}
