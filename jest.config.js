const swc = {
  jsc: {
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    target: 'es2023',
  },
  module: { type: 'commonjs' },
};

module.exports = {
  roots: ['<rootDir>/test', '<rootDir>/src'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.[jt]s$': ['@swc/jest', swc] },
  // Jest cannot require an ES module, which Node can.
  transformIgnorePatterns: ['/node_modules/(?!(.*/node_modules/)?cookie/)', '<rootDir>/dist/'],
  globalSetup: '<rootDir>/test/support/build.js',
  testTimeout: 120_000,
  maxWorkers: '100%',
  workerIdleMemoryLimit: '1GB',
};
