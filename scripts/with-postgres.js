// Runs a command beside a throwaway PostgreSQL on loopback, whose URL it gets as TEST_POSTGRES_URL.
// Commits reach the disk only with --durable as the first argument.
const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const {
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} = require('node:fs');
const { createServer } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { findBinaries } = require('./postgres-binaries');

// PostgreSQL refuses to run as root.
function serverAccount() {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  return { uid, gid };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function createCluster(folder, run, walIn) {
  writeFileSync(join(folder, 'password'), randomBytes(12).toString('hex'));
  const cluster = '-U postgres --pwfile=password -A password -E UTF8 --locale=C --no-sync'.split(' ');
  if (walIn) cluster.push('--waldir', walIn);
  try {
    // A linguistic default collation shows up any query that relies on the database's own order.
    run('initdb', ...cluster, '--locale-provider=icu', '--icu-locale=en-US');
  } catch {
    run('initdb', ...cluster);
  }
}

/**
 * Gives the work the server's URL and process id, and `stop` and `start`. The data is deleted afterwards, unless it
 * has a folder to stay in. `walIn` is a folder for the write-ahead log.
 */
async function withPostgres({ isDurable, keepIn, walIn }, work) {
  const binaries = findBinaries();
  const account = serverAccount();
  const folder = keepIn ?? mkdtempSync(join(tmpdir(), 'schemagate-postgres-'));
  const run = (binary, ...flags) =>
    execFileSync(join(binaries, binary), ['-D', 'data', ...flags], {
      ...account,
      cwd: folder,
      stdio: 'pipe',
    });
  const port = await freePort();
  const pidFile = join(folder, 'data', 'postmaster.pid');
  const settings = `-h 127.0.0.1 -p ${port} -k ${folder} -c fsync=${isDurable} -c max_connections=300`;
  const start = () => run('pg_ctl', '-w', '-l', 'log', '-o', settings, 'start');
  function stop(mode) {
    try {
      run('pg_ctl', '-w', '-m', mode, 'stop');
    } catch (error) {
      // It may have stopped by itself.
      if (existsSync(pidFile)) throw error;
    }
  }
  let pid;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (account.uid) chownSync(folder, account.uid, account.gid);
    if (!existsSync(join(folder, 'data'))) createCluster(folder, run, walIn);
    start();
    pid = parseInt(readFileSync(pidFile, 'utf8'));
    const password = readFileSync(join(folder, 'password'), 'utf8');
    return await work({
      url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
      pid,
      start,
      stop,
    });
  } finally {
    if (pid) stop(keepIn ? 'fast' : 'immediate');
    if (!keepIn) rmSync(folder, { recursive: true, force: true });
  }
}

async function main(words) {
  const isDurable = words[0] === '--durable';
  const [command, ...args] = words.slice(isDurable ? 1 : 0);
  await withPostgres({ isDurable }, async ({ url }) => {
    const child = spawn(command, args, { stdio: 'inherit', env: { ...process.env, TEST_POSTGRES_URL: url } });
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
    const [status] = await once(child, 'exit');
    process.exitCode = status ?? 1;
  });
}

module.exports = { serverAccount, withPostgres };

if (require.main === module) {
  main(process.argv.slice(2)).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
