import { decodeText } from '../data-files/encoding';
import { scriptsOf } from '../engine/schema/check-scripts';
import { ScriptFailure } from '../engine/scripts';
import type { Transaction } from '../engine/write/transaction';
import { InvalidValue } from '../model/problem';
import { RequestError } from '../operation/errors';
import { readCarried } from './carried-files';
import { invalidDeployment } from './fields';
import type { ImportContext } from './import-context';
import { SCRIPTS } from './layout';
import type { SourceFolder } from './source-folder';

const LACKING = 'it calls functions that this server lacks';

type Server = Pick<Transaction, 'model' | 'request'>;

/** Runs a deploy script with all rights. If it fails, so does the import. */
export async function runDeployScript(
  context: ImportContext,
  folder: SourceFolder,
  file: string,
): Promise<void> {
  if (!folder.has(file)) return;
  const { alteration, origin, report } = context;
  const script = { source: folder.text(file), label: folder.placeOf(file) };
  const obstacle = obstacleTo(alteration, script.source);
  if (obstacle && !origin.isStructr && !origin.carriedScripts?.includes(script.label))
    throw invalidDeployment(script.label, obstacle);
  if (obstacle) return report.add('warning', script.label, `it was not run, as ${obstacle}`);
  try {
    await alteration.write((transaction) => transaction.request.scripting.run(transaction, { script }));
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    const reason = (error instanceof ScriptFailure && error.reason) || error.message;
    throw new RequestError(422, `${script.label}: ${reason}`, error.problems);
  }
  report.add('imported', 'Scripts', 'run', script.label);
}

export function reportLackingFunctions(context: ImportContext): void {
  for (const { label, source } of scriptsOf(context.alteration.model))
    context.report.list('warning', label, LACKING, lackingIn(context.alteration, source));
}

export async function scriptsThatCannotRun(transaction: Transaction): Promise<string[]> {
  const found: string[] = [];
  for (const file of Object.values(SCRIPTS)) {
    const stored = await readCarried(transaction.reader, file);
    if (stored && obstacleTo(transaction, decodeText(stored))) found.push(file);
  }
  return found;
}

function lackingIn({ model, request }: Server, source: string): string[] {
  return request.scripting.unknownCalls(source).filter((name) => !model.globalMethods.has(name));
}

function obstacleTo(server: Server, source: string): string | undefined {
  try {
    const lacking = lackingIn(server, source);
    return lacking.length > 0 ? `${LACKING}: ${lacking.join(', ')}` : undefined;
  } catch (error) {
    if (error instanceof InvalidValue) return `it has a ${error.message}`;
    throw error;
  }
}
