import { SingleBar } from 'cli-progress';
import type { Command } from 'commander';
import { createReadStream, type ReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type { TypeWishes } from '../data-files/infer-type';
import { loadFile, type LoadReport } from '../data-files/load-file';
import { type Format, FORMATS } from '../data-files/open-table';
import {
  parseReadOptions,
  READ_OPTION_NAMES,
  READ_OPTIONS,
  type ReadOptionName,
  splitAssignment,
} from '../data-files/read-options';
import { assertKeyFits } from '../engine/schema/check-encryption';
import { quote } from '../model/problem';
import { openEngine } from '../server';
import { withUpgradeNote } from './format-upgrade';
import {
  type DatabaseFlags,
  databaseOptions,
  flag,
  flagOf,
  keyOption,
  listOption,
  option,
  smtpOption,
} from './options';
import { withOptions } from './run-program';

// Small, so that few parsed rows are alive at a time.
const CHUNK_BYTES = 16 * 1024;

type LoadFlags = DatabaseFlags &
  Partial<Record<ReadOptionName | 'unique' | 'link', string[]>> & {
    readonly createType?: boolean;
    readonly format?: Format;
    readonly encryptionKey?: string;
  };

export function addLoadCommand(program: Command): void {
  withOptions(program.command('load <Type> <file>'), [
    ...databaseOptions(),
    keyOption(),
    smtpOption(),
    option('format', 'name', 'for a file whose name and content do not tell').choices(FORMATS),
    ...READ_OPTION_NAMES.map((name) => listOption(name, READ_OPTIONS[name].value, READ_OPTIONS[name].help)),
    flag('createType', 'make the type from the file'),
    listOption('unique', 'column', 'with --create-type, a column whose values are unique'),
    listOption('link', 'column=Type', 'with --create-type, a column that names objects of a type'),
  ])
    .description('load CSV, TSV, JSON or JSON Lines, all of it or nothing')
    .action(async (typeName: string, file: string, flags: LoadFlags) => {
      const { rows, created, notes } = await load(typeName, file, flags);
      for (const note of notes) console.error(`note: ${note}`);
      if (created) console.log([`Created the type ${typeName}`, ...created].join('\n  '));
      console.log(`Loaded ${rows} ${rows === 1 ? 'row' : 'rows'} into ${typeName}`);
    });
}

async function load(typeName: string, file: string, flags: LoadFlags): Promise<LoadReport> {
  const options = parseReadOptions(
    (name) => flags[name] ?? [],
    (name, value) =>
      value === undefined
        ? flagOf(name)
        : `${flagOf(name)} ${/^[\w./=]+$/.test(value) ? value : quote(value)}`,
  );
  const wishes = wishesOf(flags);
  const size = await sizeOf(file);
  // V8 takes the rows of a batch for long-lived objects, and lets some 100 MB of dead ones pile up.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const { engine } = await withUpgradeNote(flags, () => openEngine({ ...flags, mustExist: true }));
  // It draws nothing unless standard error is a terminal.
  const bar = new SingleBar({
    format: '{bar} {percentage}% {rows} rows',
    clearOnComplete: true,
    linewrap: true,
  });
  const streams = new Set<ReadStream>();
  try {
    await assertKeyFits(engine.database, engine.cipher, engine.snapshots.latest.model);
    bar.start(size, 0, { rows: 0 });
    return await loadFile(engine, {
      typeName,
      options,
      format: flags.format ?? formatOf(file),
      newType: wishes,
      bytes() {
        const stream = createReadStream(file, { highWaterMark: CHUNK_BYTES });
        streams.add(stream.once('close', () => streams.delete(stream)));
        return stream;
      },
      onProgress: (rows) => bar.update([...streams][0]?.bytesRead ?? size, { rows }),
    });
  } finally {
    bar.stop();
    await engine.close();
  }
}

function wishesOf({ createType, unique = [], link = [] }: LoadFlags): TypeWishes | undefined {
  if (!createType && unique.length + link.length > 0)
    throw new Error('--unique and --link need --create-type');
  const links = link.map((text) => {
    const pair = splitAssignment(text);
    if (!pair) throw new Error(`--link must be column=Type, not ${quote(text)}`);
    return pair;
  });
  return createType ? { unique, links: new Map(links) } : undefined;
}

async function sizeOf(file: string): Promise<number> {
  const stats = await stat(file).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`There is no file ${file}`) : error;
  });
  if (!stats.isFile()) throw new Error(`${file} must be a regular file, as it is read more than once`);
  return stats.size;
}

function formatOf(file: string): Format | undefined {
  return FORMATS.find((format) => `.${format}` === extname(file).toLowerCase());
}
