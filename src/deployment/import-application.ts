import { ensureAdmin } from '../engine/accounts/initialize';
import type { Session } from '../engine/session';
import { assertAdminRemains, hasPrincipals } from '../identity/admins';
import type { Settings } from '../model/definition';
import { conflict } from '../operation/errors';
import { importCarriedFiles } from './carried-files';
import { type Origin, readOrigin } from './conf';
import { readCorsSettings } from './cors-settings';
import { Fields, invalidDeployment, withFileErrors } from './fields';
import { importFiles } from './files';
import { importGrants, removeGrants, reportGrantChanges } from './grants';
import { entriesWith, type ImportContext } from './import-context';
import { importLinks, importNodes, namesListedIn } from './import-data';
import * as layout from './layout';
import { modelForRestoring, Restorer } from './objects/restore-objects';
import { Report, type ReportEntry } from './report';
import { importSchema } from './schema/import-schema';
import { withCodeInline } from './schema/inline-code';
import { reportLackingFunctions, runDeployScript } from './scripts';
import { SourceFolder } from './source-folder';
import { importTexts } from './texts';
import { readTypeGrants, replaceTypeGrants } from './type-grants';

export interface ImportOptions {
  readonly dryRun?: boolean | null;
  readonly allowDataLoss?: boolean | null;
  /** Keeps the parts of the stored schema that the import does not mention. */
  readonly extendExistingApp?: boolean | null;
  /** For the user `admin`, if the database is new and the import brings no admin. */
  readonly adminPassword?: string;
}

export interface ImportResult {
  readonly dryRun: boolean;
  readonly entries: readonly ReportEntry[];
  /** Set if the import created the user `admin`. */
  readonly adminPassword?: string;
}

/** Imports a folder in the deployment format, in one transaction. */
export function importApplication(
  session: Session,
  path: string,
  options: ImportOptions,
): Promise<ImportResult> {
  return importFolder(
    session,
    path,
    options,
    [...layout.APPLICATION_ENTRIES, layout.DATA_FOLDER],
    async (context, folder) => {
      const { alteration, report } = context;
      const data = folder.within(layout.DATA_FOLDER);
      const isNew = !(await hasPrincipals(alteration.connection));
      await runDeployScript(context, folder, layout.SCRIPTS.before);
      const grants = folder.list(layout.GRANTS_FILE);
      const formerGrants = grants && (await removeGrants(context));
      const schema = schemaIn(context, folder);
      const schemaOptions = {
        extend: options.extendExistingApp === true || !folder.has(layout.SCHEMA_FILE),
        typesWithData: namesListedIn(data, layout.DATA.nodes),
      };
      const grantsInSchema = schema && (await importSchema(context, schema, schemaOptions));
      await changeSettings(context, folder.list(layout.CORS_FILE));

      await runDeployScript(context, data, layout.DATA_SCRIPTS.before);
      const adminPassword = await restoring(context, async (restorer) => {
        await importNodes(restorer, data);
        const password = isNew ? await ensureAdmin(restorer.transaction, options.adminPassword) : undefined;
        await importTexts(restorer, folder);
        await importFiles(restorer, folder);
        await importGrants(restorer, grants ?? []);
        await importLinks(restorer, data);
        return password;
      });
      const listed = folder.list(layout.TYPE_GRANTS_FILE);
      if (listed || schema)
        await replaceTypeGrants(
          context,
          readTypeGrants(grantsInSchema ?? new Map(), listed ?? []),
          schemaOptions.extend && !listed,
        );
      if (formerGrants) await reportGrantChanges(context, formerGrants);
      await importCarriedFiles(alteration.connection, folder, report);
      reportLackingFunctions(context);
      await runDeployScript(context, data, layout.DATA_SCRIPTS.after);
      await runDeployScript(context, folder, layout.SCRIPTS.after);
      return adminPassword;
    },
  );
}

/** Imports what an application has in `data/`, from a folder of its own. */
export function importData(session: Session, path: string, options: ImportOptions): Promise<ImportResult> {
  return importFolder(session, path, options, layout.DATA_ENTRIES, async (context, folder) => {
    await runDeployScript(context, folder, layout.DATA_SCRIPTS.before);
    await restoring(context, async (restorer) => {
      await importNodes(restorer, folder);
      await importLinks(restorer, folder);
    });
    await runDeployScript(context, folder, layout.DATA_SCRIPTS.after);
    return undefined;
  });
}

/** Replaces the schema by the content of a schema.json in inline form. */
export function applySchema(
  session: Session,
  definition: unknown,
  options: ImportOptions,
): Promise<ImportResult> {
  const schema = (): Fields => new Fields(definition, 'definition');
  // Structr writes these into every export, and we never do.
  const isStructr =
    schema()
      .object('definitions')
      .members()
      .some(([, type]) => type.has('isInterface') || type.has('isServiceClass')) || schema().has('id');
  return runImport(
    session,
    options,
    { isStructr, structrCompatibility: isStructr || undefined },
    async (context) => {
      const grants = await importSchema(context, schema(), { extend: options.extendExistingApp === true });
      await changeSettings(context, undefined);
      if (grants.size > 0)
        await replaceTypeGrants(context, readTypeGrants(grants, []), options.extendExistingApp === true);
      reportLackingFunctions(context);
      return undefined;
    },
  );
}

function importFolder(
  session: Session,
  path: string,
  options: ImportOptions,
  known: readonly string[],
  work: (context: ImportContext, folder: SourceFolder) => Promise<string | undefined>,
): Promise<ImportResult> {
  session.assertMayDeploy();
  const folder = SourceFolder.open(path, session.limits);
  const names = folder.namesIn('.').filter((name) => !name.startsWith('.'));
  if (!names.some((name) => known.includes(name) && !layout.CONF_FILES.some((conf) => conf === name)))
    throw invalidDeployment(
      path,
      `there is nothing to import; expected one of ${known.slice(2, 4).join(', ')}`,
    );
  return runImport(session, options, readOrigin(folder), async (context) => {
    const adminPassword = await withFileErrors(path, () => work(context, folder));
    const unread = names.flatMap((name) =>
      known.includes(name) ? folder.filesAt(name).filter((file) => !folder.wasRead(file)) : [name],
    );
    context.report.list('converted', 'Files', 'not Unicode, and read as Windows-1252', folder.guessed);
    context.report.list('skipped', 'Files', 'not part of the format, or not listed', unread);
    return adminPassword;
  });
}

function runImport(
  session: Session,
  options: ImportOptions,
  origin: Origin,
  work: (context: ImportContext) => Promise<string | undefined>,
): Promise<ImportResult> {
  const dryRun = options.dryRun === true;
  return session.alter({ dryRun }, async (alteration) => {
    const report = new Report();
    const adminPassword = await work({ alteration, origin, report });
    await assertAdminRemains(alteration.connection);
    const { entries } = report;
    const losses = entries
      .filter(({ outcome }) => outcome === 'loss')
      .map(({ subject, text }) => `${subject}: ${text}`);
    if (losses.length > 0 && !dryRun && !options.allowDataLoss)
      throw conflict(
        `This import would destroy data. ${losses.join('; ').slice(0, 2000)}. Allow data loss to go ahead`,
        losses.map((detail) => ({ token: 'data_loss', detail })),
      );
    return { dryRun, entries, ...(!dryRun && adminPassword !== undefined && { adminPassword }) };
  });
}

function schemaIn({ origin, report }: ImportContext, folder: SourceFolder): Fields | undefined {
  const hasSchema = folder.has(layout.SCHEMA_FILE);
  if (!hasSchema && !folder.has(layout.GLOBAL_METHODS_FILE)) return undefined;
  const inline = withCodeInline(
    hasSchema ? folder.json(layout.SCHEMA_FILE) : { definitions: {} },
    folder.within('schema'),
    origin,
    report,
  );
  const schema = new Fields(inline, layout.SCHEMA_FILE);
  // Early exports keep the global methods in a file of their own.
  const methods = [...schema.list('methods'), ...(folder.list(layout.GLOBAL_METHODS_FILE) ?? [])];
  const byName = new Map(methods.toReversed().map((method) => [method.requiredText('name'), method.raw]));
  return folder.has(layout.GLOBAL_METHODS_FILE)
    ? new Fields({ ...schema.raw, methods: [...byName.values()].reverse() }, schema.place)
    : schema;
}

async function changeSettings(context: ImportContext, cors: readonly Fields[] | undefined): Promise<void> {
  const { alteration, origin, report } = context;
  const stored = alteration.model.definition.settings;
  const settings: Settings = {
    structrCompatibility: origin.structrCompatibility ?? stored.structrCompatibility,
    cors: cors ? readCorsSettings(entriesWith(context, 'requestUri', cors), report) : stored.cors,
  };
  if (settings.structrCompatibility && !stored.structrCompatibility)
    report.add(
      'warning',
      'structrCompatibility',
      'switched on: REST may filter and sort by attributes outside the granted views, and ignores unknown keys',
    );
  if (!settings.structrCompatibility && stored.structrCompatibility)
    report.add('imported', 'structrCompatibility', 'switched off');
  await alteration.changeSchema(({ definition }) => ({ ...definition, settings }));
}

function restoring<T>(context: ImportContext, work: (restorer: Restorer) => Promise<T>): Promise<T> {
  const { alteration } = context;
  return alteration.write(async (transaction) => {
    const restorer = new Restorer(context, transaction);
    const result = await work(restorer);
    await restorer.finish();
    return result;
  }, modelForRestoring(alteration.model));
}
