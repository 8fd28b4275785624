import { setTimeout as sleep } from 'node:timers/promises';
import { outcome } from '../support/client';
import { onPostgres } from '../support/database';
import { stageForEach, until } from '../support/faults';
import { ADMIN_PASSWORD, numbered, TestServer } from '../support/server';

const stage = stageForEach();

test('the time limit ends a slow statement, is named, and the server goes on', async () => {
  const database = await stage.database();
  const setup = await new TestServer({ database }).start();
  const sizes = { Card: [10_000, 100], Book: [20, 100_000] };
  for (const [type, [count, length]] of Object.entries(sizes)) {
    await setup.defineType(type, { body: 'String' });
    await setup.admin.create(
      type,
      numbered(count, () => ({ body: 'ä'.repeat(length) })),
    );
  }
  await setup.stop();
  const { admin } = await stage.serve(database, { SCHEMAGATE_MAX_QUERY_MILLISECONDS: '1000' });

  // Each of 400 words is sought in every text, and none is found.
  const words = numbered(400, (index) => `ää${index}`);
  const search = `?_loose=1&body=${words.join(';')}`;
  const limit = { token: 'limit_exceeded', limit: 'maxQueryMilliseconds', detail: '1000' };
  // An aggregate is one statement, so nothing but ending it can give this answer.
  for (const request of ['GET /Card/_aggregate', 'GET /Book/_aggregate', 'DELETE /Card']) {
    const { status, body } = await admin.rest(...`${request}${search}`.split(' '));
    expect([request, status, body.errors]).toEqual([request, 400, [limit]]);
  }
  const where = { OR: words.map((contains) => ({ body: { contains } })) };
  const { error } = await admin.graphql('query ($where: CardWhere) { cards(where: $where) { id } }', {
    where,
  });
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', errors: [limit] });

  await admin.create('Card');
  expect(await admin.read('/Card/_aggregate')).toMatchObject([{ count: 10_001 }]);
});

test('writes past the bound of the queue are refused, and those in it are stored', async () => {
  const database = await stage.database();
  const { admin } = await stage.serve(database, {
    SCHEMAGATE_MAX_QUEUED_WRITES: '12',
  });
  await admin.read('/me');
  const rival = await stage.connect(database);
  await rival(onPostgres ? 'BEGIN; LOCK TABLE sg_state IN EXCLUSIVE MODE' : 'BEGIN IMMEDIATE');
  const answers = [];
  const writes = numbered(30, async (index) => {
    const name = `group ${index}`;
    answers.push({ name, ...(await admin.post('/Group', { name })) });
  });
  await until(() => answers.length >= 18);
  expect(await admin.names('/Group')).toEqual([]);
  await rival('ROLLBACK');
  await Promise.all(writes);

  const [refused, queued] = [answers.slice(0, 18), answers.slice(18)];
  for (const { status, headers, body } of refused)
    expect([status, headers.get('retry-after'), body.errors[0].limit]).toEqual([503, '1', 'maxQueuedWrites']);
  expect(queued.map(outcome)).toEqual(numbered(12, () => [201, undefined]));
  expect((await admin.names('/Group')).sort()).toEqual(queued.map(({ name }) => name).sort());
  await admin.create('Group', { name: 'later' });
});

// SQLite's patience is a fixed 30 s.
(onPostgres ? test : test.skip)(
  'a queue of writers behind a lock is turned away, and nothing is stored',
  async () => {
    const database = await stage.database();
    const { admin } = await stage.serve(database, {
      SCHEMAGATE_MAX_QUERY_MILLISECONDS: '2000',
      SCHEMAGATE_POOL_SIZE: '2',
    });
    await admin.read('/me');
    const rival = await stage.connect(database);
    await rival('BEGIN; LOCK TABLE sg_state IN EXCLUSIVE MODE');
    const answers = await Promise.all(
      numbered(100, (index) => admin.post('/Group', { name: `group ${index}` })),
    );
    await rival('ROLLBACK');
    expect(answers.map(outcome)).toEqual(numbered(100, () => [503, 'database_busy']));
    await admin.create('Group', { name: 'later' });
    expect(await admin.names('/Group')).toEqual(['later']);
  },
);

test('a read under cookie sign-in does not wait for the write that extends its session', async () => {
  const database = await stage.database();
  const server = await new TestServer({ database, lifetimes: { sessionSeconds: 10 } }).start();
  stage.atEnd(() => server.stop());
  const { headers } = await server.anonymous.post('/login', { name: 'admin', password: ADMIN_PASSWORD });
  const browser = server.anonymous.with({ cookie: headers.get('set-cookie').split(';')[0] });
  const rival = await stage.connect(database);
  const expiry = async () => Number((await rival('SELECT expires_at FROM sg_session'))[0].expires_at);
  const before = await expiry();
  await rival(onPostgres ? 'BEGIN; LOCK TABLE sg_session IN EXCLUSIVE MODE' : 'BEGIN IMMEDIATE');
  // An extension is due after a tenth of the lifetime.
  await sleep(1100);
  const { status } = await browser.get('/me');
  await rival('ROLLBACK');
  expect(status).toBe(200);
  await until(async () => (await expiry()) > before);
});
