// `npm run bench`: Schemagate beside its peers, on one PostgreSQL. See ../README.md.
import Sqlite from 'better-sqlite3';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { withPostgres } from '../../scripts/with-postgres';
import { NODE } from '../peers/install';
import { readOptions } from './options';
import { growth } from './parts/growth';
import { rights } from './parts/rights';
import { schemaChange } from './parts/schema-change';
import { start } from './parts/start';
import { throughput } from './parts/throughput';
import { query } from './postgres';
import { publish, savePart } from './report/files';
import { markdownOf } from './report/markdown';
import { stopServers } from './server-process';

const PARTS = { throughput, start, 'schema-change': schemaChange, rights, growth };

async function machineOf({ postgres }) {
  const [{ server_version: version }] = await query(postgres.url, 'SHOW server_version');
  return [
    `${cpus().length} cores (${cpus()[0].model}) and ${Math.round(totalmem() / 2 ** 30)} GiB`,
    `with Node ${execFileSync(NODE, ['-p', 'process.versions.node']).toString().trim()}`,
    `PostgreSQL ${version.split(' ')[0]} and SQLite ${new Sqlite().prepare('SELECT sqlite_version()').pluck().get()}`,
  ].join(', ');
}

async function runParts(run, names) {
  await query(
    run.postgres.url,
    `ALTER ROLE postgres SET synchronous_commit = ${run.asyncCommit ? 'off' : 'on'}`,
  );
  const { rounds, seconds, warmUp, connections, asyncCommit, shapes } = run;
  for (const name of names) {
    const results = await PARTS[name](run).finally(stopServers);
    const options = { rounds, seconds, warmUp, connections, asyncCommit, shapes };
    const part = { machine: await machineOf(run), options, results };
    savePart(run.out, name, part);
    console.log(markdownOf({ [name]: part }));
  }
}

async function measure(options, names) {
  if (spawnSync('wrk').error) throw new Error('The benchmark needs wrk on the PATH');
  const scratch = mkdtempSync(join(tmpdir(), 'schemagate-bench-'));
  const dataFolder = options.keep ?? scratch;
  mkdirSync(dataFolder, { recursive: true });
  const interrupted = new Promise((_resolve, reject) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => reject(new Error('Interrupted')));
  });
  try {
    await withPostgres(
      { isDurable: true, keepIn: options.keep && join(dataFolder, 'postgres') },
      (postgres) =>
        Promise.race([runParts({ ...options, scratch, dataFolder, postgres }, names), interrupted]).finally(
          stopServers,
        ),
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function main() {
  const options = readOptions(process.argv.slice(3), Object.keys(PARTS));
  const names = options.parts.filter((name) => name in PARTS);
  if (names.length > 0) await measure(options, names);
  if (options.parts.includes('publish')) publish(options.out);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
