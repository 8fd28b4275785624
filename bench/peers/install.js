// Installs the peers, and the Node that every target runs on, apart from the product.
const { execFileSync } = require('node:child_process');
const { existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { delimiter, dirname, join, resolve } = require('node:path');
const { dependencies: product } = require('../../package.json');
const { installs } = require('./package.json');

const PEERS_FOLDER = resolve(process.env.BENCH_PEERS_FOLDER ?? join(__dirname, 'installed'));
const DEPENDENCIES = { ...installs, sqlite: { 'better-sqlite3': product['better-sqlite3'] } };

/** No install script runs, but for those of the addons, which must be compiled for the benchmark's Node. */
const ADDONS = { sqlite: 'better-sqlite3', directus: 'isolated-vm' };

const folderOf = (name) => join(PEERS_FOLDER, name);
const NODE = join(folderOf('node'), 'node_modules/node/bin/node');

function npm(args, cwd, env = {}) {
  execFileSync('npm', args, { cwd, stdio: ['ignore', 2, 2], env: { ...process.env, ...env } });
}

function compile(addonFolder) {
  const { platform, arch } = process;
  const fromNode = createRequire(join(dirname(NODE), 'node'));
  npm(['exec', '-c', 'node-gyp rebuild --release -j max'], addonFolder, {
    PATH: dirname(NODE) + delimiter + process.env.PATH,
    npm_config_nodedir: dirname(fromNode.resolve(`node-${platform}-${arch}/package.json`)),
  });
}

/** Does nothing if these versions are there already. */
function install(name) {
  if (name !== 'node') install('node');
  const folder = folderOf(name);
  const stamp = join(folder, 'installed.json');
  const wanted = JSON.stringify([DEPENDENCIES.node, DEPENDENCIES[name]]);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.error(`Installing ${name} in ${folder}`);
  mkdirSync(folder, { recursive: true });
  const manifest = { private: true, dependencies: DEPENDENCIES[name], allowScripts: { node: true } };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  // The script of the package `node` is what installs its binary.
  npm(
    ['install', '--no-audit', '--no-fund', '--loglevel=error', `--ignore-scripts=${name !== 'node'}`],
    folder,
  );
  if (ADDONS[name]) compile(join(folder, 'node_modules', ADDONS[name]));
  writeFileSync(stamp, wanted);
}

module.exports = { DEPENDENCIES, NODE, folderOf, install };

if (require.main === module) Object.keys(DEPENDENCIES).forEach((name) => install(name));
