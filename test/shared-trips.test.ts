import { Socket } from 'node:net';
import { outcome } from './support/client';
import { onPostgres, runSql } from './support/database';
import { socketClient, subscribe, untilHeard } from './support/events';
import { Stage } from './support/faults';
import { numbered, TestServer } from './support/server';

// Requests that arrive together share round trips and commits. Only PostgreSQL has either to save.
(onPostgres ? describe : describe.skip)('requests that travel together', () => {
  const stage = new Stage();
  let server, database, ann, bob, tables;

  beforeEach(async () => {
    server = await new TestServer().start();
    ({ database } = server.store);
    tables = {};
    for (const type of ['Note', 'Memo']) tables[type] = `t_${await server.defineType(type)}`;
    await server.grantAll('Note', 'Memo');
    [ann, bob] = [await server.user('ann'), await server.user('bob')];
    for (const type of ['Note', 'Memo']) {
      await ann.create(type, { name: `${type} of ann` });
      await bob.create(type, { name: `${type} of bob` });
    }
    // The connections are open, and the statements are known to be quick.
    for (let round = 0; round < 3; round++) await Promise.all(readBoth().flat());
  });

  afterEach(async () => {
    await stage.end();
    await server.stop();
  });

  function readBoth() {
    const pairs = numbered(4, () => [ann.get('/Memo'), bob.get('/Note')]);
    return [pairs.map(([memo]) => memo), pairs.map(([, note]) => note)];
  }

  const outcomesOf = async (answers) =>
    (await Promise.all(answers)).map(({ status, result }) => result?.map(({ name }) => name) ?? status);

  function takeFaults() {
    const faults = server.logs.filter(({ level }) => level >= 50);
    server.logs = [];
    return faults.length;
  }

  test('each read gets its own answer', async () => {
    const [memos, notes] = readBoth();
    expect(await outcomesOf(memos)).toEqual(numbered(4, () => ['Memo of ann']));
    expect(await outcomesOf(notes)).toEqual(numbered(4, () => ['Note of bob']));
  });

  test('a read that has to wait holds up no other', async () => {
    const run = await stage.connect(database);
    await run('BEGIN');
    await run(`LOCK TABLE ${tables.Memo}`);
    const [memos, notes] = readBoth();
    expect(await outcomesOf(notes)).toEqual(numbered(4, () => ['Note of bob']));
    await run('COMMIT');
    expect(await outcomesOf(memos)).toEqual(numbered(4, () => ['Memo of ann']));
  });

  test('a read that has to wait keeps no lock for the others, on which a schema change would deadlock', async () => {
    const run = await stage.connect(database);
    await run('BEGIN');
    await run(`LOCK TABLE ${tables.Note}`);
    const [memos, notes] = readBoth();
    await Promise.all(memos);
    // Shorter than the time after which PostgreSQL would end one of the two.
    await run(`SET LOCAL lock_timeout = 700`);
    await run(`LOCK TABLE ${tables.Memo}`);
    await run('COMMIT');
    expect(await outcomesOf(notes)).toEqual(numbered(4, () => ['Note of bob']));
  });

  test('a read that fails takes no other with it', async () => {
    await runSql(database, `ALTER TABLE ${tables.Memo} RENAME TO gone`);
    const [memos, notes] = readBoth();
    expect(await outcomesOf(notes)).toEqual(numbered(4, () => ['Note of bob']));
    expect(await outcomesOf(memos)).toEqual([500, 500, 500, 500]);
    expect(takeFaults()).toBe(4);
  });

  test('creates share commits, and each keeps its own owner', async () => {
    const names = numbered(40, (index) => `new ${index % 2 ? 'ann' : 'bob'} ${index}`);
    await Promise.all(names.map((name, index) => (index % 2 ? ann : bob).create('Note', { name })));
    const seenByAnn = (await ann.read('/Note?name=new&_loose=1')).map(({ name }) => name);
    expect(seenByAnn.sort()).toEqual(names.filter((name) => name.includes('ann')).sort());
    const [{ commits }] = await runSql(
      database,
      `SELECT COUNT(DISTINCT xmin::text) AS commits FROM ${tables.Note} WHERE name LIKE 'new%'`,
    );
    expect(Number(commits)).toBeLessThan(names.length);
  });

  test.each([2, 16])(
    'with %i connections, each create is heard once, by its owner alone',
    async (poolSize) => {
      server.options.poolSize = poolSize;
      await server.restart();
      const inbox = subscribe(
        stage.keep(socketClient(ann)),
        'subscription { noteChanged { object { name } } }',
      );
      await untilHeard(inbox, (name) => ann.create('Note', { name }));
      const names = numbered(40, (index) => `new ${index % 2 ? 'ann' : 'bob'} ${index}`);
      await Promise.all(
        names.flatMap((name, index) => [(index % 2 ? ann : bob).create('Note', { name }), bob.read('/Memo')]),
      );
      await ann.create('Note', { name: 'the end' });
      const heard = (await inbox.take(21)).map(({ object }) => object.name);
      expect(heard.sort()).toEqual([...names.filter((name) => name.includes('ann')).sort(), 'the end']);
    },
  );

  test('a create that the database refuses loses no other, and stores none twice', async () => {
    await runSql(database, `ALTER TABLE ${tables.Note} ADD CHECK (name NOT LIKE 'new bad%')`);
    const names = numbered(24, (index) => `new ${index % 4 === 1 ? 'bad' : 'good'} ${index}`);
    const answers = await Promise.all(names.map((name) => ann.post('/Note', { name })));
    expect(answers.map(({ status }) => status)).toEqual(names.map((name) => (/bad/.test(name) ? 500 : 201)));
    const stored = (await ann.read('/Note?name=new&_loose=1')).map(({ name }) => name);
    expect(stored.sort()).toEqual(names.filter((name) => name.includes('good')).sort());
    expect(takeFaults()).toBe(6);
  });

  test('creates are not run again when the answer to their commit is lost, whatever the socket reports', async () => {
    const { push } = Socket.prototype;
    const spy = jest.spyOn(Socket.prototype, 'push').mockImplementation(function (bytes) {
      // A create adds two rows, so this commit is shared.
      if (!/(INSERT 0 1\0.*){4}COMMIT\0/s.test(String(bytes))) return push.call(this, bytes);
      spy.mockRestore();
      this.destroy(Object.assign(new Error('bad record mac'), { code: 'ERR_SSL_BAD_RECORD_MAC' }));
    });
    stage.atEnd(() => spy.mockRestore());
    const names = numbered(40, (index) => `new ${index}`);
    const answers = await Promise.all(names.map((name) => ann.post('/Note', { name })));
    expect((await ann.names('/Note?name=new&_loose=1')).sort()).toEqual(names.sort());
    expect(answers.map(outcome)).toContainEqual([503, 'outcome_unknown']);
    takeFaults();
  });
});
