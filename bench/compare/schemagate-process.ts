import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ADMIN_PASSWORD, TestServer } from '../../test/support/server';
import { folderOf, install } from '../peers/install';
import { createDatabase, urlOf } from './postgres';
import { bearer, get, post } from './requests';
import { freePort, ServerProcess } from './server-process';

export const DATABASES = { postgres: 'PostgreSQL', sqlite: 'SQLite' };
export const REST = '/structr/rest';

const CLI = join(__dirname, '../../dist/src/cli/main.js');
const preload = (name) => ['--require', join(__dirname, '../servers', name)];

export const locationOf = (run, kind, name) =>
  kind === 'postgres' ? urlOf(run, name) : join(run.dataFolder, `${name}.db`);

export async function emptyDatabase(run, kind, name) {
  if (kind === 'postgres') return createDatabase(run, name);
  const file = locationOf(run, kind, name);
  for (const suffix of ['', '-wal', '-shm']) rmSync(file + suffix, { force: true });
  return file;
}

/** The built command with its default options. `setup` has the shorthands of the tests. */
export async function startSchemagate(run, kind, database) {
  install(kind === 'sqlite' ? 'sqlite' : 'node');
  const port = await freePort();
  const command = [...(kind === 'sqlite' ? preload('other-sqlite.js') : []), CLI];
  const env = {
    PEER_FOLDER: folderOf('sqlite'),
    SCHEMAGATE_DATABASE: database,
    SCHEMAGATE_ADMIN_PASSWORD: ADMIN_PASSWORD,
    // No peer logs its requests either.
    SCHEMAGATE_LOG_LEVEL: 'warn',
  };
  const args = [...(run.profile ? preload('profiler.js') : []), ...command, 'serve', '--port', String(port)];
  const server = new ServerProcess(port, { args, env, takesMessages: run.profile });
  await server.start(get('/health'));
  return Object.assign(server, {
    setup: Object.assign(new TestServer(), { url: `http://127.0.0.1:${port}` }),
    runCommand: (...words) => new ServerProcess(port, { env }).run([...command, ...words]),
    async signIn(name) {
      const { result } = await server.must(post(`${REST}/token`, { name, password: `${name} secret` }), {});
      return bearer(result.access_token);
    },
  });
}

export const idOf = (prefix, number) => prefix + number.toString(16).padStart(31, '0');
