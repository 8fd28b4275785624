// Writes what programs depend on into a folder: both SDLs and the library's exports. A second argument names
// another, built checkout. test/snapshots.test.ts compares the result with test/snapshots.
const { execFileSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { lexicographicSortSchema, printSchema } = require('graphql');
const { exportsOf } = require('./list-exports');

const [target, release = join(__dirname, '..')] = process.argv.slice(2).map((path) => resolve(path));
const built = (path) => require(join(release, 'dist/src', path));
const sdlOf = (schema) => printSchema(lexicographicSortSchema(schema));

async function sampleSchema() {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-snapshots-'));
  const database = join(folder, 'sample.db');
  try {
    const command = [
      join(release, 'dist/src/cli/main.js'),
      'import',
      join(release, 'schema'),
      '--database',
      database,
    ];
    execFileSync(process.execPath, command, { stdio: 'pipe' });
    const { engine } = await built('server').openEngine({ database });
    await engine.close();
    return built('graphql/schema/build-schema').schemaFor(engine.snapshots.latest.model);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function main() {
  const files = {
    'management.graphql': sdlOf(built('graphql/management/management-schema').managementSchema()),
    'sample.graphql': sdlOf(await sampleSchema()),
    'exports.txt': exportsOf(join(release, 'src/index.ts')).join('\n'),
  };
  mkdirSync(target, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(target, name), `${text}\n`);
}

void main();
