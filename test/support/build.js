// Some tests run the real command, so they need a fresh build. Type errors are left to `npm run typecheck`.
const { execFileSync } = require('node:child_process');

module.exports = function build() {
  execFileSync(
    process.execPath,
    [require.resolve('typescript/bin/tsc'), '--noCheck', '--declaration', 'false'],
    { stdio: 'inherit' },
  );
};
