// Runs a command beside a throwaway PostgreSQL on loopback, whose URL it gets as TEST_POSTGRES_URL.
// Commits reach the disk only with --durable as the first argument.
const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { tmpdir } = require('node:os');
const { delimiter, join } = require('node:path');

const DEBIAN_HOME = '/usr/lib/postgresql';

function findBinaries() {
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME).sort((a, b) => b - a) : [];
  const folders = [
    ...process.env.PATH.split(delimiter),
    ...versions.map((version) => join(DEBIAN_HOME, version, 'bin')),
  ];
  const folder = folders.find((candidate) => existsSync(join(candidate, 'initdb')));
  if (!folder) throw new Error('PostgreSQL is not installed: initdb is not on the PATH');
  return folder;
}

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

async function main(words) {
  const isDurable = words[0] === '--durable';
  const [command, ...args] = words.slice(isDurable ? 1 : 0);
  const binaries = findBinaries();
  const account = serverAccount();
  const folder = mkdtempSync(join(tmpdir(), 'schemagate-postgres-'));
  const run = (binary, ...flags) =>
    execFileSync(join(binaries, binary), ['-D', 'data', ...flags], {
      ...account,
      cwd: folder,
      stdio: 'pipe',
    });
  const password = randomBytes(12).toString('hex');
  const port = await freePort();
  try {
    writeFileSync(join(folder, 'password'), password);
    if (account.uid) chownSync(folder, account.uid, account.gid);
    const cluster = [
      '-U',
      'postgres',
      '--pwfile=password',
      '-A',
      'password',
      '-E',
      'UTF8',
      '--locale=C',
      '--no-sync',
    ];
    try {
      // A linguistic default collation shows up any query that relies on the database's own order.
      run('initdb', ...cluster, '--locale-provider=icu', '--icu-locale=en-US');
    } catch {
      run('initdb', ...cluster);
    }
    const settings = `-h 127.0.0.1 -p ${port} -k ${folder} -c fsync=${isDurable} -c max_connections=300`;
    run('pg_ctl', '-w', '-l', 'log', '-o', settings, 'start');

    const env = {
      ...process.env,
      TEST_POSTGRES_URL: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
    };
    const child = spawn(command, args, { stdio: 'inherit', env });
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
    const [status] = await once(child, 'exit');
    process.exitCode = status ?? 1;
  } finally {
    if (existsSync(join(folder, 'data', 'postmaster.pid'))) run('pg_ctl', '-w', '-m', 'immediate', 'stop');
    rmSync(folder, { recursive: true, force: true });
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
