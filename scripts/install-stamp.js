// Records for which lock file node_modules was installed.
const { createHash } = require('node:crypto');
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const stampFile = join(__dirname, '../node_modules/.installed-lock');
const lockHash = () =>
  createHash('sha256')
    .update(readFileSync(join(__dirname, '../package-lock.json')))
    .digest('hex');

module.exports = {
  isInstalled: () => existsSync(stampFile) && readFileSync(stampFile, 'utf8') === lockHash(),
  markInstalled: () => writeFileSync(stampFile, lockHash()),
};
