import { isAbsolute } from 'node:path';
import { exportApplication, exportOnlyData } from '../deployment/export-application';
import { Fields } from '../deployment/fields';
import { importApplication, importData } from '../deployment/import-application';
import { envelopeOf, type RestResponse } from './envelope';
import type { RestRequest } from './rest-request';
import { type DeployRoute, endpointOf, methodNotAllowed } from './route';

/** `maintenance/deploy` and `maintenance/deployData`, which read and write folders of the server's machine. */
export async function answerDeploy(request: RestRequest, { command }: DeployRoute): Promise<RestResponse> {
  const { session, verb } = request;
  session.gate.assertPasses(endpointOf({ kind: 'deploy', command }), verb);
  if (verb !== 'POST') throw methodNotAllowed(verb, ['POST']);
  const body = new Fields(request.object(), 'The request body');
  const mode = body.requiredText('mode');
  if (mode !== 'import' && mode !== 'export') throw body.fault('mode must be import or export');
  const pathKey = mode === 'import' ? 'source' : 'target';
  const path = body.requiredText(pathKey);
  if (!isAbsolute(path) || path.includes('\0')) throw body.fault(`${pathKey} must be an absolute path`);
  const isData = command === 'deployData';
  const flags =
    mode === 'import'
      ? ['dryRun', 'allowDataLoss', ...(isData ? [] : ['extendExistingApp'])]
      : isData
        ? []
        : ['data'];
  const options = Object.fromEntries(flags.map((key) => [key, body.flag(key)]));
  const types = isData && mode === 'export' && body.has('types') ? body.texts('types') : undefined;
  // A misspelled `dryRun` would import for real.
  const [stray] = Object.keys(body.remainder());
  if (stray !== undefined) throw body.fault(`${stray} is not an option of this ${mode}`);

  if (mode === 'import')
    return envelopeOf(await (isData ? importData : importApplication)(session, path, options));
  const entries = await (isData
    ? exportOnlyData(session, path, types)
    : exportApplication(session, path, options));
  return envelopeOf({ entries: entries ?? [] });
}
