import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Client } from '../support/client';
import { runSql } from '../support/database';
import { openStream, socketClient, subscribe, untilHeard } from '../support/events';
import { stageForEach, until } from '../support/faults';
import { runCommand, waitForOutput } from '../support/process';
import { numbered } from '../support/server';

const stage = stageForEach();
const WORKERS = { SCHEMAGATE_WORKERS: '2', SCHEMAGATE_METRICS: '1' };

/** On a connection of its own, which the client would keep alive. */
function send({ server, headers }, method, path, more = {}) {
  const agent = new Agent({ keepAlive: true });
  stage.atEnd(() => agent.destroy());
  return request(server.url + path, { method, agent, headers: { ...headers, ...more } });
}

const answerTo = async (sent) => (await once(sent, 'response'))[0];

/** A request that the server has accepted, and whose body is still to come. */
async function beginWrite(client) {
  const sent = send(client, 'POST', '/structr/rest/Group', { expect: '100-continue' });
  await once(sent, 'continue');
  return sent;
}

/** Workers take connections in turn. */
async function answeringWorkers(admin) {
  const labels = new Set();
  for (let count = 0; count < 6; count++) {
    const metrics = await text(await answerTo(send(admin, 'GET', '/metrics').end()));
    labels.add(/worker="(\d+)"/.exec(metrics)[1]);
  }
  return [...labels];
}

function livingProcesses() {
  const lines = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' }).trim().split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([pid, parent, state]) =>
      state.startsWith('Z') ? [] : { pid: Number(pid), parent: Number(parent) },
    );
}

const workersOf = ({ child }) =>
  livingProcesses().flatMap(({ pid, parent }) => (parent === child.pid ? pid : []));

describe.each(['1', '2'])('SIGTERM with %s worker(s)', (SCHEMAGATE_WORKERS) => {
  test('finishes open requests, ends subscriptions and idle connections, and exits with 0', async () => {
    const database = await stage.database();
    // Shorter than a connection is kept alive, so the exit status tells if the server waited for one.
    const server = await stage.serve(database, { SCHEMAGATE_WORKERS, SCHEMAGATE_SHUTDOWN_SECONDS: '55' });
    const { admin } = server;
    await server.defineType('Page', { body: 'String' });
    await admin.create(
      'Page',
      numbered(20, () => ({ body: 'x'.repeat(1_000_000) })),
    );
    const socket = subscribe(
      stage.keep(socketClient(admin)),
      'subscription { pageChanged { object { name } } }',
    );
    await untilHeard(socket, (name) => admin.create('Page', { name }));
    const stream = stage.keep(await openStream(admin, '/Page/_events'));
    const silent = connect(Number(new URL(server.url).port), '127.0.0.1').resume();
    stage.atEnd(() => silent.destroy());
    await text(await answerTo(send(admin, 'GET', '/health').end()));
    // Larger than the buffers on its way.
    const unread = await answerTo(send(admin, 'GET', '/structr/rest/Page/custom?body=[]').end());
    const writes = [await beginWrite(admin), await beginWrite(admin)];

    const stopped = server.kill('SIGTERM');
    expect(await socket.next()).toEqual({ closed: 1001 });
    expect(await stream.take(2)).toEqual([
      { event: 'error', data: expect.stringContaining('shutting_down') },
      'end',
    ]);
    await until(() => silent.destroyed);
    server.running.child.kill('SIGTERM');
    for (const [index, write] of writes.entries())
      expect((await answerTo(write.end(`{"name": "late ${index}"}`))).statusCode).toBe(201);
    expect(JSON.parse(await text(unread)).result).toHaveLength(20);
    expect(await stopped).toBe(0);
    expect(await runSql(database, "SELECT id FROM sg_principal WHERE name LIKE 'late%'")).toHaveLength(2);
  });

  test('cuts off a request that outlasts --shutdown-seconds, and says so', async () => {
    const server = await stage.serve(await stage.database(), {
      SCHEMAGATE_WORKERS,
      SCHEMAGATE_SHUTDOWN_SECONDS: '1',
    });
    const failure = once(await beginWrite(server.admin), 'error');
    expect(await server.kill('SIGTERM')).toBe(1);
    expect((await failure)[0].code).toBe('ECONNRESET');
    expect(server.running.errors).toMatch(/^error: cut off .*--shutdown-seconds/m);
  });
});

describe('--workers', () => {
  test('prints the password and the URLs once, says once what is wrong, and leaves no orphan', async () => {
    const args = ['serve', '--database', await stage.database(), '--port', '0'];
    const primary = stage.command(args, { ...WORKERS, SCHEMAGATE_ADMIN_PASSWORD: '' });
    const [, password, url] = await waitForOutput(primary, /once: (\S+)\nREST +(\S+)\/structr/);
    const admin = new Client({ url }, { 'x-user': 'admin', 'x-password': password });
    expect(await answeringWorkers(admin)).toHaveLength(2);
    expect(primary.output.match(/once:|REST/g)).toEqual(['once:', 'REST']);

    const { port } = new URL(url);
    expect(await runCommand([...args, '--port', port], WORKERS)).toEqual({
      status: 1,
      output: '',
      errors: `error: port ${port} is in use; choose another with --port\n`,
    });
    expect(await runCommand([...args, '--database', __dirname], WORKERS)).toEqual({
      status: 1,
      output: '',
      errors: expect.stringMatching(/^error: Cannot open the database .*\n$/),
    });

    const workers = workersOf(primary);
    expect(workers).toHaveLength(2);
    primary.child.kill('SIGKILL');
    await until(() => !livingProcesses().some(({ pid }) => workers.includes(pid)));
  });

  test('replaces workers that die, with growing pauses while they cannot start, on the same port', async () => {
    const database = await stage.database();
    const { admin, running, kill } = await stage.serve(database, WORKERS);
    const pauses = () => [...running.errors.matchAll(/"pauseMs":(\d+)/g)].map(([, ms]) => Number(ms));
    const [first, second] = workersOf(running);
    await runSql(database, 'UPDATE sg_state SET format = format + 100');
    process.kill(first, 'SIGKILL');
    await until(() => pauses().length >= 3);
    expect(pauses().slice(0, 3)).toEqual([250, 500, 1000]);
    expect(await answeringWorkers(admin)).toEqual([expect.stringMatching(/^[12]$/)]);

    process.kill(second, 'SIGKILL');
    await until(() => !workersOf(running).includes(second));
    await runSql(database, 'UPDATE sg_state SET format = format - 100');
    await until(async () => (await answeringWorkers(admin).catch(() => [])).length === 2);
    expect(await kill('SIGTERM')).toBe(0);
  });
});
