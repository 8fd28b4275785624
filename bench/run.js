// Runs one benchmark by name. They are TypeScript, so that they can share the helpers of the tests.
const { readFileSync } = require('node:fs');
const { transformSync } = require('@swc/core');
const { transform } = require('../jest.config');

const [[, swcOptions]] = Object.values(transform);

require.extensions['.ts'] = (module, filename) => {
  module._compile(transformSync(readFileSync(filename, 'utf8'), { ...swcOptions, filename }).code, filename);
};
require(`./${process.argv[2]}`);
