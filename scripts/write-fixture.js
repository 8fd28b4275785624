// Writes test/fixtures/format-<n>: a database of each kind, filled through the API, with the answers that it gave.
// Run it as `npm run fixture` when a release brings a new format. An argument names another, built checkout.
const { execFileSync } = require('node:child_process');
const { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { gzipSync } = require('node:zlib');
const { fill, OPTIONS, questionsOn, send } = require('../test/fixtures/application');
const { findBinaries } = require('./postgres-binaries');

const release = resolve(process.argv[2] ?? join(__dirname, '..'));
const { createServer } = require(release);
const { FORMAT_VERSION } = require(join(release, 'dist/src/store/open-database'));
const target = join(__dirname, `../test/fixtures/format-${FORMAT_VERSION}`);

async function write(database) {
  const server = await createServer({ ...OPTIONS, database, logLevel: 'error' });
  try {
    const url = await server.listen({ port: 0 });
    const made = await fill(url, FORMAT_VERSION);
    const answers = [];
    for (const question of questionsOn(made)) answers.push({ question, answer: await send(url, question) });
    // One answer to a line keeps the file short.
    return `{"made":${JSON.stringify(made)},"answers":[\n${answers.map((one) => JSON.stringify(one)).join(',\n')}\n]}\n`;
  } finally {
    await server.close();
  }
}

/** Without comments and the commands of psql, so that any client can run it. */
function dumpOf(url) {
  const flags = ['--inserts', '--no-owner', '--no-privileges', '--no-comments'];
  const dump = execFileSync(join(findBinaries(), 'pg_dump'), [...flags, url], { encoding: 'utf8' });
  return dump.replace(/^(--.*|\\(un)?restrict .*)\n/gm, '');
}

async function main() {
  if (existsSync(target)) throw new Error(`${target} exists. A released fixture must stay as it is`);
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-fixture-'));
  const [sqlite, postgres] = [join(folder, 'fixture.db'), process.env.TEST_POSTGRES_URL];
  try {
    const files = {
      'sqlite.json': await write(sqlite),
      'sqlite.db.gz': gzipSync(readFileSync(sqlite)),
      'postgres.json': await write(postgres),
      'postgres.sql.gz': gzipSync(dumpOf(postgres)),
    };
    if (existsSync(`${sqlite}-wal`)) throw new Error('SQLite left part of the database in its log');
    mkdirSync(target);
    for (const [name, content] of Object.entries(files)) writeFileSync(join(target, name), content);
    console.log(`Wrote ${target}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
