// Installs the package as a user would, outside the checkout. It takes minutes, so `npm test` leaves it out.
const assert = require('node:assert/strict');
const { execFileSync, spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { after, before, describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { devDependencies, version } = require('../../package.json');

const ROOT = join(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'schemagate-package-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

// What `npm run` adds would lead back to the checkout.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_|NODE_TEST|SCHEMAGATE_|INIT_CWD)/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  PATH: process.env.PATH.replace(/[^:]*node_modules\/\.bin:/g, ''),
  SCHEMAGATE_ADMIN_PASSWORD: 'a secret',
  // Where SQLite has to be compiled, this takes a fraction of the time.
  JOBS: 'max',
  CFLAGS: '-O0',
  CXXFLAGS: '-O0',
};

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const install = (cwd, ...packages) =>
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

function packed() {
  const [{ filename }] = JSON.parse(run(ROOT, 'npm', 'pack', '--json', '--pack-destination', scratch));
  return join(scratch, filename);
}

/** A repository of the files as they are now, whether they are committed or not. */
function gitUrl() {
  const repository = join(scratch, 'repository');
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((one) => one !== '' && existsSync(join(ROOT, one))))
    cpSync(join(ROOT, file), join(repository, file));
  const git = (...args) =>
    run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args);
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '-m', 'The package');
  return `git+${pathToFileURL(repository)}`;
}

async function serve(cwd) {
  // In a process group of its own, so that one signal reaches npx and the server.
  const child = spawn('npx', ['--no', 'schemagate', 'serve', '--port', '0'], { cwd, env, detached: true });
  const closed = once(child, 'close');
  let output = '';
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => {
      const [, found] = /GraphQL +(\S+)\/graphql/.exec((output += chunk)) ?? [];
      if (found) resolve(found);
    });
    closed.then(() => reject(new Error(`The server ended: ${output}`)));
  });
  return { url, stop: () => (process.kill(-child.pid), closed) };
}

for (const [source, specifierOf] of Object.entries({ 'npm pack': packed, 'a git URL': gitUrl })) {
  describe(`installed from ${source}`, () => {
    const project = join(scratch, specifierOf.name);
    const schemagate = (...args) =>
      spawnSync('npx', ['--no', '--', 'schemagate', ...args], { cwd: project, env, encoding: 'utf8' });
    let server;

    async function post(path, body) {
      const headers = { 'x-user': 'admin', 'x-password': 'a secret', 'content-type': 'application/json' };
      return (await fetch(server.url + path, { method: 'POST', headers, body: JSON.stringify(body) })).json();
    }

    before(async () => {
      mkdirSync(project);
      writeFileSync(join(project, 'package.json'), '{}');
      install(project, specifierOf());
      server = await serve(project);
    });
    after(() => server?.stop());

    test('it holds the build, and no sources or development packages', () => {
      const files = readdirSync(join(project, 'node_modules/schemagate')).filter(
        (name) => name !== 'node_modules',
      );
      assert.deepEqual(files.sort(), ['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);
      assert.equal(existsSync(join(project, 'node_modules/jest')), false);
    });

    test('both APIs answer, and JavaScript runs', async () => {
      await post('/structr/rest/SchemaNode', {
        name: 'Book',
        ___shout: '{ return $.this.name.toUpperCase(); }',
      });
      const { result } = await post('/structr/rest/Book', { name: 'Emma' });
      assert.deepEqual(await post('/graphql', { query: '{ books { id } }' }), {
        data: { books: [{ id: result[0] }] },
      });
      assert.equal((await post(`/structr/rest/Book/${result[0]}/shout`, {})).result, 'EMMA');
    });

    test('the admin application is served with its files', async () => {
      const page = await fetch(`${server.url}/admin/`);
      assert.equal(page.status, 200);
      const files = [...(await page.text()).matchAll(/"([^"]*assets\/[^"]+)"/g)].map(([, path]) => path);
      assert.ok(files.some((path) => path.endsWith('.js')));
      for (const path of files) assert.equal((await fetch(new URL(path, page.url))).status, 200, path);
    });

    test('the command knows its version, and refuses a busy port in one line', () => {
      assert.equal(schemagate('--version').stdout, `${version}\n`);
      const { port } = new URL(server.url);
      const { status, stderr } = schemagate('serve', '--port', port);
      assert.deepEqual([status, stderr], [1, `error: port ${port} is in use; choose another with --port\n`]);
    });

    if (specifierOf !== packed) return;
    test('--help has every command and option that the manual of the server names', () => {
      const [manual, operations] = ['server', 'operations'].map((page) =>
        readFileSync(join(ROOT, `docs/${page}.md`), 'utf8'),
      );
      const limits = /^## Limits$[^]*?^## /m.exec(operations)[0];
      const namesIn = (text, pattern) => new Set([...text.matchAll(pattern)].map(([, name]) => name));
      const commands = namesIn(schemagate('--help').stdout, /^ {2}([a-z-]+) \[options\]/gm);
      assert.deepEqual(commands, namesIn(manual, /`schemagate ([a-z-]+)/g));
      const offered = namesIn(schemagate('serve', '--help').stdout, /^ {2}(--[a-z-]+)/gm);
      const named = [...namesIn(manual + limits, /(?:^\| |`, )`(--[a-z-]+)`/gm)];
      assert.ok(named.length > 20);
      assert.deepEqual(
        named.filter((name) => !offered.has(name)),
        [],
      );
    });

    test('a program compiles against the declarations under strict, and runs', () => {
      install(
        project,
        '--ignore-scripts',
        ...['typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`),
      );
      cpSync(join(__dirname, 'consumer.mts'), join(project, 'consumer.mts'));
      const flags = ['--strict', '--module', 'node20', '--target', 'es2023', '--types', 'node'];
      const compiled = spawnSync('npx', ['--no', '--', 'tsc', ...flags, 'consumer.mts'], {
        cwd: project,
        env,
        encoding: 'utf8',
      });
      assert.deepEqual([compiled.stdout, compiled.status], ['', 0]);
      assert.equal(run(project, process.execPath, 'consumer.mjs'), 'abab\n');
    });
  });
}
