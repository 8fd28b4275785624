import { changeContent } from '../../engine/files/change-content';
import { type OpenFile, openFile } from '../../engine/files/find-file';
import { isA } from '../../model/model';
import { quote } from '../../model/problem';
import { SYSTEM } from '../../operation/caller';
import { assertWithin } from '../../operation/limits';
import type { ObjectRef } from '../../operation/script-value';
import type { Run } from '../run';
import { isNothing, objectIn, resolve, ScriptError, textOf } from '../values';
import { applicationObjects } from './application-objects';
import { define } from './script-function';

const ENCODINGS: Readonly<Record<string, BufferEncoding>> = {
  'utf-8': 'utf8',
  utf8: 'utf8',
  'utf-16le': 'utf16le',
  'iso-8859-1': 'latin1',
  base64: 'base64',
};

function fileIn({ scope }: Run, value: unknown): ObjectRef {
  const object = objectIn(value);
  if (isA(object.type, scope.model.file)) return object;
  throw new ScriptError(`expected a file, not a ${object.type.name}`);
}

function encodingIn(value: unknown): BufferEncoding {
  const key = isNothing(value) ? 'utf-8' : textOf(value).toLowerCase();
  if (Object.hasOwn(ENCODINGS, key)) return ENCODINGS[key] as BufferEncoding;
  throw new ScriptError(`the encoding must be UTF-8, UTF-16LE, ISO-8859-1 or base64, not ${quote(key)}`);
}

/** A readable file with all its bytes, which count towards the script's memory before they are loaded. */
export async function loadFile(
  run: Run,
  value: unknown,
  scope = run.scope,
): Promise<OpenFile & { bytes: Buffer }> {
  const { type, id } = fileIn(run, value);
  const file = await openFile(scope, type, id);
  run.family.bytes += file.size;
  assertWithin(scope.request.limits, 'maxScriptMegabytes', run.family.bytes / 2 ** 20);
  const chunks: Buffer[] = [];
  for await (const chunk of file.read()) chunks.push(chunk);
  return { ...file, bytes: Buffer.concat(chunks) };
}

/** `Buffer.from` would drop or garble what does not fit. */
function bytesOf(text: string, encoding: BufferEncoding): Buffer {
  const bytes = Buffer.from(text, encoding);
  const bare = (written: string): string => (encoding === 'base64' ? written.replace(/[\s=]/g, '') : written);
  if (bare(bytes.toString(encoding)) === bare(text)) return bytes;
  throw new ScriptError(`the content is not valid in the encoding ${encoding}`);
}

function decoded(bytes: Buffer, encoding: BufferEncoding): string {
  const text = bytes.toString(encoding);
  if (Buffer.from(text, encoding).equals(bytes)) return text;
  throw new ScriptError(`the content is not valid in the encoding ${encoding}`);
}

async function librarySource(run: Run, key: string): Promise<string> {
  const wanted = { useAsJavascriptLibrary: true, [key.startsWith('/') ? 'path' : 'name']: key };
  const [library, another] = await applicationObjects(run, run.scope.model.file, wanted, []);
  if (!library) throw new ScriptError(`no file ${quote(key)} has useAsJavascriptLibrary`);
  if (another) throw new ScriptError(`several libraries are called ${quote(key)}; give the path`);
  const { bytes } = await loadFile(run, library.ref, { ...run.scope, caller: SYSTEM });
  return bytes.toString();
}

export const FILES = [
  define(
    'get_content(file, encoding?)',
    "A readable file's content as text. The encoding is UTF-8, UTF-16LE, ISO-8859-1 or base64.",
    async (run, file, encoding) => decoded((await loadFile(run, file)).bytes, encodingIn(encoding)),
  ),
  define(
    'set_content(file, content, encoding?)',
    "Replaces a file's content. It needs `write`.",
    async (run, file, content, encoding) => {
      const { type, id } = fileIn(run, file);
      const bytes = bytesOf(textOf(content), encodingIn(encoding));
      assertWithin(run.scope.request.limits, 'maxFileBytes', bytes.length);
      await run.writing((transaction) => changeContent(transaction, type, id, [bytes]));
    },
  ),
  define(
    'include_js(name)',
    'Runs the file of that name or path that has `useAsJavascriptLibrary`, which defines globals. JavaScript only.',
    // The sandbox adds the second argument.
    async (run, name, evaluate) => {
      if (typeof evaluate !== 'function') throw new ScriptError('include_js works in JavaScript only');
      await resolve(evaluate, await librarySource(run, textOf(name)));
    },
  ),
];
