import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '../support/client';
import { createDatabase, runSql, sqliteDriver } from '../support/database';
import { runCommand, serveInProcess, startCommand, waitForOutput } from '../support/process';
import { numbered } from '../support/server';

let store, running;

beforeEach(async () => {
  store = await createDatabase();
  running = [];
});
afterEach(async () => {
  for (const { child, closed } of running) await (child.kill(), closed);
  await store.drop();
});

async function serve(env?) {
  const server = await serveInProcess(store.database, env);
  running.push(server.running);
  return server;
}

function start(args, script?) {
  running.push(
    startCommand(
      [...args, '--port', '0', '--database', store.database],
      { SCHEMAGATE_ADMIN_PASSWORD: '' },
      script,
    ),
  );
  return running.at(-1);
}

describe('the command', () => {
  test('passes on the options for CORS, logs, metrics and rates', async () => {
    const { url, admin, running } = await serve({
      SCHEMAGATE_CORS_ORIGINS: 'https://app.example',
      SCHEMAGATE_CORS_CREDENTIALS: 'false',
      SCHEMAGATE_ACCESS_LOG: '1',
      SCHEMAGATE_METRICS: '1',
      SCHEMAGATE_MAX_REQUESTS_PER_MINUTE: '1',
    });
    const { status, headers } = await fetch(`${url}/metrics`, {
      headers: { ...admin.headers, origin: 'https://app.example' },
    });
    expect([
      status,
      ...['origin', 'credentials'].map((name) => headers.get(`access-control-allow-${name}`)),
    ]).toEqual([200, 'https://app.example', null]);
    expect((await admin.get('/me')).status).toBe(429);
    await (running.child.kill(), running.closed);
    expect(running.errors).toContain(`"reqId":"${headers.get('x-request-id')}"`);
  });

  test('prints a random admin password once, and can replace it', async () => {
    const first = start(['serve']);
    const [, password, url] = await waitForOutput(first, /once: (\S+)\nREST +(\S+)\/structr/);
    const adminWith = (secret) => new Client({ url }, { 'x-user': 'admin', 'x-password': secret });
    expect((await adminWith(password).send('GET', '/health')).status).toBe(200);
    expect(await adminWith(password).names('/User')).toEqual(['admin']);
    expect((await waitForOutput(start(['serve']), /^[^]*GraphQL/))[0]).not.toContain('password');

    const { output } = await runCommand(['reset-password', 'admin', '--database', store.database]);
    expect(await adminWith(output.trim().split(' ').at(-1)).names('/User')).toEqual(['admin']);
    expect((await adminWith(password).get('/User')).status).toBe(401);
    first.child.kill('SIGTERM');
    expect(await first.closed).toBe(0);
  });

  test('says in one line what is wrong', async () => {
    const { url } = await serve();
    const failure = async (...args) => {
      const { status, errors } = await runCommand(args, { SCHEMAGATE_DATABASE: store.database });
      expect([status, errors.trim().split('\n').length]).toEqual([1, 1]);
      return errors;
    };
    expect(await failure('serve', '--port', new URL(url).port)).toMatch(/port \d+ is in use/);
    expect(await failure('serve', '--prot', '1')).toMatch(/unknown option '--prot'.*--port/);
    expect(await failure('serve', '--port', 'x')).toMatch(/--port/);
    expect(await failure('serve', '--database', 'mysql://me:secret@127.0.0.1/db')).toMatch(
      /^(?!.*secret).*SQLite file or a postgres/,
    );
    await runSql(store.database, 'UPDATE sg_state SET format = 99');
    expect(await failure('serve')).toMatch(/newer Schemagate wrote it in format 99/);
  });

  test('npm start serves the sample application, and the request that it prints works', async () => {
    const [, password, url] = await waitForOutput(start([], 'sample.js'), /Password (\S+)[^]*curl '(\S+)'/);
    expect((await (await fetch(url)).json()).result.map(({ name }) => name)).toEqual([
      'Notebook',
      'Recipe Box',
    ]);
    const admin = new Client({ url: new URL(url).origin }, { 'x-user': 'admin', 'x-password': password });
    expect(await admin.read('/SampleApplication')).toHaveLength(3);
  });

  test("TypeORM's command line works with ormconfig", async () => {
    await serve();
    const args = [
      require.resolve('typeorm/cli.js'),
      '-d',
      join(__dirname, '../../dist/ormconfig.js'),
      'migration:show',
    ];
    const env = {
      ...process.env,
      SCHEMAGATE_DATABASE: store.database,
      SCHEMAGATE_SQLITE_DRIVER: sqliteDriver,
    };
    expect(execFileSync(process.execPath, args, { env, encoding: 'utf8' })).toMatch(/\[X\].*FormatOne/);
  });
});

describe('two processes on one database', () => {
  test('start together, and a type defined on one is usable on the other at once', async () => {
    const [a, b] = await Promise.all([serve(), serve()]);
    for (const name of ['One', 'Two']) {
      await b.admin.read('/User');
      await a.defineType(name, { size: 'Integer' });
      if (name === 'One') await b.admin.create(name, { size: 1 });
      else await b.admin.data('mutation { createTwo(input: { size: 2 }) { id } }');
    }
    expect(await a.admin.data('{ ones { size } twos { size } users { name } }')).toEqual({
      ones: [{ size: 1 }],
      twos: [{ size: 2 }],
      users: [{ name: 'admin' }],
    });
  });

  test('a grant that one revokes ends on the other', async () => {
    const [a, b] = [await serve(), await serve()];
    await a.grant('User', 16);
    expect((await b.anonymous.get('/User')).status).toBe(200);
    await a.clearGrants();
    await sleep(1000);
    expect((await b.anonymous.get('/User')).status).toBe(401);
  });

  test('50 writers get no failure, lose no write, and keep uniqueness and cardinality', async () => {
    const servers = [await serve(), await serve()];
    const [{ admin }] = servers;
    await servers[0].defineType('Entry', { code: { propertyType: 'String', unique: true } });
    await servers[0].relate('Entry.next', '1:1', 'Entry.previous');
    const contested = await admin.create('Entry');
    const results = await Promise.all(
      numbered(50, async (writer) => {
        const client = servers[writer % 2].admin;
        for (let round = 0; round < 4; round++)
          await client.create('Entry', { code: `${writer}-${round}`, next: contested });
        return (await client.post('/Entry', { code: 'only one' })).status;
      }),
    );
    expect(results.sort()).toEqual([201, ...numbered(49, () => 422)]);
    expect([(await admin.read('/Entry')).length, (await admin.read('/EntryNEXTEntry')).length]).toEqual([
      202, 1,
    ]);
  });
});

test('a date that is saved again under UTC-8 and UTC+14 stays, also through kill -9', async () => {
  const dates = { at: '2024-03-10T02:30:00.000Z', day: '10.03.2024' };
  let id;
  for (const TZ of ['America/Los_Angeles', 'Pacific/Kiritimati', 'UTC']) {
    const server = await serve({ TZ });
    if (!id) {
      await server.defineType('Event', { at: 'Date', day: { propertyType: 'Date', format: 'dd.MM.yyyy' } });
      id = await server.admin.create('Event', dates);
    }
    const read = await server.admin.read(`/Event/${id}/custom`);
    expect(read).toEqual(dates);
    await server.admin.must('PATCH', '/Event', [{ id, at: null, day: null }]);
    await server.admin.must('PUT', `/Event/${id}`, read);
    const { event } = await server.admin.data(`{ event(id: "${id}") { at day } }`);
    expect(event).toEqual({ at: dates.at, day: '2024-03-10T00:00:00.000Z' });
    await server.admin.data(
      `mutation ($input: EventInput!) { updateEvent(id: "${id}", input: $input) { id } }`,
      { input: event },
    );
    await server.kill('SIGKILL');
  }
});
