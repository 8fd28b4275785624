import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { OPTIONS, signedIn } from '../fixtures/application';
import { Client, outcome } from '../support/client';
import { onPostgres, runSql } from '../support/database';
import { openStream, socketClient, subscribe, untilHeard } from '../support/events';
import { Stage, stageForEach, until } from '../support/faults';
import { waitForOutput } from '../support/process';
import { ANONYMOUS, numbered } from '../support/server';

const stage = stageForEach();

describe('instances that start together', () => {
  async function startThree(database, env) {
    const args = ['serve', '--port', '0', '--database', database, '--log-level', 'warn'];
    const commands = numbered(3, () => stage.command(args, { SCHEMAGATE_ADMIN_PASSWORD: '', ...env }));
    const started = await Promise.all(commands.map((one) => waitForOutput(one, /GraphQL +(\S+)\/graphql/)));
    expect(commands.map(({ errors }) => errors)).toEqual(['', '', '']);
    const passwords = commands.flatMap(({ output }) => /once: (\S+)/.exec(output)?.[1] ?? []);
    return { servers: started.map(([, url]) => ({ url })), passwords };
  }

  test('on an empty database make one admin', async () => {
    const { servers, passwords } = await startThree(await stage.database(), {});
    expect(passwords).toHaveLength(1);
    for (const server of servers) {
      const admin = new Client(server, { 'x-user': 'admin', 'x-password': passwords[0] });
      expect(await admin.names('/User')).toEqual(['admin']);
    }
  });

  test('on a database of format 1 upgrade it once', async () => {
    const database = await stage.database();
    const fixture = (name) => gunzipSync(readFileSync(join(__dirname, '../fixtures/format-1', name)));
    if (onPostgres) await runSql(database, fixture('postgres.sql.gz').toString());
    else writeFileSync(database, fixture('sqlite.db.gz'));
    const env = { SCHEMAGATE_ENCRYPTION_KEY: OPTIONS.encryptionKey };
    const { servers, passwords } = await startThree(database, env);
    expect(passwords).toEqual([]);
    for (const server of servers)
      expect((await new Client(server, signedIn('ann')).read('/me')).name).toBe('ann');
    const migrations = (await runSql(database, 'SELECT name FROM sg_migration')).map(({ name }) => name);
    expect(migrations).toEqual([...new Set(migrations)]);
  });
});

describe('two instances', () => {
  const shared = new Stage();
  let database, a, b;
  const either = (index) => (index % 2 ? a : b);
  const at = (server, { headers }) => new Client(server, headers);

  beforeAll(async () => {
    database = await shared.database();
    [a, b] = await Promise.all([shared.serve(database), shared.serve(database)]);
  });
  afterAll(() => shared.end());

  test('serve at once what the other has defined or granted', async () => {
    for (const [index, name] of ['Apple', 'Pear', 'Plum', 'Fig'].entries()) {
      const [here, there] = [either(index), either(index + 1)];
      expect((await there.admin.get(`/${name}`)).status).toBe(404);
      await here.defineType(name, { size: 'Integer' });
      await there.admin.data(
        `mutation { create${name}(input: { size: 1, visibleToPublicUsers: true }) { id } }`,
      );
      // A view whose name some type already has is not refused, and so is noticed only within 250 ms.
      const view = `info${index}`;
      await here.defineView(name, view, 'size');
      expect(await there.admin.read(`/${name}/${view}`)).toEqual([{ size: 1 }]);
      await here.grant(`${name}/_Info${index}`, ANONYMOUS.GET);
      expect(await there.anonymous.read(`/${name}/${view}`)).toEqual([{ size: 1 }]);
    }
  });

  test('end within a second each kind of access that the other revokes', async () => {
    await a.defineType('Note');
    await a.grantAll('Note', '_logout', '_apiKeys');
    for (const signature of ['_login', '_token']) await a.grant(signature, ANONYMOUS.POST);
    const note = await a.admin.create('Note', { name: 'secret' });
    const credentialsOf = (name) => ({ name, password: `${name} secret` });
    const bearing = (secret) => a.anonymous.with({ authorization: `Bearer ${secret}` });
    // Each returns who can read the note, and what ends that.
    const kinds = {
      async membership(user) {
        const group = await a.admin.create('Group', { name: 'staff', members: [user.id] });
        await a.admin.share('Note', note, user.id, []);
        await a.admin.share('Note', note, group, ['read']);
        return [user, () => a.admin.must('PUT', `/Group/${group}`, { members: [] })];
      },
      async token(_user, name) {
        const client = bearing((await a.anonymous.must('POST', '/token', credentialsOf(name))).access_token);
        return [client, () => client.must('POST', '/logout')];
      },
      async cookie(_user, name) {
        const { headers } = await a.anonymous.post('/login', credentialsOf(name));
        const client = a.anonymous.with({ cookie: headers.get('set-cookie').split(';')[0] });
        return [client, () => client.must('POST', '/logout', {})];
      },
      async key(user) {
        const { text, result } = await user.post('/_apiKeys', { name: 'key' });
        return [bearing(/sgk_[^"]*/.exec(text)[0]), () => user.must('DELETE', `/_apiKeys/${result.id}`)];
      },
      block: (user) => [user, () => a.admin.must('PUT', `/User/${user.id}`, { blocked: true })],
      password: (user) => [user, () => a.admin.must('PUT', `/User/${user.id}`, { password: 'another' })],
      grant: (user) => [user, () => a.admin.must('DELETE', '/ResourceAccess?signature=Note')],
    };
    // One after the other, since any revocation makes an instance forget all that it knows of users.
    for (const [name, arrange] of Object.entries(kinds)) {
      const user = await a.user(name);
      await a.admin.share('Note', note, user.id, ['read']);
      const [client, revoke] = await arrange(user, name);
      await b.admin.get('/Nothing');
      const seesNote = async () => {
        const { status, text } = await at(b, client).get('/Note');
        expect(status).toBeLessThan(500);
        return text.includes('secret');
      };
      expect([name, await seesNote()]).toEqual([name, true]);
      await revoke();
      await sleep(1000);
      expect([name, await seesNote()]).toEqual([name, false]);
    }
  });

  test("tell their subscribers of each other's writes, until the grant goes", async () => {
    await a.defineType('Post');
    const grant = await a.grant('Post', ANONYMOUS.GET);
    const post = (server, name) => server.admin.create('Post', { name, visibleToPublicUsers: true });
    const socket = subscribe(
      stage.keep(socketClient(b.anonymous)),
      'subscription { postChanged { object { name } } }',
    );
    await untilHeard(socket, (name) => post(a, name));
    const stream = stage.keep(await openStream(b.anonymous, '/Post/_events'));
    const names = numbered(40, (index) => `post ${index}`).sort();
    await Promise.all(names.map((name, index) => post(either(index), name)));
    expect((await socket.take(40)).map(({ object }) => object.name).sort()).toEqual(names);
    expect((await stream.take(40)).map(({ data }) => JSON.parse(data).object.name).sort()).toEqual(names);

    await a.admin.must('DELETE', `/ResourceAccess/${grant}`);
    await post(a, 'too late');
    expect((await socket.next()).errors[0].extensions.token).toBe('grant_missing');
    expect(await stream.next()).toEqual({ event: 'error', data: expect.stringContaining('grant_missing') });
  });

  test('that change the schema together keep every change, and give a name away once', async () => {
    await a.defineType('Wide');
    const names = numbered(10, (index) => `part${index}`);
    const [twins] = await Promise.all([
      Promise.all(numbered(6, (index) => either(index).admin.post('/SchemaNode', { name: 'Twin' }))),
      ...names.map((name, index) =>
        either(index).admin.create('SchemaProperty', { schemaNode: 'Wide', name, propertyType: 'String' }),
      ),
      ...names.map((name, index) => either(index + 1).admin.create('Wide', { name })),
    ]);
    expect(twins.map(({ status }) => status).sort()).toEqual([201, 422, 422, 422, 422, 422]);
    const values = Object.fromEntries(names.map((name) => [name, name]));
    const id = await a.admin.create('Wide', values);
    expect(await b.admin.data(`{ wide(id: "${id}") { ${names} } widesAggregate { count } }`)).toEqual({
      wide: values,
      widesAggregate: [{ count: 11 }],
    });
  });

  test('store and read the right values of an attribute that the other has retyped', async () => {
    await a.defineType('Gauge', { level: 'Integer' });
    const attribute = await a.attributeId('Gauge', 'level');
    const id = await a.admin.create('Gauge');
    // It comes back to Integer, whose statements are word for word the first ones.
    const kinds = [
      ['String', '007'],
      ['Double', 7.5],
      ['StringArray', ['7', '8']],
      ['Integer', 7],
    ];
    for (const [propertyType, level] of kinds) {
      // In parallel, so that several connections have the statements.
      await Promise.all(numbered(12, () => b.admin.must('PUT', `/Gauge/${id}`, { level: '1' })));
      await Promise.all(numbered(12, () => b.admin.read('/Gauge/custom?level=1')));
      await a.admin.must('PUT', `/SchemaProperty/${attribute}?_allowDataLoss=true`, { propertyType });
      await b.admin.must('PUT', `/Gauge/${id}`, { level });
      const reads = await Promise.all(
        numbered(12, (index) => either(index).admin.read(`/Gauge/custom?level=${level}`)),
      );
      expect(reads).toEqual(numbered(12, () => [{ level }]));
    }
  });

  test('keep unique values and to-one ends under writers who cross', async () => {
    await a.defineType('Desk', { code: { propertyType: 'String', unique: true } });
    await a.defineType('Clerk');
    await a.relate('Desk.clerk', '1:1', 'Clerk.desk');
    const desks = await a.admin.create('Desk', [{}, {}, {}]);
    const clerks = await a.admin.create('Clerk', [{}, {}, {}]);
    const writer = async (index) => {
      const { admin } = either(index);
      const seats = desks.map((id, seat) => ({ id, clerk: clerks[(seat + index) % 3] }));
      await admin.must('PATCH', '/Desk', index % 4 < 2 ? seats : seats.reverse());
      return outcome(await admin.post('/Desk', { code: `code ${index % 3}` })).join();
    };
    expect((await Promise.all(numbered(24, writer))).sort()).toEqual([
      ...numbered(3, () => '201,'),
      ...numbered(21, () => '422,already_taken'),
    ]);
    const links = await b.admin.read('/DeskCLERKClerk');
    expect(links.map(({ sourceId }) => sourceId).sort()).toEqual(desks.sort());
    expect(links.map(({ targetId }) => targetId).sort()).toEqual(clerks.sort());
  });

  describe('with a counter', () => {
    const totalOf = async (id) => (await b.admin.read(`/Counter/${id}/custom`)).total;

    beforeAll(() =>
      a.defineType(
        'Counter',
        { total: { propertyType: 'Integer', defaultValue: '0' } },
        { methods: { raise: '{ return ++$.this.total; }', lift: "set(this, 'total', add(this.total, 1))" } },
      ),
    );

    test('lose no update of two scripts that raise it', async () => {
      const id = await a.admin.create('Counter');
      const call = (index) =>
        either(index).admin.must('POST', `/Counter/${id}/${index % 4 < 2 ? 'raise' : 'lift'}`);
      await Promise.all(numbered(80, call));
      expect(await totalOf(id)).toBe(80);
    });

    (onPostgres ? describe : describe.skip)('on PostgreSQL', () => {
      let table, column;
      const waitingAre = (count) =>
        until(async () => {
          const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
          return (await runSql(database, waiting)).length === count;
        });

      beforeAll(async () => {
        column = `integer_${await a.attributeId('Counter', 'total')}`;
        const place = `SELECT table_name FROM information_schema.columns WHERE column_name = '${column}'`;
        [{ table_name: table }] = await runSql(database, place);
      });

      test('run a write again after a serialisation failure', async () => {
        const id = await a.admin.create('Counter');
        const rival = await stage.connect(database);
        await rival(`BEGIN; UPDATE "${table}" SET "${column}" = 10 WHERE id = '${id}'`);
        const raised = a.admin.post(`/Counter/${id}/raise`);
        await waitingAre(1);
        await rival('COMMIT');
        expect([(await raised).result, await totalOf(id)]).toEqual([11, 11]);
      });

      test('run a write again after a deadlock', async () => {
        const ids = await a.admin.create('Counter', [{}, {}, {}]);
        const [first, middle, last] = ids.map(
          (id) => `SELECT 1 FROM "${table}" WHERE id = '${id}' FOR UPDATE`,
        );
        const [rival, brake] = [await stage.connect(database), await stage.connect(database)];
        // The write is held up until it is the one to close the circle, and only it looks for one.
        await rival(`BEGIN; SET LOCAL deadlock_timeout = '10min'; ${last}`);
        await brake(`BEGIN; ${middle}`);
        const calls = ids.map((id, index) => `call${index}: callCounterRaise(id: "${id}")`);
        const raised = a.admin.graphql(`mutation @atomic { ${calls} }`);
        await waitingAre(1);
        const rivalHasBoth = rival(first);
        await waitingAre(2);
        await brake('ROLLBACK');
        await rivalHasBoth;
        await rival('ROLLBACK');
        expect((await raised).body).toEqual({ data: { call0: 1, call1: 1, call2: 1 } });
        expect(await Promise.all(ids.map(totalOf))).toEqual([1, 1, 1]);
      });
    });
  });
});
