import { splitNames } from '../model/names';
import { invalidDeployment } from './fields';
import { CONF_FILES } from './layout';
import type { SourceFolder } from './source-folder';
import type { TargetFolder } from './target-folder';

const FORMAT = 1;
const FORMAT_KEY = 'schemagate-format';
const CARRIED_SCRIPTS_KEY = 'carried-scripts';
const COMPATIBILITY_KEY = 'structr-compatibility';

/** Who wrote a deployment. Structr's are converted and may hold what we cannot run; our own are taken as they are. */
export interface Origin {
  readonly isStructr: boolean;
  /** Undefined leaves the setting as it is. */
  readonly structrCompatibility?: boolean;
  /** Deploy scripts that came from Structr and cannot run here. */
  readonly carriedScripts?: readonly string[];
}

/** Early exports have no conf file, so a folder counts as Structr's unless it says otherwise. */
export function readOrigin(folder: SourceFolder): Origin {
  const [file] = CONF_FILES.filter((name) => folder.has(name));
  const lines = file === undefined ? [] : [...folder.text(file).matchAll(/^[ \t]*([\w-]+)[ \t]*[=:](.*)$/gm)];
  const values = new Map(lines.map(([, key, value = '']) => [key, value.trim()]));
  const format = values.get(FORMAT_KEY);
  if (file === undefined || format === undefined) return { isStructr: true, structrCompatibility: true };
  if (format !== String(FORMAT))
    throw invalidDeployment(file, `this version reads ${FORMAT_KEY} ${FORMAT}, not ${format}`);
  const setting = values.get(COMPATIBILITY_KEY);
  if (![undefined, 'true', 'false'].includes(setting))
    throw invalidDeployment(file, `${COMPATIBILITY_KEY} must be true or false`);
  const carriedScripts = splitNames(values.get(CARRIED_SCRIPTS_KEY) ?? null);
  return { isStructr: false, structrCompatibility: setting ? setting === 'true' : undefined, carriedScripts };
}

export function writeConf(
  folder: TargetFolder,
  { structrCompatibility, carriedScripts }: Omit<Origin, 'isStructr'>,
): void {
  const values = {
    [FORMAT_KEY]: FORMAT,
    [COMPATIBILITY_KEY]: structrCompatibility,
    [CARRIED_SCRIPTS_KEY]: carriedScripts?.join(', ') || undefined,
  };
  const lines = Object.entries(values).map(([key, value]) =>
    value === undefined ? '' : `${key} = ${value}\n`,
  );
  folder.write(CONF_FILES[0], lines.join(''));
}
