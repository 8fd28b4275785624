// Lets `npm start` and `npm test` work on a fresh clone. Arguments name packages to add without saving them.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { isInstalled, markInstalled } = require('./install-stamp');

const root = join(__dirname, '..');

function npm(...args) {
  // JOBS lets node-gyp use every core where a driver has to be compiled.
  const options = {
    cwd: root,
    stdio: 'inherit',
    shell: process.platform === 'win32',
    env: { JOBS: 'max', ...process.env },
  };
  const { status } = spawnSync('npm', [...args, '--include=dev', '--no-audit', '--no-fund'], options);
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled()) {
  npm('ci');
  markInstalled();
}
// Without --save-dev, npm takes an optional peer for installed already.
for (const specifier of process.argv.slice(2)) {
  if (!existsSync(join(root, 'node_modules', specifier.replace(/(?!^)@.*/, ''))))
    npm('install', '--no-save', '--save-dev', specifier);
}
