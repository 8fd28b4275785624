import { deleteObjects } from '../engine/write/delete-objects';
import type { Transaction } from '../engine/write/transaction';
import { addIfNew } from '../model/collections';
import { derivedId } from '../model/ids';
import type { TypeModel } from '../model/model';
import { idIn } from '../operation/filter';
import { Fields } from './fields';
import { entriesWith } from './import-context';
import { LOCALIZATIONS_FILE, MAIL_TEMPLATES } from './layout';
import { type DumpedObject, dumpFamily, sortedBy } from './objects/dump-objects';
import type { Restorer } from './objects/restore-objects';
import type { SourceFolder } from './source-folder';
import { stableJson, type TargetFolder } from './target-folder';

// Localizations and mail templates. A list that is present replaces all objects of its kind.

const MEANING = ['name', 'domain', 'locale'];

const meaningOf = (entry: Readonly<Record<string, unknown>>): string =>
  stableJson(MEANING.map((key) => entry[key] || null));

export async function importTexts(restorer: Restorer, folder: SourceFolder): Promise<void> {
  const { localization, mailTemplate } = restorer.transaction.model;
  const localizations = folder.list(LOCALIZATIONS_FILE);
  const withText = (entry: Fields): Fields => {
    const { filename: _filename, ...rest } = entry.raw;
    const file = entry.text('filename');
    return file === null
      ? entry
      : new Fields({ ...rest, text: folder.text(`${MAIL_TEMPLATES.folder}/${file}`) }, entry.place);
  };
  await replaceAll(
    restorer,
    localization,
    LOCALIZATIONS_FILE,
    localizations && entriesWith(restorer.context, 'locale', localizations),
  );
  await replaceAll(
    restorer,
    mailTemplate,
    MAIL_TEMPLATES.list,
    folder.list(MAIL_TEMPLATES.list)?.map(withText),
  );
}

async function replaceAll(
  restorer: Restorer,
  declared: TypeModel,
  file: string,
  entries: readonly Fields[] | undefined,
): Promise<void> {
  if (!entries) return;
  const { transaction, context } = restorer;

  const stored = await dumpFamily(transaction, declared);
  const namesakes = new Map(stored.map((one) => [meaningOf(one), one.id]));
  const records = entries.map((fields, index) => {
    const meaning = meaningOf(fields.raw);
    const id = fields.id('id') ?? namesakes.get(meaning) ?? derivedId(declared.name, meaning, String(index));
    namesakes.delete(meaning);
    return { id, type: restorer.typeOf(fields, declared, file), fields, file };
  });
  const kept = new Set(records.map(({ id }) => id));
  const removed = stored.filter(({ id }) => !kept.has(id));
  const meanings = new Set(entries.map(({ raw }) => meaningOf(raw)));
  const lost = removed.filter((one) => !meanings.has(meaningOf(one)));
  context.report.list(
    'loss',
    file,
    'stored ones that it does not list',
    lost.map(({ name, id }) => (name as string | null) ?? id),
  );
  const filter = idIn(
    declared,
    removed.map(({ id }) => id),
  );
  if (removed.length > 0) await deleteObjects(transaction, { type: declared, filter, cascades: false });
  await restorer.restore(records);
  if (records.length > 0) context.report.add('imported', file, `${records.length} object(s)`);
}

export async function exportTexts(transaction: Transaction, folder: TargetFolder): Promise<void> {
  const dump = async (type: TypeModel): Promise<DumpedObject[]> =>
    sortedBy(await dumpFamily(transaction, type), (one) => meaningOf(one) + one.id);
  folder.json(LOCALIZATIONS_FILE, await dump(transaction.model.localization));

  const taken = new Set<string>();
  const templates = (await dump(transaction.model.mailTemplate)).map(({ text, ...template }) => {
    if (typeof text !== 'string') return { ...template, text };
    const stem = [template.name, template.locale]
      .join('_-_')
      .replace(/[^\w-]/g, '_')
      .slice(0, 100);
    const filename = `${stem}${addIfNew(taken, stem.toLowerCase()) ? '' : `_${template.id}`}.html`;
    folder.write(`${MAIL_TEMPLATES.folder}/${filename}`, text);
    return { ...template, filename };
  });
  folder.json(MAIL_TEMPLATES.list, templates);
}
