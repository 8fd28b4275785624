// npm runs this after an install in the checkout, and before it packs the checkout. An install from a git URL does
// one after the other. Only packing needs a build, and as a build may install, an install must not build.
const { spawnSync } = require('node:child_process');
const { existsSync, realpathSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { markInstalled } = require('./install-stamp');

const root = join(__dirname, '..');
const {
  npm_command: command,
  npm_config_local_prefix: project = '.',
  npm_config_global: isGlobal,
} = process.env;
const isOwnInstall =
  ['ci', 'install'].includes(command) && isGlobal !== 'true' && realpathSync(project) === realpathSync(root);

if (!isOwnInstall) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  // The output goes to standard error, as `npm pack --json` owns the other.
  const options = { cwd: root, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
  process.exitCode = spawnSync('npm', ['run', 'build'], options).status ?? 1;
} else if (existsSync(join(root, 'node_modules/jest'))) {
  // With the development packages there, the next build need not install again.
  markInstalled();
}
