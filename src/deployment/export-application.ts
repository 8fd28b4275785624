import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Session } from '../engine/session';
import type { Transaction } from '../engine/write/transaction';
import { exportCarriedFiles } from './carried-files';
import { writeConf } from './conf';
import { exportData } from './export-data';
import { invalidDeployment, type JsonObject, withFileErrors } from './fields';
import { exportFiles } from './files';
import { dumpGrants } from './grants';
import * as layout from './layout';
import { replaceFolder } from './replace-folder';
import type { ReportEntry } from './report';
import { loadCarriedParts } from './schema/carried-parts';
import { writeSchema } from './schema/write-schema';
import { scriptsThatCannotRun } from './scripts';
import type { TargetFolder } from './target-folder';
import { exportTexts } from './texts';
import { dumpTypeGrants } from './type-grants';

/** Writes the application as it is at one moment, and with `data` all objects and links too. */
export async function exportApplication(
  session: Session,
  path: string,
  { data = false }: { data?: boolean },
): Promise<ReportEntry[]> {
  const dataPaths = Object.values(layout.DATA).map((name) => `${layout.DATA_FOLDER}/${name}`);
  await exportTo(
    session,
    path,
    [...layout.APPLICATION_PATHS, ...(data ? dataPaths : [])],
    async (transaction, folder) => {
      const { model, reader } = transaction;
      const { structrCompatibility, cors } = model.definition.settings;
      writeConf(folder, { structrCompatibility, carriedScripts: await scriptsThatCannotRun(transaction) });
      const inFile = (file: string, code: string): string => {
        folder.write(`schema/${file}`, code);
        return `./${file}`;
      };
      folder.json(layout.SCHEMA_FILE, writeSchema(model, await loadCarriedParts(reader), inFile));
      folder.json(layout.GRANTS_FILE, await dumpGrants(transaction));
      folder.json(layout.TYPE_GRANTS_FILE, await dumpTypeGrants(transaction));
      folder.json(layout.CORS_FILE, cors);
      await exportTexts(transaction, folder);
      await exportFiles(transaction, folder);
      await exportCarriedFiles(reader, folder);
      if (data) await exportData(transaction, folder.within(layout.DATA_FOLDER));
    },
  );
  const text = 'it was left as it is, and an import of the folder will load it';
  const hasOldData = !data && dataPaths.some((name) => existsSync(join(path, name)));
  return hasOldData ? [{ outcome: 'warning', subject: `${layout.DATA_FOLDER}/`, text }] : [];
}

/** Writes what an application has in `data/` to a folder of its own. Without `types`, that is all data. */
export async function exportOnlyData(
  session: Session,
  path: string,
  types: readonly string[] | undefined,
): Promise<void> {
  session.assertMayDeploy();
  if (existsSync(join(path, layout.SCHEMA_FILE)))
    throw invalidDeployment(path, 'this folder holds an application; choose one for the data alone');
  return exportTo(session, path, Object.values(layout.DATA), async (transaction, folder) => {
    writeConf(folder, {});
    await exportData(transaction, folder, types);
  });
}

/** What `applySchema` takes. */
export function exportSchema(session: Session): Promise<JsonObject> {
  return session.readAll(async ({ model, reader }) => writeSchema(model, await loadCarriedParts(reader)));
}

function exportTo(
  session: Session,
  path: string,
  owned: readonly string[],
  write: (transaction: Transaction, folder: TargetFolder) => Promise<void>,
): Promise<void> {
  session.assertMayDeploy();
  return withFileErrors(path, () =>
    replaceFolder(path, owned, (start) => session.readAll((transaction) => write(transaction, start()))),
  );
}
