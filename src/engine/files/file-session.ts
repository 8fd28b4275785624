import { lookup as contentTypeOfName } from 'mime-types';
import { isId, newId } from '../../model/ids';
import type { TypeModel } from '../../model/model';
import type { Input, ObjectsEndpoint, Precondition, SaveOperation, Verb } from '../../operation/operation';
import type { ObjectIdentity } from '../../operation/result';
import type { ReadScope } from '../read/scope';
import type { Session } from '../session';
import { saveObjects } from '../write/save-objects';
import type { Transaction } from '../write/transaction';
import { assertVersion } from '../write/versions';
import { changeContent, requireWritableFile } from './change-content';
import { versionOf, writeContent } from './content';
import { isNameTaken, nameFaultOf, nameWithId } from './file-names';
import { labelOf, type OpenFile, openFile } from './find-file';
import type { Spool } from './spool';

export interface Upload {
  readonly content: Spool;
  /** As the client sent it. */
  readonly contentType: string | undefined;
}

export interface NewFile extends Upload {
  /** What the file is called on the client. */
  readonly fileName: string;
  readonly input: Input;
}

/** What clients send when they do not know the type. */
const VAGUE_TYPE = /^application\/(octet-stream|x-www-form-urlencoded)\b/i;

/** The part of a session that deals with the content of files. Every method passes the gate. */
export class FileSession {
  constructor(
    private readonly session: Pick<Session, 'gate' | 'admit'>,
    private readonly scope: ReadScope,
    private readonly transact: <T>(work: (transaction: Transaction) => Promise<T>) => Promise<T>,
  ) {}

  open(type: TypeModel, id: string, verb: Verb): Promise<OpenFile> {
    this.session.gate.assertPasses({ kind: 'content', type }, verb);
    return openFile(this.scope, type, id);
  }

  /** Lets a caller be refused before the content is taken in. */
  async admitReplacing(type: TypeModel, id: string): Promise<void> {
    this.session.gate.assertPasses({ kind: 'content', type }, 'PUT');
    await requireWritableFile(this.scope, type, id);
  }

  /** `versions` may hold the file's version, or the checksum that a download has as its ETag. */
  replace(
    type: TypeModel,
    id: string,
    upload: Upload,
    versions: Precondition['versions'] = 'any',
  ): Promise<void> {
    this.session.gate.assertPasses({ kind: 'content', type }, 'PUT');
    return this.transact(async (transaction) => {
      if (versions !== 'any') {
        await requireWritableFile(transaction, type, id);
        if (!versions.includes((await versionOf(transaction.reader, id)).checksum))
          await assertVersion(transaction, { type, id, versions });
      }
      const file = await changeContent(transaction, type, id, upload.content.read());
      const contentType =
        statedTypeOf(upload) ??
        labelOf(transaction, file, 'contentType') ??
        guessedTypeOf(labelOf(transaction, file, 'name'));
      if (contentType && !file.hidden.includes('contentType'))
        await saveObjects(transaction, { type, entries: [{ id, input: { contentType } }] });
    });
  }

  async create(endpoint: ObjectsEndpoint, upload: NewFile): Promise<ObjectIdentity> {
    const { type } = endpoint;
    const given = { contentType: statedTypeOf(upload) ?? guessedTypeOf(upload.fileName), ...upload.input };
    const operation: SaveOperation = {
      kind: 'save',
      endpoint,
      verb: 'POST',
      type,
      entries: [{ input: given }],
    };
    await this.session.admit(operation);
    return this.transact(async (transaction) => {
      const name = upload.input.name ?? (await freeNameFor(transaction, upload));
      const { objects } = await saveObjects(transaction, { type, entries: [{ input: { ...given, name } }] });
      const file = objects[0] as ObjectIdentity;
      await writeContent(transaction, file.id, upload.content.read());
      return file;
    });
  }
}

function statedTypeOf({ contentType }: Upload): string | undefined {
  return contentType && !VAGUE_TYPE.test(contentType) ? contentType : undefined;
}

function guessedTypeOf(fileName = ''): string | undefined {
  return contentTypeOfName(fileName) || undefined;
}

/** Two people who upload their `photo.jpg` did not choose that name, and should not stand in each other's way. */
async function freeNameFor({ reader }: Transaction, { fileName, input }: NewFile): Promise<string> {
  const folderId = isId(input.parent) ? input.parent : undefined;
  const isTaken = !nameFaultOf(fileName) && (await isNameTaken(reader, fileName, folderId));
  return isTaken ? nameWithId(fileName, newId()) : fileName;
}
