// The files and folders of the deployment format.

export const CONF_FILES = ['deployment.conf', 'deploy.conf'] as const;
export const SCHEMA_FILE = 'schema/schema.json';
export const GLOBAL_METHODS_FILE = 'schema-methods.json';
export const GRANTS_FILE = 'security/grants.json';
export const TYPE_GRANTS_FILE = 'security/schema-grants.json';
export const CORS_FILE = 'security/cors-settings.json';
export const LOCALIZATIONS_FILE = 'localizations.json';
export const MAIL_TEMPLATES = { list: 'mail-templates.json', folder: 'mail-templates' };
export const FILES = { list: 'files.json', folder: 'files' };
export const SCRIPTS = { before: 'pre-deploy.conf', after: 'post-deploy.conf' };

export const DATA_FOLDER = 'data';
export const DATA = { nodes: 'nodes', links: 'relationships', content: 'content' };
export const DATA_SCRIPTS = { before: 'pre-data-deploy.conf', after: 'post-data-deploy.conf' };

export const DATA_ENTRIES: readonly string[] = [
  ...CONF_FILES,
  ...Object.values(DATA),
  ...Object.values(DATA_SCRIPTS),
];

/** What Structr renders. The entries of a group stand and fall together. */
export const CARRIED_GROUPS: readonly (readonly string[])[] = [
  ['pages.json', 'pages'],
  ['components.json', 'components'],
  ['templates.json', 'templates'],
  ['widgets.json', 'widget.json'],
  ['sites.json'],
  ['modules'],
  ['application-configuration-data.json'],
  ['events'],
  ['page-paths.json'],
];

/** The top-level names of an application. */
export const APPLICATION_ENTRIES: readonly string[] = [
  ...CONF_FILES,
  'schema',
  'security',
  GLOBAL_METHODS_FILE,
  LOCALIZATIONS_FILE,
  ...Object.values(MAIL_TEMPLATES),
  ...Object.values(FILES),
  ...Object.values(SCRIPTS),
  ...CARRIED_GROUPS.flat(),
];

/** What an export of the application replaces. */
export const APPLICATION_PATHS: readonly string[] = [
  ...APPLICATION_ENTRIES.filter((name) => name !== 'schema' && name !== 'security'),
  SCHEMA_FILE,
  ...['_globalMethods', '*/methods', '*/functions'].map((code) => `schema/${code}`),
  GRANTS_FILE,
  TYPE_GRANTS_FILE,
  CORS_FILE,
];
