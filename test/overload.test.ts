import { outcome } from './support/client';
import { onPostgres } from './support/database';
import { stageForEach, until } from './support/faults';
import { numbered, TestServer } from './support/server';

const stage = stageForEach();

test('the time limit ends a slow statement, is named, and the server goes on', async () => {
  const database = await stage.database();
  const setup = await new TestServer({ database }).start();
  await setup.defineType('Page', { body: 'String' });
  await setup.admin.create('Page', numbered(4000, () => ({ body: 'ä'.repeat(2500) })));
  await setup.stop();
  const { admin } = await stage.serve(database, { SCHEMAGATE_MAX_QUERY_MILLISECONDS: '1000' });

  // Each of 400 words is sought in ten million characters, and none is found.
  const words = numbered(400, (index) => `ää${index}`);
  const search = `?_loose=1&body=${words.join(';')}`;
  const limit = { token: 'limit_exceeded', limit: 'maxQueryMilliseconds', detail: '1000' };
  // An aggregate is one statement, so nothing but ending it can give this answer.
  for (const [method, path] of [['GET', '/Page/_aggregate'], ['DELETE', '/Page']]) {
    const { status, body } = await admin.rest(method, path + search);
    expect([status, body.errors]).toEqual([400, [limit]]);
  }
  const where = { OR: words.map((contains) => ({ body: { contains } })) };
  const { error } = await admin.graphql('query ($where: PageWhere) { pages(where: $where) { id } }', { where });
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', errors: [limit] });

  await admin.create('Page');
  expect(await admin.read('/Page/_aggregate')).toMatchObject([{ count: 4001 }]);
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
