import { execFile } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolders } from '../support/folders';
import { documentOf } from '../support/openapi';
import { ADMIN_PASSWORD, serverForAll } from '../support/server';

const server = serverForAll();
const newFolder = scratchFolders();
let folder;

async function node(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder }).catch((error) => {
    throw new Error(`${args[0]} failed:\n${error.stdout}${error.stderr}`);
  });
  return stdout;
}

const runClient = (file) => node(file, server.url, 'admin', ADMIN_PASSWORD);

// Generates both clients from the running server, and compiles them with the programs in test/clients.
beforeAll(async () => {
  const attributes = {
    pages: { propertyType: 'Integer', notNull: true, format: '[1,]' },
    state: { propertyType: 'Enum', format: 'shelved, lent' },
    price: 'Long',
  };
  const minutes = {
    source: 'mult(this.pages, args.pace)',
    parameters: [{ name: 'pace', parameterType: 'Integer' }],
  };
  await server.defineType('Book', attributes, { methods: { minutes } });
  await server.defineType('Author');
  await server.relate('Book.author', '*:1', 'Author.books', { autocreationFlag: 1 });
  await server.defineView('Book', 'public', 'pages, state, author');

  const compilerOptions = {
    strict: true,
    target: 'es2023',
    module: 'node20',
    types: ['node'],
    skipLibCheck: true,
  };
  folder = newFolder({
    'openapi.json': await documentOf(server.admin),
    'tsconfig.json': { compilerOptions },
    'package.json': { type: 'module' },
  });
  cpSync(join(__dirname, '../clients'), folder, { recursive: true });
  symlinkSync(join(__dirname, '../../node_modules'), join(folder, 'node_modules'), 'junction');
  await Promise.all([
    node('node_modules/openapi-typescript/bin/cli.js', 'openapi.json', '-o', 'rest-types.ts'),
    runClient('generate-graphql.mjs'),
  ]);
  await node('node_modules/typescript/bin/tsc');
});

test('openapi-fetch signs in, writes, calls and reads with the types of openapi-typescript', async () => {
  expect(JSON.parse(await runClient('rest.js'))).toEqual({
    books: [{ pages: 475, state: 'lent', by: 'Austen' }],
    minutes: 950,
    token: 'must_be_in_range',
  });
});

test('the typed documents of GraphQL Code Generator write and read', async () => {
  expect(JSON.parse(await runClient('graphql.js'))).toEqual({ authors: ['Joyce'], total: 1 });
});
