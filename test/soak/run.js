// npm run soak: long runs against real servers on loopback. It fails at the first promise that is not kept.
const { Argument, InvalidArgumentError, Option, program } = require('commander');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { withPostgres } = require('../../scripts/with-postgres');
const { Instance } = require('./instance');
const { SCENARIOS } = require('./scenarios');

const DATABASES = {
  sqlite: (folder, work) => work(join(folder, 'soak.db')),
  postgres: (_folder, work) => withPostgres({ isDurable: true }, ({ url }) => work(url)),
};

function count(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number above 0.');
}

async function run(scenario, kind, sizes) {
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-soak-'));
  const report = (progress) => console.error(`${scenario} on ${kind}: ${progress}`);
  const startedAt = performance.now();
  try {
    const figures = await DATABASES[kind](folder, (database) =>
      SCENARIOS[scenario]({ ...sizes, database, folder, report }),
    );
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    console.log(`${scenario} on ${kind}, ${seconds} s: ${JSON.stringify(figures)}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => Instance.interruption.abort());

program
  .name('npm run soak --')
  .addArgument(new Argument('[scenarios...]', 'the default is all').choices(Object.keys(SCENARIOS)))
  .addOption(new Option('--on <database>', 'the default is both').choices(Object.keys(DATABASES)))
  .option('--kills <number>', 'kills: how many', count, 100)
  .option('--clients <number>', 'clients: how many at once', count, 200)
  .option('--client-requests <number>', 'clients: their requests together', count, 20_000)
  .option('--requests <number>', 'memory: requests', count, 200_000)
  .option('--schema-changes <number>', 'memory: schema changes among them', count, 200)
  .action(async (chosen, { on, ...sizes }) => {
    for (const scenario of chosen.length > 0 ? chosen : Object.keys(SCENARIOS))
      for (const kind of on ? [on] : Object.keys(DATABASES)) await run(scenario, kind, sizes);
  })
  .parseAsync()
  .catch((error) => {
    console.error(error);
    process.exitCode = 1;
  });
