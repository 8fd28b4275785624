const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const reactHooks = require('eslint-plugin-react-hooks');
const globals = require('globals');
const typescript = require('typescript-eslint');

/** What each folder of src/ may import. See docs/architecture.md. */
const CORE = ['model', 'operation'];
const FRONT_DOOR = [...CORE, 'access', 'identity', 'engine', 'management', 'http'];
const LAYERS = {
  admin: [],
  model: [],
  operation: ['model'],
  store: CORE,
  access: [...CORE, 'store'],
  identity: [...CORE, 'store'],
  engine: [...CORE, 'store', 'access', 'identity'],
  scripting: [...CORE, 'identity', 'engine'],
  library: [...CORE, 'scripting'],
  management: [...CORE, 'engine'],
  http: [...CORE, 'identity', 'engine'],
  'data-files': [...CORE, 'engine', 'management', 'http'],
  deployment: [...CORE, 'store', 'access', 'identity', 'engine', 'management', 'http', 'data-files'],
  rest: [...FRONT_DOOR, 'data-files', 'deployment'],
  graphql: [...FRONT_DOOR, 'deployment'],
  server: [...FRONT_DOOR, 'store', 'scripting', 'library', 'rest', 'graphql'],
  'access-test': [...CORE, 'identity', 'engine', 'data-files', 'rest', 'graphql', 'server'],
  cli: [...FRONT_DOOR, 'store', 'data-files', 'deployment', 'rest', 'graphql', 'server', 'access-test'],
};
/** The files directly in src/, which make up the layer `server`. */
const SERVER_FILES = /^(index|server|routes|features)(\.ts)?$/;

const importDirection = {
  meta: { schema: [] },
  create(context) {
    const { dirname, relative, resolve, sep } = require('node:path');
    const layerOf = (path) =>
      relative(resolve(__dirname, 'src'), path).split(sep)[0].replace(SERVER_FILES, 'server');
    const from = layerOf(context.filename);
    if (from === '..') return {};
    if (!LAYERS[from])
      return { Program: (node) => context.report({ node, message: `${from} has no entry in LAYERS` }) };
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const to = layerOf(resolve(dirname(context.filename), source.value));
      if (to !== from && !LAYERS[from].includes(to) && !source.value.endsWith('.md?raw'))
        context.report({ node: source, message: `${from} may not import ${to}` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

module.exports = defineConfig(
  { ignores: ['dist', 'coverage', 'bench/peers/installed'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  {
    files: ['src/**/*.{ts,tsx,mts}', 'ormconfig.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { schemagate: { rules: { 'import-direction': importDirection } } },
    rules: {
      'schemagate/import-direction': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/admin/**/*.{ts,tsx}'],
    languageOptions: { globals: globals.browser },
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector:
            ':matches(Identifier, JSXIdentifier)[name=/^(dangerouslySetInnerHTML|innerHTML|outerHTML|insertAdjacentHTML)$/]',
          message: 'Stored text is shown as text.',
        },
      ],
    },
  },
  {
    files: ['test/**/*.ts', 'bench/**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
);
