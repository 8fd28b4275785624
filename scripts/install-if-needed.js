// Lets `npm start` and `npm test` work on a fresh clone. Arguments name packages to add without saving them.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const stampFile = join(root, 'node_modules', '.installed-lock');
const lock = createHash('sha256')
  .update(readFileSync(join(root, 'package-lock.json')))
  .digest('hex');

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

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== lock) {
  npm('ci');
  writeFileSync(stampFile, lock);
}
// Without --save-dev, npm takes an optional peer for installed already.
for (const specifier of process.argv.slice(2)) {
  if (!existsSync(join(root, 'node_modules', specifier.replace(/(?!^)@.*/, ''))))
    npm('install', '--no-save', '--save-dev', specifier);
}
